#include "model/parse.h"

#include <ctype.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "model/functions.h"

enum {
    MAX_KNOTS = 128,
    MAX_ARGUMENTS = 1 + 2 * MAX_KNOTS,
    MAX_SUGGESTED = 64,
    CONTEXT = 36, /* characters shown on each side of the caret */
};

static const char *const built_in_names[] = {"x", "t", "pi"};

/* After the first mistake every rule gives zeros and reads no further, so none needs to check. */
struct parser {
    struct hs_graph *graph;
    const char *text, *at;
    const struct hs_symbol *symbols;
    size_t symbol_count;
    int depth;
    bool failed;
    struct hs_error *error;
};

static void show_place(const struct parser *parser, const char *place, const char *reason)
{
    const char *first = place - parser->text > CONTEXT ? place - CONTEXT : parser->text;
    char line[2 * CONTEXT + 1];
    snprintf(line, sizeof line, "%s", first);
    for (char *c = line; *c; c++)
        if (!isgraph((unsigned char)*c))
            *c = isspace((unsigned char)*c) ? ' ' : '?';
    const char *lead = first == parser->text ? "" : "...";
    hs_error_set(parser->error, HS_BAD_INPUT, "%s\n    %s%s%s\n    %*s^", reason, lead, line,
                 first[strlen(line)] ? "..." : "", (int)(place - first) + (int)strlen(lead), "");
}

__attribute__((format(printf, 3, 4))) static hs_node
refuse(struct parser *parser, const char *place, const char *format, ...)
{
    if (!parser->failed) {
        char reason[HS_MESSAGE_SIZE / 2];
        va_list arguments;
        va_start(arguments, format);
        vsnprintf(reason, sizeof reason, format, arguments);
        va_end(arguments);
        show_place(parser, place, reason);
    }
    parser->failed = true;
    parser->at = parser->text + strlen(parser->text);
    return hs_constant(parser->graph, 0);
}

static const char *skip_space(struct parser *parser)
{
    while (isspace((unsigned char)*parser->at))
        parser->at++;
    return parser->at;
}

static bool accept(struct parser *parser, const char *token)
{
    if (strncmp(skip_space(parser), token, strlen(token)) != 0)
        return false;
    parser->at += strlen(token);
    return true;
}

static bool starts_name(char c)
{
    return isalpha((unsigned char)c) || c == '_';
}

/* Says what is wrong with the next character, which no rule wanted. */
static hs_node unexpected(struct parser *parser, const char *wanted)
{
    const char next = *skip_space(parser);
    if ((unsigned char)next > 127)
        return refuse(parser, parser->at, "only ASCII is understood: write -, *, ^2 and pi");
    if (starts_name(next) || isdigit((unsigned char)next) || next == '(')
        return refuse(parser, parser->at, "an operator is missing; write products with *");
    return refuse(parser, parser->at, "expected %s", wanted);
}

/* Applies an operation, and refuses constants such as 1/0 where they arise. */
static hs_node combine(struct parser *parser, const char *place, enum hs_operation operation,
                       hs_node a, hs_node b)
{
    const struct hs_node_data *nodes = parser->graph->nodes;
    const bool is_whole_power = operation == HS_OP_POWER && nodes[b].operation == HS_OP_CONSTANT &&
                                nodes[b].value == floor(nodes[b].value);
    if ((operation >= HS_OP_EXP || (operation == HS_OP_POWER && !is_whole_power)) &&
        !parser->failed && !hs_require_functions(parser->error))
        parser->failed = true;
    if (parser->failed)
        return refuse(parser, place, "failed");

    const hs_node node = hs_apply(parser->graph, operation, a, b);
    nodes = parser->graph->nodes;
    if (!isfinite(nodes[node].value) ||
        (nodes[node].a != HS_NO_NODE && !isfinite(nodes[nodes[node].a].value)))
        return refuse(parser, place, "this gives no finite number");
    return node;
}

static hs_node refuse_knots(struct parser *parser, const char *place)
{
    return refuse(parser, place, "write protocol(t, t0, v0, t1, v1, ...), with 2 to %d knots",
                  MAX_KNOTS);
}

struct call {
    const char *place;
    enum hs_operation operation;
    const hs_node *arguments;
    int count;
};

static hs_node apply(struct parser *parser, struct call call)
{
    if (call.count == 1)
        return combine(parser, call.place, call.operation, call.arguments[0], HS_NO_NODE);
    hs_node value = call.arguments[0];
    for (int i = 1; i < call.count; i++)
        value = combine(parser, call.place, call.operation, value, call.arguments[i]);
    return value;
}

/* 1 from the threshold on, and 0 below it. */
static hs_node has_reached(struct hs_graph *graph, hs_node value, hs_node threshold)
{
    const hs_node below = hs_at_middle(graph, hs_apply(graph, HS_OP_LESS, value, threshold));
    return hs_subtract(graph, hs_constant(graph, 1), below);
}

static hs_node step(struct parser *parser, struct call call)
{
    return has_reached(parser->graph, call.arguments[0], HS_ZERO);
}

/* A repeating protocol begins in its first cycle: t = 0 is no jump from the end of another. */
static hs_node mod(struct parser *parser, struct call call)
{
    struct hs_graph *graph = parser->graph;
    hs_node ratio = combine(parser, call.place, HS_OP_DIVIDE, call.arguments[0], call.arguments[1]);
    if (hs_is_shared(graph, ratio)) {
        const hs_node middle = hs_variable(graph, HS_T_MIDDLE);
        ratio = hs_substitute(graph, ratio, hs_variable(graph, HS_T),
                              hs_apply(graph, HS_OP_MAX, middle, HS_ZERO));
    }
    const hs_node periods = hs_apply(graph, HS_OP_FLOOR, ratio, HS_NO_NODE);
    return hs_subtract(graph, call.arguments[0], hs_multiply(graph, call.arguments[1], periods));
}

static hs_node protocol(struct parser *parser, struct call call)
{
    struct hs_graph *graph = parser->graph;
    const char *place = call.place;
    const hs_node *arguments = call.arguments;
    const int count = call.count;
    if (count < 5 || count % 2 == 0)
        return refuse_knots(parser, place);
    hs_node value = arguments[2];
    for (int i = 1; i + 2 < count; i += 2) {
        const hs_node from = arguments[i];
        const hs_node to = arguments[i + 2];
        if (graph->nodes[from].variables || graph->nodes[to].variables)
            return refuse(parser, place, "a protocol's knot times must be numbers or parameters");
        const hs_node rise = hs_subtract(graph, arguments[i + 3], arguments[i + 1]);
        if (from == to) {
            value = hs_add(graph, value,
                           hs_multiply(graph, rise, has_reached(graph, arguments[0], from)));
            continue;
        }
        if (!(graph->nodes[from].value < graph->nodes[to].value))
            return refuse(parser, place, "a protocol's knot times must increase, but %g follows %g",
                          graph->nodes[to].value, graph->nodes[from].value);
        const hs_node slope =
            combine(parser, place, HS_OP_DIVIDE, rise, hs_subtract(graph, to, from));
        const hs_node clamped =
            hs_apply(graph, HS_OP_MIN, hs_apply(graph, HS_OP_MAX, arguments[0], from), to);
        value = hs_add(graph, value, hs_multiply(graph, slope, hs_subtract(graph, clamped, from)));
    }
    return value;
}

static const struct function {
    const char *name;
    hs_node (*build)(struct parser *parser, struct call call);
    enum hs_operation operation; /* for apply */
    int least, most;             /* arguments */
    bool may_be_parameter;       /* its name is then the function only before a bracket */
} functions[] = {
    {"exp", apply, HS_OP_EXP, 1, 1, false},
    {"log", apply, HS_OP_LOG, 1, 1, false},
    {"sqrt", apply, HS_OP_SQRT, 1, 1, false},
    {"sin", apply, HS_OP_SIN, 1, 1, false},
    {"cos", apply, HS_OP_COS, 1, 1, false},
    {"tanh", apply, HS_OP_TANH, 1, 1, false},
    {"abs", apply, HS_OP_ABS, 1, 1, false},
    {"min", apply, HS_OP_MIN, 2, MAX_ARGUMENTS, false},
    {"max", apply, HS_OP_MAX, 2, MAX_ARGUMENTS, false},
    {"protocol", protocol, 0, 1, MAX_ARGUMENTS, false},
    {"atan2", apply, HS_OP_ATAN2, 2, 2, true},
    {"step", step, 0, 1, 1, true},
    {"mod", mod, 0, 2, 2, true},
};

static const struct function *find_function(const char *name)
{
    for (size_t i = 0; i < HS_COUNT(functions); i++)
        if (strcmp(name, functions[i].name) == 0)
            return &functions[i];
    return NULL;
}

static hs_node unknown_name(struct parser *parser, const char *place, const char *name)
{
    const bool is_call = *skip_space(parser) == '(';
    const char *known[MAX_SUGGESTED];
    size_t count = 0;
    for (size_t i = 0; is_call && i < HS_COUNT(functions); i++)
        known[count++] = functions[i].name;
    for (size_t i = 0; !is_call && i < HS_COUNT(built_in_names); i++)
        known[count++] = built_in_names[i];
    for (size_t i = 0; !is_call && i < parser->symbol_count && count < MAX_SUGGESTED; i++)
        if (parser->symbols[i].node != HS_NO_NODE && !hs_is_reserved_name(parser->symbols[i].name))
            known[count++] = parser->symbols[i].name;

    /* Whoever writes cosh or pow does not mean cos or log. */
    const char *nearest = is_call ? NULL : hs_nearest_name(name, known, count);
    char list[512];
    if (nearest)
        return refuse(parser, place, "unknown name '%s'; did you mean %s?", name, nearest);
    return refuse(parser, place, "unknown name '%s'; %s %s", name,
                  is_call ? "the functions are" : "make it a parameter, or use",
                  hs_join_names(list, sizeof list, known, count));
}

static hs_node parse_number(struct parser *parser)
{
    const char *place = parser->at;
    char *end = NULL;
    const double value = strtod(place, &end);
    if (end == place || strcspn(place, "xX") < (size_t)(end - place))
        return refuse(parser, place, "this is not a decimal number");
    if (!isfinite(value))
        return refuse(parser, place, "this number is too large");
    parser->at = end;
    return hs_constant(parser->graph, value);
}

/* NOLINTBEGIN(misc-no-recursion): the grammar is recursive, and parse_signed bounds the depth. */

static hs_node parse_sum(struct parser *parser);

static hs_node parse_call(struct parser *parser, const char *place, const struct function *function)
{
    if (!accept(parser, "("))
        return refuse(parser, parser->at, "expected ( after %s", function->name);
    hs_node arguments[MAX_ARGUMENTS];
    int count = 0;
    do
        arguments[count++] = parse_sum(parser);
    while (count < function->most && accept(parser, ","));
    const bool has_more = *skip_space(parser) == ',';
    if (has_more && function->build == protocol)
        return refuse_knots(parser, parser->at);
    if (has_more)
        return refuse(parser, parser->at, "%s takes at most %d argument%s", function->name,
                      function->most, function->most == 1 ? "" : "s");
    if (!accept(parser, ")"))
        return unexpected(parser, "a closing )");
    if (count < function->least)
        return refuse(parser, place, "%s takes at least %d arguments", function->name,
                      function->least);

    return function->build(parser, (struct call){place, function->operation, arguments, count});
}

static hs_node parse_name(struct parser *parser)
{
    const char *place = parser->at;
    while (starts_name(*parser->at) || isdigit((unsigned char)*parser->at))
        parser->at++;
    char name[HS_NAME_SIZE];
    if (snprintf(name, sizeof name, "%.*s", (int)(parser->at - place), place) >= HS_NAME_SIZE)
        return refuse(parser, place, "a name may have at most %d characters", HS_NAME_SIZE - 1);

    const struct function *function = find_function(name);
    if (function && *skip_space(parser) == '(')
        return parse_call(parser, place, function);
    for (size_t i = 0; i < parser->symbol_count; i++)
        if (strcmp(name, parser->symbols[i].name) == 0)
            return parser->symbols[i].node != HS_NO_NODE
                       ? parser->symbols[i].node
                       : refuse(parser, place, "this formula cannot depend on %s", name);
    if (strcmp(name, "x") == 0)
        return hs_variable(parser->graph, HS_X);
    if (strcmp(name, "t") == 0)
        return hs_variable(parser->graph, HS_T);
    if (strcmp(name, "pi") == 0)
        return hs_constant(parser->graph, M_PI);
    return function ? parse_call(parser, place, function) : unknown_name(parser, place, name);
}

static hs_node parse_atom(struct parser *parser)
{
    if (accept(parser, "(")) {
        const hs_node inner = parse_sum(parser);
        return accept(parser, ")") ? inner : unexpected(parser, "a closing )");
    }
    if (starts_name(*parser->at))
        return parse_name(parser);
    if (isdigit((unsigned char)*parser->at) || *parser->at == '.')
        return parse_number(parser);
    return unexpected(parser, "a number, a name or (");
}

/* -x^2 is -(x^2), and 2^3^2 is 2^(3^2). */
static hs_node parse_signed(struct parser *parser)
{
    if (parser->depth > HS_MAX_NESTING)
        return refuse(parser, parser->at, "a formula may nest at most %d deep", HS_MAX_NESTING);
    parser->depth++;
    hs_node value = HS_NO_NODE;
    if (accept(parser, "-")) {
        value = hs_scale(parser->graph, -1, parse_signed(parser));
    } else if (accept(parser, "+")) {
        value = parse_signed(parser);
    } else {
        value = parse_atom(parser);
        const char *place = skip_space(parser);
        if (accept(parser, "^") || accept(parser, "**"))
            value = combine(parser, place, HS_OP_POWER, value, parse_signed(parser));
    }
    parser->depth--;
    return value;
}

static hs_node parse_product(struct parser *parser)
{
    hs_node value = parse_signed(parser);
    for (;;) {
        const char *place = skip_space(parser);
        if (!accept(parser, "*") && !accept(parser, "/"))
            return value;
        value = combine(parser, place, *place == '*' ? HS_OP_MULTIPLY : HS_OP_DIVIDE, value,
                        parse_signed(parser));
    }
}

static hs_node parse_sum(struct parser *parser)
{
    hs_node value = parse_product(parser);
    for (;;) {
        const char *place = skip_space(parser);
        if (!accept(parser, "+") && !accept(parser, "-"))
            return value;
        const hs_node term = hs_scale(parser->graph, *place == '+' ? 1 : -1, parse_product(parser));
        value = combine(parser, place, HS_OP_ADD, value, term);
    }
}

/* NOLINTEND(misc-no-recursion) */

hs_node hs_parse(struct hs_graph *graph, const char *text, const struct hs_symbol *symbols,
                 size_t symbol_count, struct hs_error *error)
{
    struct parser parser = {graph, text, text, symbols, symbol_count, 0, false, error};
    if (strlen(text) > HS_MAX_FORMULA_LENGTH)
        refuse(&parser, text + HS_MAX_FORMULA_LENGTH, "a formula may have at most %d characters",
               HS_MAX_FORMULA_LENGTH);
    const hs_node node = parse_sum(&parser);
    if (*skip_space(&parser))
        unexpected(&parser, "an operator or the end of the formula");
    if (graph->full)
        refuse(&parser, text, "this formula takes more than %d operations", HS_MAX_NODES);
    return parser.failed ? HS_NO_NODE : node;
}

bool hs_is_reserved_name(const char *name)
{
    const struct function *function = find_function(name);
    return (function && !function->may_be_parameter) ||
           hs_find_name(name, built_in_names, HS_COUNT(built_in_names)) >= 0;
}

hs_node hs_parse_formula(struct hs_graph *graph, const struct hs_formula *formula,
                         struct hs_error *error)
{
    struct hs_symbol symbols[HS_MAX_PARAMETERS + 1]; /* one more may pin t */
    if (formula->parameter_count > HS_COUNT(symbols)) {
        hs_error_set(error, HS_BAD_INPUT, "a formula may have at most %d parameters",
                     HS_MAX_PARAMETERS);
        return HS_NO_NODE;
    }
    for (size_t i = 0; i < formula->parameter_count; i++)
        symbols[i] = (struct hs_symbol){formula->names[i], hs_constant(graph, formula->values[i])};
    return hs_parse(graph, formula->text, symbols, formula->parameter_count, error);
}
