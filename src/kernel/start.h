/* The distribution that a task's paths start from. */
#ifndef HS_KERNEL_START_H
#define HS_KERNEL_START_H

#include "kernel/boltzmann.h"
#include "kernel/state.h"
#include "kernel/task.h"

/* Boltzmann's table for one coordinate in equilibrium; else q = mean + spread g, with g normal. */
struct hs_start_distribution {
    struct hs_boltzmann *boltzmann;
    double mean[HS_MAX_COORDINATES], spread[HS_MAX_COORDINATES][HS_MAX_COORDINATES];
    double velocity_spread[HS_MAX_COORDINATES];
};

/* Refuses an equilibrium that cannot be drawn exactly. Call hs_start_free whatever the outcome. */
bool hs_start_prepare(struct hs_start_distribution *start, const struct hs_model *model,
                      const struct hs_task *task, struct hs_error *error);
void hs_start_free(struct hs_start_distribution *start);

#endif
