#include "calibrate/dynamics.h"

#include <stdlib.h>

bool hs_has_corner(struct hs_graph *graph, hs_node node, uint64_t variables)
{
    bool *reached = hs_graph_reach(graph, &node, 1);
    bool found = false;
    for (hs_node n = 0; reached && n <= node; n++) {
        const enum hs_operation operation = graph->nodes[n].operation;
        found |= reached[n] && graph->nodes[n].variables & variables &&
                 (operation == HS_OP_MIN || operation == HS_OP_MAX || operation == HS_OP_ABS ||
                  operation == HS_OP_LESS || operation == HS_OP_FLOOR);
    }
    free(reached);
    return found;
}

bool hs_dynamics_check(const struct hs_dynamics *dynamics, struct hs_error *error)
{
    struct hs_graph *graph = dynamics->graph;
    if (hs_has_corner(graph, dynamics->force, hs_variable_bit(HS_X)))
        return HS_REFUSE(error,
                         "a fit needs a force that is smooth in x, but abs, min, max, step or "
                         "mod acts on x; round the corner, as sqrt(u^2 + w^2) does for abs(u)");
    for (size_t p = 0; p < dynamics->parameter_count; p++) {
        const struct hs_free_parameter *parameter = &dynamics->parameters[p];
        const int variable = (int)graph->nodes[parameter->variable].value;
        if (hs_depends_on(graph, dynamics->kT, variable))
            return HS_REFUSE(error,
                             "'%s' cannot be fitted, since kT depends on it: positions show "
                             "only ratios to kT",
                             parameter->name);
        if (hs_is_number(graph, hs_derivative(graph, dynamics->force, variable), 0))
            return HS_REFUSE(error,
                             "'%s' cannot be told from a track, since the force does not "
                             "vary with it; take it out of --fit",
                             parameter->name);
    }
    if (!(dynamics->exposure >= 0 && dynamics->exposure <= 1))
        return HS_REFUSE(error, "--exposure is %g, but must be a share of dt, from 0 to 1",
                         dynamics->exposure);
    return true;
}
