/* What a fine step must meet, for the reference's own error to lie well below a precision. */
#ifndef HS_PRECISION_NEEDS_H
#define HS_PRECISION_NEEDS_H

#include "campaign/campaign.h"
#include "kernel/verdict.h"

enum {
    HS_MAX_GRID_TIMES = 64,
};

struct hs_needs {
    double longest_step; /* that follows the motion */
    double least_refine; /* that resolves what happens within one dt */
    bool keeps_dt;       /* the model has set times, which the dt may have been chosen to fit */
    size_t time_count;
    struct hs_grid_time {
        double time;      /* such as a feedback's period: a whole number of steps */
        double tolerance; /* unless the step is shorter than this */
    } times[HS_MAX_GRID_TIMES];
};

#define HS_NO_NEEDS ((struct hs_needs){.longest_step = INFINITY, .least_refine = 2})

/* The share of an RMS error by which each of the reference's own errors may move it. */
double hs_own_error(const struct hs_campaign *campaign);

/* True if work is done between any jumps, by a protocol or an applied force. */
bool hs_does_work(const struct hs_equations *equations);

/* Adds the needs that one point's noise and sensor set. */
void hs_add_axis_needs(struct hs_needs *needs, const struct hs_campaign *campaign, double dt,
                       double omega_c, double exposure);

/* The same for every point of the sweep. */
struct hs_needs hs_needs_of_sweep(const struct hs_campaign *campaign);

/* Adds those that are known from the equations of one point. */
void hs_add_model_needs(struct hs_needs *needs, const struct hs_campaign *campaign,
                        const struct hs_equations *equations);

/* Adds the times of its jumps, where they fall between samples. */
bool hs_add_jump_needs(struct hs_needs *needs, const struct hs_campaign *campaign,
                       const struct hs_equations *equations, const struct hs_task *task,
                       const struct hs_evidence *evidence, struct hs_error *error);

/* The longest step that follows the stiffness and the features that paths have met. */
bool hs_step_for_paths(double *step, const struct hs_campaign *campaign,
                       const struct hs_equations *equations, const struct hs_task *task,
                       const struct hs_evidence *evidence, struct hs_error *error);

#endif
