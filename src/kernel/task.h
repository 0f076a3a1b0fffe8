/* What the kernel is asked to compute: one task of a model. */
#ifndef HS_KERNEL_TASK_H
#define HS_KERNEL_TASK_H

#include <math.h>
#include <stdint.h>

#include "model/model.h"

struct hs_task {
    double dt;
    double fine_step;  /* dt / refine, or the campaign's reference.step */
    int64_t refine;    /* fine steps in one interval; even */
    int64_t intervals; /* at least 1 */
    double d;
    double omega_c; /* INFINITY for white noise */
    double exposure, sensor_noise;
    double parameters[HS_MAX_PARAMETERS]; /* as the model names them; the rest are 0 */
    int64_t seed;
    double burn_in; /* the model's, for weighing the task's cost */
};

static inline bool hs_has_sensor(const struct hs_task *task)
{
    return task->exposure > 0 || task->sensor_noise > 0;
}

bool hs_same_parameters(const struct hs_task *a, const struct hs_task *b);

/* True if two tasks of one seed have the same fine path, as far as the shorter goes. */
bool hs_same_fine_path(const struct hs_task *a, const struct hs_task *b);

static inline struct hs_formula hs_task_formula(const struct hs_model *model,
                                                const struct hs_task *task)
{
    return (struct hs_formula){model->potential, model->parameter_count, model->parameter_names,
                               task->parameters};
}

/* A little more than a count of steps: enough to make up for any rounding in it. */
static inline double hs_forgive_rounding(double count)
{
    return count + fmin(1e-9 * count, 1e-2);
}

/* The whole intervals that fit in a span: 0.05 / (0.05 / 11) is 11. */
static inline int64_t hs_whole_intervals(double span, double dt)
{
    return (int64_t)floor(hs_forgive_rounding(span / dt));
}

/* The fewest intervals that cover it. */
static inline int64_t hs_covering_intervals(double span, double dt)
{
    const int64_t whole = hs_whole_intervals(span, dt);
    return whole + (hs_forgive_rounding((double)whole) < span / dt);
}

#endif
