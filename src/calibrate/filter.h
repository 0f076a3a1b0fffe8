/* Predicts each reading from those before it: Kalman's filter, with a correction for skew. */
#ifndef HS_CALIBRATE_FILTER_H
#define HS_CALIBRATE_FILTER_H

#include "calibrate/cumulants.h"
#include "calibrate/excerpt.h"

enum {
    /* What a step depends on besides x: the time, and each control at three rows. */
    HS_MAX_DRIVES = 1 + 3 * HS_MAX_CONTROLS,
};

/* What the filters of one fit share. */
struct hs_filter_plan {
    const struct hs_excerpt *excerpt;
    const struct hs_stretches *stretches;
    struct hs_propagator propagator;
    /* The force is linear with fixed coefficients, and the sampling even. Then every interval is
     * the same affine map, which is found once. */
    bool is_affine;
};

/* Call hs_propagator_free whatever the outcome. */
bool hs_filter_plan_build(struct hs_filter_plan *plan, const struct hs_excerpt *excerpt,
                          const struct hs_stretches *stretches, struct hs_error *error);

/* A mean after an interval: its value at the origin, and its slopes. */
struct hs_affine_mean {
    double value, by_x, by_drive[HS_MAX_DRIVES];
};

struct hs_filter {
    const struct hs_filter_plan *plan;
    struct hs_trial trial;
    struct hs_affine_mean x, y;
    double spread[HS_CUMULANT_COUNT], spread_by_variance[HS_CUMULANT_COUNT];
    struct hs_cumulants cumulants;
    /* Of the last reading: by how much it missed the prediction, and that miss's variance. */
    struct hs_row miss, variance;
};

void hs_filter_set(struct hs_filter *filter, const struct hs_filter_plan *plan,
                   const struct hs_trial *trial);

/* Takes the first reading of each stretch. */
void hs_filter_start(struct hs_filter *filter, const struct hs_readings *readings);

/* Predicts the next readings, and then learns from them. */
void hs_filter_step(struct hs_filter *filter, const struct hs_readings *readings);

#endif
