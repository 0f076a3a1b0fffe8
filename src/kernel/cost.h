/* The rough cost of a row of paths, for ordering work and showing progress. The unit is one fine
 * step in a quartic potential, with its noise at hand. */
#ifndef HS_KERNEL_COST_H
#define HS_KERNEL_COST_H

#include "kernel/bundle.h"

#define HS_USUAL_SECONDS_PER_COST 15e-9

enum {
    HS_NOISE_COST = 2,    /* of one step's normals */
    HS_INTERVAL_COST = 4, /* of the rules, for one interval of one coarse run */
    HS_STREAM_COST = 300, /* of starting one path's stream */
    HS_TASK_COST = 200,   /* of setting a task up and keeping its results */
};

/* What a task's coarse runs add to each of its fine steps. */
double hs_sampling_cost(const struct hs_outputs *outputs, const struct hs_task *task);

double hs_bundle_cost(const struct hs_outputs *outputs, const struct hs_bundle *bundle);

#endif
