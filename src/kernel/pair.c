#include "kernel/pair.h"

#include "model/flows.h"
#include "model/polynomial.h"

/* Without x^2 the wells lie about the origin, so that multiplying out loses no digits. */
static bool is_centred_cubic(struct hs_graph *graph, hs_node force)
{
    struct hs_polynomial polynomial;
    return hs_polynomial_expand(&polynomial, graph, force) && polynomial.degree == 3 &&
           hs_is_number(graph, polynomial.centre, 0) &&
           hs_is_number(graph, polynomial.coefficient[2], 0);
}

enum hs_pair_kind hs_pair_kind_of(const struct hs_equations *equations)
{
    struct hs_graph *graph = equations->graph;
    if (hs_is_driven(equations) || equations->control_count)
        return HS_NO_PAIR;
    bool is_linear = true;
    for (size_t c = 0; c < equations->coordinate_count; c++) {
        if (graph->nodes[equations->coordinates[c].kT].variables)
            return HS_NO_PAIR;
        is_linear &= hs_degree_in_coordinates(equations, equations->coordinates[c].force) <= 1;
    }
    if (!hs_has_inertia(equations))
        return equations->coordinate_count == 2 && is_linear ? HS_PLANE : HS_NO_PAIR;
    const bool fits = equations->coordinate_count == 1 &&
                      (is_linear || is_centred_cubic(graph, equations->coordinates[0].force));
    return fits ? HS_PHASE : HS_NO_PAIR;
}

static hs_node slope(struct hs_graph *graph, hs_node node, hs_node variable)
{
    return variable == HS_ZERO ? HS_ZERO
                               : hs_derivative(graph, node, (int)graph->nodes[variable].value);
}

static double at_origin(struct hs_graph *graph, hs_node node, const struct hs_pair_variables *of)
{
    const hs_node variables[] = {of->x, of->y, of->w[0], of->w[1], of->z[0], of->z[1]};
    const hs_node zeros[HS_COUNT(variables)] = {HS_ZERO};
    node = hs_substitute_all(graph, node, variables, zeros, HS_COUNT(variables));
    return graph->nodes[node].value;
}

struct hs_pair_terms hs_pair_terms_of(struct hs_graph *graph, hs_node polynomial,
                                      const struct hs_pair_variables *variables)
{
    const hs_node by_x = slope(graph, polynomial, variables->x);
    const hs_node by_xx = slope(graph, by_x, variables->x);
    struct hs_pair_terms terms;
    terms.constant = at_origin(graph, polynomial, variables);
    terms.x = at_origin(graph, by_x, variables);
    terms.xxx = at_origin(graph, slope(graph, by_xx, variables->x), variables) / 6;
    terms.y = at_origin(graph, slope(graph, polynomial, variables->y), variables);
    terms.xxy = at_origin(graph, slope(graph, by_xx, variables->y), variables) / 2;
    for (size_t c = 0; c < 2; c++) {
        terms.w[c] = at_origin(graph, slope(graph, polynomial, variables->w[c]), variables);
        terms.z[c] = at_origin(graph, slope(graph, polynomial, variables->z[c]), variables);
    }
    return terms;
}
