/* The distribution of the position x and of the sensor's mean y, carried from one reading to the
 * next by the equations of its first three cumulants. They are exact for a linear force. For any
 * other they are right to second order in its curvature. */
#ifndef HS_CALIBRATE_CUMULANTS_H
#define HS_CALIBRATE_CUMULANTS_H

#include "calibrate/stretches.h"
#include "kernel/evaluate.h"

/* HS_K_XY is the covariance of x and y, and so on. */
enum hs_cumulant {
    HS_K_X,
    HS_K_XX,
    HS_K_XXX,
    HS_K_Y,
    HS_K_XY,
    HS_K_YY,
    HS_K_XXY,
    HS_K_XYY,
    HS_K_YYY,
    HS_CUMULANT_COUNT,
    HS_CUMULANTS_OF_X = HS_K_Y,
};

struct hs_cumulants {
    struct hs_row k[HS_CUMULANT_COUNT];
};

struct hs_propagator {
    const struct hs_dynamics *dynamics;
    struct hs_evaluator *dark, *exposed; /* one Runge-Kutta step each */
    double exposure_time;
    double steps; /* at least so many in one interval */
};

/* Call hs_propagator_free whatever the outcome. */
bool hs_propagator_build(struct hs_propagator *propagator, const struct hs_dynamics *dynamics,
                         double dt, struct hs_error *error);

/* Safe on a zeroed struct. */
void hs_propagator_free(struct hs_propagator *propagator);

/* From the cumulants of x at the end of the last exposure, to all at the end of this one. */
void hs_propagate(const struct hs_propagator *propagator, const struct hs_trial *trial,
                  const struct hs_readings *readings, struct hs_cumulants *cumulants);

#endif
