/* H and its slopes, compiled for the coordinates of measure/quadrature.h. */
#ifndef HS_MEASURE_ENERGY_H
#define HS_MEASURE_ENERGY_H

#include "kernel/evaluate.h"
#include "measure/quadrature.h"

struct hs_energy {
    struct hs_evaluator *value, *slopes;
    struct hs_gradient gradient;
    bool uses_time; /* t appears in H */
    bool is_driven; /* t or a control does */
};

/* The graph's variable for a coordinate from HS_FIRST_CONTROL on. */
static inline int hs_control_variable(size_t coordinate)
{
    return HS_FIRST_FREE_VARIABLE + (int)coordinate - HS_FIRST_CONTROL;
}

/* The graph may be freed afterwards. Call hs_energy_free whatever the outcome. */
bool hs_energy_compile(struct hs_energy *energy, struct hs_graph *graph, hs_node potential,
                       size_t coordinate_count, struct hs_error *error);

/* Safe on a zeroed struct. */
void hs_energy_free(struct hs_energy *energy);

/* H at each sample. */
void hs_energy_at(const struct hs_energy *energy, const struct hs_samples *samples, double *values);

#endif
