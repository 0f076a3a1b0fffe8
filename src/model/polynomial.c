#include "model/polynomial.h"

#include <stdlib.h>

static struct hs_polynomial constant_polynomial(struct hs_graph *graph, hs_node value)
{
    const hs_node zero = hs_constant(graph, 0);
    struct hs_polynomial polynomial = {.degree = 0, .centre = zero, .coefficient = {value}};
    for (int k = 1; k <= HS_MAX_DEGREE; k++)
        polynomial.coefficient[k] = zero;
    return polynomial;
}

/* The one reached node that takes this one as an operand, or HS_NO_NODE. */
static hs_node only_user(const struct hs_graph *graph, const bool *reached, hs_node root,
                         hs_node used)
{
    hs_node user = HS_NO_NODE;
    for (hs_node node = used + 1; node <= root; node++) {
        if (!reached[node] || (graph->nodes[node].a != used && graph->nodes[node].b != used))
            continue;
        if (user != HS_NO_NODE)
            return HS_NO_NODE;
        user = node;
    }
    return user;
}

/* Follows x up through shifts and scalings, for as long as nothing else uses it. */
static hs_node find_centre(struct hs_graph *graph, const bool *reached, hs_node root, hs_node x)
{
    hs_node centre = hs_constant(graph, 0);
    double slope = 1;
    for (hs_node linear = x;;) {
        const hs_node user = only_user(graph, reached, root, linear);
        if (user == HS_NO_NODE)
            return centre;
        const struct hs_node_data data = graph->nodes[user];
        const hs_node other = data.a == linear ? data.b : data.a;
        if (data.operation == HS_OP_ADD && !hs_depends_on(graph, other, HS_X))
            centre = hs_add(graph, centre, hs_scale(graph, -1 / slope, other));
        else if (data.operation == HS_OP_MULTIPLY && !graph->nodes[other].variables)
            slope *= graph->nodes[other].value;
        else
            return centre;
        linear = user;
    }
}

/* Adds what an operation makes of two polynomials to a zero result. */
static bool combine(struct hs_graph *graph, enum hs_operation operation,
                    const struct hs_polynomial *a, const struct hs_polynomial *b,
                    struct hs_polynomial *result)
{
    hs_node *sum = result->coefficient;
    if (operation == HS_OP_ADD) {
        result->degree = a->degree > b->degree ? a->degree : b->degree;
        for (int k = 0; k <= result->degree; k++)
            sum[k] = hs_add(graph, a->coefficient[k], b->coefficient[k]);
    } else if (operation == HS_OP_DIVIDE && b->degree == 0) {
        result->degree = a->degree;
        for (int k = 0; k <= result->degree; k++)
            sum[k] = hs_apply(graph, HS_OP_DIVIDE, a->coefficient[k], b->coefficient[0]);
    } else if (operation == HS_OP_MULTIPLY && a->degree + b->degree <= HS_MAX_DEGREE) {
        result->degree = a->degree + b->degree;
        for (int i = 0; i <= a->degree; i++)
            for (int j = 0; j <= b->degree; j++)
                sum[i + j] = hs_add(graph, sum[i + j],
                                    hs_multiply(graph, a->coefficient[i], b->coefficient[j]));
    } else {
        return false;
    }
    return true;
}

static bool expand(struct hs_graph *graph, const bool *reached, hs_node root,
                   struct hs_polynomial *parts)
{
    const hs_node x = hs_variable(graph, HS_X);
    const hs_node centre = find_centre(graph, reached, root, x);
    for (hs_node node = 0; node <= root; node++) {
        if (!reached[node])
            continue;
        const struct hs_node_data data = graph->nodes[node];
        if (!hs_depends_on(graph, node, HS_X)) {
            parts[node] = constant_polynomial(graph, node);
        } else if (node == x) {
            parts[node] = constant_polynomial(graph, centre);
            parts[node].degree = 1;
            parts[node].coefficient[1] = hs_constant(graph, 1);
        } else {
            parts[node] = constant_polynomial(graph, hs_constant(graph, 0));
            if (data.b == HS_NO_NODE ||
                !combine(graph, data.operation, &parts[data.a], &parts[data.b], &parts[node]))
                return false;
        }
    }
    parts[root].centre = centre;
    return true;
}

bool hs_polynomial_expand(struct hs_polynomial *polynomial, struct hs_graph *graph, hs_node node)
{
    bool *reached = hs_graph_reach(graph, &node, 1);
    struct hs_polynomial *parts = calloc((size_t)node + 1, sizeof *parts);
    graph->full |= !parts;
    const bool found = reached && parts && expand(graph, reached, node, parts);
    if (found)
        *polynomial = parts[node];
    free(reached);
    free(parts);
    return found;
}

struct hs_polynomial hs_polynomial_derivative(struct hs_graph *graph,
                                              const struct hs_polynomial *polynomial, int variable,
                                              double factor)
{
    /* How x - centre changes with the variable. */
    const hs_node drift = hs_derivative(
        graph, hs_subtract(graph, hs_variable(graph, HS_X), polynomial->centre), variable);
    struct hs_polynomial result = *polynomial;
    for (int k = 0; k <= polynomial->degree; k++) {
        hs_node slope = hs_derivative(graph, polynomial->coefficient[k], variable);
        if (k < polynomial->degree)
            slope = hs_add(
                graph, slope,
                hs_multiply(graph, drift, hs_scale(graph, k + 1, polynomial->coefficient[k + 1])));
        result.coefficient[k] = hs_scale(graph, factor, slope);
    }
    return result;
}
