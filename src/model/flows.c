#include "model/flows.h"

#include <stdlib.h>

#include "model/regroup.h"

void hs_list_flows(const struct hs_equations *equations, hs_node flows[HS_MAX_FLOWS])
{
    const size_t count = equations->coordinate_count;
    for (size_t c = 0; c < count; c++) {
        flows[c] = equations->coordinates[c].force;
        flows[count + c] = equations->coordinates[c].applied_force;
    }
    flows[2 * count] = hs_derivative(equations->graph, equations->energy, HS_T);
    hs_regroup(equations->graph, flows, 2 * count + 1, 0);
}

bool hs_is_driven(const struct hs_equations *equations)
{
    return equations->graph->nodes[equations->energy].variables & ~hs_coordinate_mask(equations) ||
           hs_has_applied_force(equations);
}

int hs_degree_in_coordinates(const struct hs_equations *equations, hs_node node)
{
    const int beyond = 3;
    const uint64_t coordinates = hs_coordinate_mask(equations);
    int *degrees = calloc((size_t)node + 1, sizeof *degrees);
    equations->graph->full |= !degrees;
    for (hs_node part = 0; degrees && part <= node; part++) {
        const struct hs_node_data *data = &equations->graph->nodes[part];
        if (!(data->variables & coordinates))
            continue;
        const int a = data->a == HS_NO_NODE ? 0 : degrees[data->a];
        const int b = data->b == HS_NO_NODE ? 0 : degrees[data->b];
        degrees[part] = beyond;
        if (data->operation == HS_OP_VARIABLE)
            degrees[part] = 1;
        else if (data->operation == HS_OP_ADD)
            degrees[part] = a > b ? a : b;
        else if ((data->operation == HS_OP_MULTIPLY && a + b < beyond) ||
                 (data->operation == HS_OP_DIVIDE && b == 0))
            degrees[part] = a + b;
    }
    const int degree = degrees ? degrees[node] : beyond;
    free(degrees);
    return degree;
}
