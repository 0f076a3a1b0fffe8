/* How fast this core gets through a campaign, from running bits of it. */
#ifndef HS_DISPATCH_SPEED_H
#define HS_DISPATCH_SPEED_H

#include "dispatch/schedule.h"

struct hs_speed {
    double seconds_per_cost;
    double seconds_per_chunk; /* of compiling its potentials and tabulating their equilibria */
};

/* Takes about `seconds`. */
bool hs_measure_speed(struct hs_speed *speed, const struct hs_schedule *schedule, enum hs_isa isa,
                      double seconds, struct hs_error *error);

#endif
