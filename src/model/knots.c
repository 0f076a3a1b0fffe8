#include "model/knots.h"

#include <math.h>
#include <stdlib.h>

/* Knots that are closer than this share of the run are one knot, rounded in two ways. */
static const double SAME_TIME = 1e-12;

/* A node as start + slope * t. The slope is NaN if it is no such thing. */
struct line {
    hs_node node;
    double start, slope;
};

static double constant_or_nan(const struct hs_graph *graph, hs_node node)
{
    return graph->nodes[node].operation == HS_OP_CONSTANT ? graph->nodes[node].value : NAN;
}

/* If the node is the min or max of a number and something else, gives both. */
static bool split_clamp(const struct hs_graph *graph, hs_node node, hs_node *inner, double *bound)
{
    const struct hs_node_data data = graph->nodes[node];
    if (data.operation != HS_OP_MIN && data.operation != HS_OP_MAX)
        return false;
    const bool bound_is_first = !graph->nodes[data.a].variables;
    const double value = constant_or_nan(graph, bound_is_first ? data.a : data.b);
    if (isnan(value))
        return false;
    *inner = bound_is_first ? data.b : data.a;
    *bound = value;
    return true;
}

static struct line line_of(struct hs_graph *graph, hs_node node)
{
    const hs_node slope = hs_derivative(graph, node, HS_T);
    const hs_node start =
        hs_substitute(graph, node, hs_variable(graph, HS_T), hs_constant(graph, 0));
    return (struct line){node, constant_or_nan(graph, start), constant_or_nan(graph, slope)};
}

static void collect(struct hs_knots *knots, struct hs_graph *graph, const hs_node *roots,
                    size_t root_count, double t_end)
{
    const hs_node end = graph->count;
    bool *reached = hs_graph_reach(graph, roots, root_count);
    struct line line = {.node = HS_NO_NODE};
    for (hs_node node = 0; reached && node < end; node++) {
        hs_node inner = HS_NO_NODE;
        double bound = 0;
        if (!reached[node] || !hs_is_shared(graph, node) ||
            !split_clamp(graph, node, &inner, &bound))
            continue;
        for (double other_bound = 0; split_clamp(graph, inner, &inner, &other_bound);)
            continue;
        if (inner != line.node)
            line = line_of(graph, inner);
        const double time = (bound - line.start) / line.slope;
        if (time >= 0 && time <= t_end && knots->count < HS_COUNT(knots->times))
            knots->times[knots->count++] = time;
    }
    free(reached);
}

static int by_time(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

void hs_find_knots_in(struct hs_knots *knots, struct hs_graph *graph, const hs_node *roots,
                      size_t root_count, double t_end)
{
    knots->count = 0;
    knots->shortest_piece = INFINITY;
    collect(knots, graph, roots, root_count, t_end);
    qsort(knots->times, knots->count, sizeof *knots->times, by_time);
    for (size_t i = 1; i < knots->count; i++)
        if (knots->times[i] - knots->times[i - 1] > SAME_TIME * t_end)
            knots->shortest_piece =
                fmin(knots->shortest_piece, knots->times[i] - knots->times[i - 1]);
}

bool hs_find_knots(struct hs_knots *knots, const struct hs_formula *formula, double t_end,
                   struct hs_error *error)
{
    struct hs_graph *graph = hs_graph_create(error);
    const hs_node root = graph ? hs_parse_formula(graph, formula, error) : HS_NO_NODE;
    if (root != HS_NO_NODE)
        hs_find_knots_in(knots, graph, &root, 1, t_end);
    hs_graph_free(graph);
    return root != HS_NO_NODE;
}
