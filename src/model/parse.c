#include "model/parse.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "model/calls.h"

enum {
    MAX_SUGGESTED = 64
};

static const char *const built_in_names[] = {"x", "t", "pi"};

static const char *skip_space(struct hs_parser *parser)
{
    while (isspace((unsigned char)*parser->at))
        parser->at++;
    return parser->at;
}

static bool accept(struct hs_parser *parser, const char *token)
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
static hs_node unexpected(struct hs_parser *parser, const char *wanted)
{
    const char next = *skip_space(parser);
    if ((unsigned char)next > 127)
        return hs_refuse_at(parser, parser->at, "only ASCII is understood: write -, *, ^2 and pi");
    if (starts_name(next) || isdigit((unsigned char)next) || next == '(')
        return hs_refuse_at(parser, parser->at, "an operator is missing; write products with *");
    return hs_refuse_at(parser, parser->at, "expected %s", wanted);
}

static hs_node unknown_name(struct hs_parser *parser, const char *place, const char *name)
{
    const bool is_call = *skip_space(parser) == '(';
    const char *known[MAX_SUGGESTED];
    size_t count = is_call ? hs_list_functions(known, MAX_SUGGESTED) : 0;
    for (size_t i = 0; !is_call && i < HS_COUNT(built_in_names); i++)
        known[count++] = built_in_names[i];
    for (size_t i = 0; !is_call && i < parser->symbol_count && count < MAX_SUGGESTED; i++)
        if (parser->symbols[i].node != HS_NO_NODE && !hs_is_reserved_name(parser->symbols[i].name))
            known[count++] = parser->symbols[i].name;

    /* Whoever writes cosh or pow does not mean cos or log. */
    const char *nearest = is_call ? NULL : hs_nearest_name(name, known, count);
    char list[512];
    if (nearest)
        return hs_refuse_at(parser, place, "unknown name '%s'; did you mean %s?", name, nearest);
    return hs_refuse_at(parser, place, "unknown name '%s'; %s %s", name,
                        is_call ? "the functions are" : "make it a parameter, or use",
                        hs_join_names(list, sizeof list, known, count));
}

static hs_node parse_number(struct hs_parser *parser)
{
    const char *place = parser->at;
    char *end = NULL;
    const double value = strtod(place, &end);
    if (end == place || strcspn(place, "xX") < (size_t)(end - place))
        return hs_refuse_at(parser, place, "this is not a decimal number");
    if (!isfinite(value))
        return hs_refuse_at(parser, place, "this number is too large");
    parser->at = end;
    return hs_constant(parser->graph, value);
}

/* NOLINTBEGIN(misc-no-recursion): the grammar is recursive, and parse_signed bounds the depth. */

static hs_node parse_sum(struct hs_parser *parser);

static hs_node parse_call(struct hs_parser *parser, const char *place,
                          const struct hs_function *function)
{
    if (!accept(parser, "("))
        return hs_refuse_at(parser, parser->at, "expected ( after %s", function->name);
    hs_node arguments[HS_MAX_ARGUMENTS];
    int count = 0;
    do
        arguments[count++] = parse_sum(parser);
    while (count < function->most && accept(parser, ","));
    if (*skip_space(parser) == ',')
        return hs_refuse_surplus(parser, function);
    if (!accept(parser, ")"))
        return unexpected(parser, "a closing )");
    if (count < function->least)
        return hs_refuse_at(parser, place, "%s takes at least %d arguments", function->name,
                            function->least);

    return function->build(parser, (struct hs_call){place, function->operation, arguments, count});
}

static hs_node parse_name(struct hs_parser *parser)
{
    const char *place = parser->at;
    while (starts_name(*parser->at) || isdigit((unsigned char)*parser->at))
        parser->at++;
    char name[HS_NAME_SIZE];
    if (snprintf(name, sizeof name, "%.*s", (int)(parser->at - place), place) >= HS_NAME_SIZE)
        return hs_refuse_at(parser, place, "a name may have at most %d characters",
                            HS_NAME_SIZE - 1);

    const struct hs_function *function = hs_find_function(name);
    if (function && *skip_space(parser) == '(')
        return parse_call(parser, place, function);
    for (size_t i = 0; i < parser->symbol_count; i++)
        if (strcmp(name, parser->symbols[i].name) == 0)
            return parser->symbols[i].node != HS_NO_NODE
                       ? parser->symbols[i].node
                       : hs_refuse_at(parser, place, "this formula cannot depend on %s", name);
    if (strcmp(name, "x") == 0)
        return hs_variable(parser->graph, HS_X);
    if (strcmp(name, "t") == 0)
        return hs_variable(parser->graph, HS_T);
    if (strcmp(name, "pi") == 0)
        return hs_constant(parser->graph, M_PI);
    return function ? parse_call(parser, place, function) : unknown_name(parser, place, name);
}

static hs_node parse_atom(struct hs_parser *parser)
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
static hs_node parse_signed(struct hs_parser *parser)
{
    if (parser->depth > HS_MAX_NESTING)
        return hs_refuse_at(parser, parser->at, "a formula may nest at most %d deep",
                            HS_MAX_NESTING);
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
            value = hs_combine(parser, place, HS_OP_POWER, value, parse_signed(parser));
    }
    parser->depth--;
    return value;
}

static hs_node parse_product(struct hs_parser *parser)
{
    hs_node value = parse_signed(parser);
    for (;;) {
        const char *place = skip_space(parser);
        if (!accept(parser, "*") && !accept(parser, "/"))
            return value;
        value = hs_combine(parser, place, *place == '*' ? HS_OP_MULTIPLY : HS_OP_DIVIDE, value,
                           parse_signed(parser));
    }
}

static hs_node parse_sum(struct hs_parser *parser)
{
    hs_node value = parse_product(parser);
    for (;;) {
        const char *place = skip_space(parser);
        if (!accept(parser, "+") && !accept(parser, "-"))
            return value;
        const hs_node term = hs_scale(parser->graph, *place == '+' ? 1 : -1, parse_product(parser));
        value = hs_combine(parser, place, HS_OP_ADD, value, term);
    }
}

/* NOLINTEND(misc-no-recursion) */

hs_node hs_parse(struct hs_graph *graph, const char *text, const struct hs_symbol *symbols,
                 size_t symbol_count, struct hs_error *error)
{
    struct hs_parser parser = {graph, text, text, symbols, symbol_count, 0, false, error};
    if (strlen(text) > HS_MAX_FORMULA_LENGTH)
        hs_refuse_at(&parser, text + HS_MAX_FORMULA_LENGTH,
                     "a formula may have at most %d characters", HS_MAX_FORMULA_LENGTH);
    const hs_node node = parse_sum(&parser);
    if (*skip_space(&parser))
        unexpected(&parser, "an operator or the end of the formula");
    if (graph->full)
        hs_refuse_at(&parser, text, "this formula takes more than %d operations", HS_MAX_NODES);
    return parser.failed ? HS_NO_NODE : node;
}

bool hs_is_reserved_name(const char *name)
{
    const struct hs_function *function = hs_find_function(name);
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
