#include "model/calls.h"

#include <string.h>

static hs_node refuse_knots(struct hs_parser *parser, const char *place)
{
    return hs_refuse_at(parser, place, "write protocol(t, t0, v0, t1, v1, ...), with 2 to %d knots",
                        HS_MAX_KNOTS);
}

static hs_node apply(struct hs_parser *parser, struct hs_call call)
{
    if (call.count == 1)
        return hs_combine(parser, call.place, call.operation, call.arguments[0], HS_NO_NODE);
    hs_node value = call.arguments[0];
    for (int i = 1; i < call.count; i++)
        value = hs_combine(parser, call.place, call.operation, value, call.arguments[i]);
    return value;
}

/* 1 from the threshold on, and 0 below it. */
static hs_node has_reached(struct hs_graph *graph, hs_node value, hs_node threshold)
{
    const hs_node below = hs_at_middle(graph, hs_apply(graph, HS_OP_LESS, value, threshold));
    return hs_subtract(graph, hs_constant(graph, 1), below);
}

static hs_node step(struct hs_parser *parser, struct hs_call call)
{
    return has_reached(parser->graph, call.arguments[0], HS_ZERO);
}

/* A repeating protocol begins in its first cycle: t = 0 is no jump from the end of another. */
static hs_node mod(struct hs_parser *parser, struct hs_call call)
{
    struct hs_graph *graph = parser->graph;
    hs_node ratio =
        hs_combine(parser, call.place, HS_OP_DIVIDE, call.arguments[0], call.arguments[1]);
    if (hs_is_shared(graph, ratio)) {
        const hs_node middle = hs_variable(graph, HS_T_MIDDLE);
        ratio = hs_substitute(graph, ratio, hs_variable(graph, HS_T),
                              hs_apply(graph, HS_OP_MAX, middle, HS_ZERO));
    }
    const hs_node periods = hs_apply(graph, HS_OP_FLOOR, ratio, HS_NO_NODE);
    return hs_subtract(graph, call.arguments[0], hs_multiply(graph, call.arguments[1], periods));
}

static hs_node protocol(struct hs_parser *parser, struct hs_call call)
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
            return hs_refuse_at(parser, place,
                                "a protocol's knot times must be numbers or parameters");
        const hs_node rise = hs_subtract(graph, arguments[i + 3], arguments[i + 1]);
        if (from == to) {
            value = hs_add(graph, value,
                           hs_multiply(graph, rise, has_reached(graph, arguments[0], from)));
            continue;
        }
        if (!(graph->nodes[from].value < graph->nodes[to].value))
            return hs_refuse_at(parser, place,
                                "a protocol's knot times must increase, but %g follows %g",
                                graph->nodes[to].value, graph->nodes[from].value);
        const hs_node slope =
            hs_combine(parser, place, HS_OP_DIVIDE, rise, hs_subtract(graph, to, from));
        const hs_node clamped =
            hs_apply(graph, HS_OP_MIN, hs_apply(graph, HS_OP_MAX, arguments[0], from), to);
        value = hs_add(graph, value, hs_multiply(graph, slope, hs_subtract(graph, clamped, from)));
    }
    return value;
}

static const struct hs_function functions[] = {
    {"exp", apply, HS_OP_EXP, 1, 1, false},
    {"log", apply, HS_OP_LOG, 1, 1, false},
    {"sqrt", apply, HS_OP_SQRT, 1, 1, false},
    {"sin", apply, HS_OP_SIN, 1, 1, false},
    {"cos", apply, HS_OP_COS, 1, 1, false},
    {"tanh", apply, HS_OP_TANH, 1, 1, false},
    {"abs", apply, HS_OP_ABS, 1, 1, false},
    {"min", apply, HS_OP_MIN, 2, HS_MAX_ARGUMENTS, false},
    {"max", apply, HS_OP_MAX, 2, HS_MAX_ARGUMENTS, false},
    {"protocol", protocol, 0, 1, HS_MAX_ARGUMENTS, false},
    {"atan2", apply, HS_OP_ATAN2, 2, 2, true},
    {"step", step, 0, 1, 1, true},
    {"mod", mod, 0, 2, 2, true},
};

const struct hs_function *hs_find_function(const char *name)
{
    for (size_t i = 0; i < HS_COUNT(functions); i++)
        if (strcmp(name, functions[i].name) == 0)
            return &functions[i];
    return NULL;
}

size_t hs_list_functions(const char **names, size_t room)
{
    size_t count = 0;
    for (; count < HS_COUNT(functions) && count < room; count++)
        names[count] = functions[count].name;
    return count;
}

hs_node hs_refuse_surplus(struct hs_parser *parser, const struct hs_function *function)
{
    if (function->build == protocol)
        return refuse_knots(parser, parser->at);
    return hs_refuse_at(parser, parser->at, "%s takes at most %d argument%s", function->name,
                        function->most, function->most == 1 ? "" : "s");
}
