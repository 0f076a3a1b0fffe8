/* Rewriting a formula from its leaves up: substitution and differentiation. */
#include <stdlib.h>

#include "model/graph.h"

/* The image of one node, given the images of all the nodes that it is made of. */
typedef hs_node rewrite_rule(struct hs_graph *graph, hs_node node, const hs_node *images,
                             const void *context);

static hs_node rewrite(struct hs_graph *graph, hs_node root, rewrite_rule *rule,
                       const void *context)
{
    bool *reached = hs_graph_reach(graph, &root, 1);
    hs_node *images = calloc((size_t)root + 1, sizeof *images);
    graph->full |= !images;
    for (hs_node node = 0; reached && images && node <= root && !graph->full; node++)
        if (reached[node])
            images[node] = rule(graph, node, images, context);
    const hs_node image = images ? images[root] : hs_constant(graph, 0);
    free(reached);
    free(images);
    return image;
}

struct substitution {
    const hs_node *from, *to;
    size_t count;
};

static hs_node replace(struct hs_graph *graph, hs_node node, const hs_node *images,
                       const void *context)
{
    const struct substitution *substitution = context;
    const struct hs_node_data data = graph->nodes[node];
    for (size_t i = 0; i < substitution->count; i++)
        if (node == substitution->from[i])
            return substitution->to[i];
    if (data.a == HS_NO_NODE)
        return node;
    return hs_apply(graph, data.operation, images[data.a],
                    data.b == HS_NO_NODE ? HS_NO_NODE : images[data.b]);
}

hs_node hs_substitute_all(struct hs_graph *graph, hs_node node, const hs_node *from,
                          const hs_node *to, size_t count)
{
    return rewrite(graph, node, replace, &(struct substitution){from, to, count});
}

hs_node hs_substitute(struct hs_graph *graph, hs_node node, hs_node from, hs_node to)
{
    return hs_substitute_all(graph, node, &from, &to, 1);
}

hs_node hs_at_middle(struct hs_graph *graph, hs_node node)
{
    if (!hs_is_shared(graph, node) || !hs_depends_on(graph, node, HS_T))
        return node;
    return hs_substitute(graph, node, hs_variable(graph, HS_T), hs_variable(graph, HS_T_MIDDLE));
}

/* The slope of a function that is `then` where a < b and `otherwise` elsewhere. */
static hs_node choose(struct hs_graph *graph, hs_node a, hs_node b, hs_node then, hs_node otherwise)
{
    const hs_node less = hs_at_middle(graph, hs_apply(graph, HS_OP_LESS, a, b));
    return hs_add(graph, otherwise, hs_multiply(graph, less, hs_subtract(graph, then, otherwise)));
}

static hs_node over(struct hs_graph *graph, hs_node a, hs_node b)
{
    return hs_apply(graph, HS_OP_DIVIDE, a, b);
}

static hs_node call(struct hs_graph *graph, enum hs_operation function, hs_node a)
{
    return hs_apply(graph, function, a, HS_NO_NODE);
}

static hs_node power_slope(struct hs_graph *graph, hs_node node, hs_node da, hs_node db)
{
    const hs_node a = graph->nodes[node].a;
    const hs_node b = graph->nodes[node].b;
    const hs_node lower =
        hs_apply(graph, HS_OP_POWER, a, hs_subtract(graph, b, hs_constant(graph, 1)));
    const hs_node by_base = hs_multiply(graph, hs_multiply(graph, b, lower), da);
    if (hs_is_number(graph, db, 0))
        return by_base;
    return hs_add(graph, by_base,
                  hs_multiply(graph, hs_multiply(graph, node, call(graph, HS_OP_LOG, a)), db));
}

struct direction {
    const hs_node *components;
    uint64_t variables; /* those whose component is not 0 */
};

static hs_node differentiate(struct hs_graph *graph, hs_node node, const hs_node *slopes,
                             const void *context)
{
    const struct direction *direction = context;
    const hs_node zero = hs_constant(graph, 0);
    const hs_node one = hs_constant(graph, 1);
    if (!(graph->nodes[node].variables & direction->variables))
        return zero;
    const hs_node a = graph->nodes[node].a;
    const hs_node b = graph->nodes[node].b;
    if (a == HS_NO_NODE)
        return direction->components[(int)graph->nodes[node].value];
    const hs_node da = slopes[a];
    const hs_node db = b == HS_NO_NODE ? zero : slopes[b];

    switch (graph->nodes[node].operation) {
    case HS_OP_ADD:
        return hs_add(graph, da, db);
    case HS_OP_MULTIPLY:
        return hs_add(graph, hs_multiply(graph, da, b), hs_multiply(graph, a, db));
    case HS_OP_DIVIDE:
        return over(graph, hs_subtract(graph, da, hs_multiply(graph, node, db)), b);
    case HS_OP_POWER:
        return power_slope(graph, node, da, db);
    case HS_OP_MIN:
        return choose(graph, a, b, da, db);
    case HS_OP_MAX:
        return choose(graph, b, a, da, db);
    case HS_OP_ABS: /* the mean of both sides, so that a particle on the kink feels no force */
        return hs_subtract(graph, choose(graph, zero, a, da, zero),
                           choose(graph, a, zero, da, zero));
    case HS_OP_SQRT:
        return over(graph, da, hs_scale(graph, 2, node));
    case HS_OP_EXP:
        return hs_multiply(graph, node, da);
    case HS_OP_LOG:
        return over(graph, da, a);
    case HS_OP_SIN:
        return hs_multiply(graph, call(graph, HS_OP_COS, a), da);
    case HS_OP_COS:
        return hs_multiply(graph, hs_scale(graph, -1, call(graph, HS_OP_SIN, a)), da);
    case HS_OP_TANH:
        return hs_multiply(graph, hs_subtract(graph, one, hs_multiply(graph, node, node)), da);
    case HS_OP_ATAN2:
        return over(graph, hs_subtract(graph, hs_multiply(graph, b, da), hs_multiply(graph, a, db)),
                    hs_add(graph, hs_multiply(graph, a, a), hs_multiply(graph, b, b)));
    default:
        return zero;
    }
}

hs_node hs_derivative_along(struct hs_graph *graph, hs_node node,
                            const hs_node direction[HS_MAX_VARIABLES])
{
    uint64_t variables = 0;
    for (int variable = 0; variable < HS_MAX_VARIABLES; variable++)
        if (direction[variable] != HS_ZERO)
            variables |= hs_variable_bit(variable);
    return rewrite(graph, node, differentiate, &(struct direction){direction, variables});
}

hs_node hs_derivative(struct hs_graph *graph, hs_node node, int variable)
{
    hs_node direction[HS_MAX_VARIABLES] = {HS_ZERO};
    direction[variable] = hs_constant(graph, 1);
    return hs_derivative_along(graph, node, direction);
}
