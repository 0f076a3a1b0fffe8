/* A model's energy and forces, compiled for the samples of heat/quadrature.h. */
#ifndef HS_HEAT_ENERGY_H
#define HS_HEAT_ENERGY_H

#include "heat/quadrature.h"
#include "kernel/evaluate.h"
#include "model/equations.h"

/* How a sum depends on the path between two samples. */
struct hs_path_dependence {
    bool is_driven;  /* through t or a smooth control */
    bool circulates; /* through the area that the path sweeps in a plane of two coordinates */
};

struct hs_energy {
    struct hs_evaluator *value, *slopes;
    /* A function of time that changes at each jump in time, and only there. NULL without any. */
    struct hs_evaluator *phase;
    struct hs_gradient gradient;
    double mass[HS_MAX_COORDINATES];
    double kT[HS_MAX_COORDINATES]; /* NaN where it changes with time */
    bool has_inertia, uses_time;
    bool is_used[HS_MAX_SAMPLE_WIDTH], is_in_potential[HS_MAX_SAMPLE_WIDTH]; /* each variable */
    struct hs_path_dependence dependence[HS_MAX_SUMS];
};

/* There is a hold for each measured control. The equations may be freed afterwards. Call
 * hs_energy_free whatever the outcome. */
bool hs_energy_compile(struct hs_energy *energy, const struct hs_equations *equations,
                       const enum hs_hold *holds, size_t control_count, struct hs_error *error);

/* Safe on a zeroed struct. */
void hs_energy_free(struct hs_energy *energy);

/* Each coordinate's force at one point, which ends with its side, as a gradient's points do. */
void hs_forces_at(const struct hs_energy *energy, const double *point,
                  double forces[HS_MAX_COORDINATES]);

#endif
