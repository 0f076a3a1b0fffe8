/* The state of a row of paths: consecutive rows, of which the first are the positions. */
#ifndef HS_KERNEL_STATE_H
#define HS_KERNEL_STATE_H

#include "base/lanes.h"
#include "model/model.h"

/* Where each part of a state begins. All but the work have a row for each coordinate or control. */
struct hs_slots {
    int heat;        /* the integral of F o dq so far, before any kinetic energy is taken off */
    int work;        /* so far; meaningless where nothing does work */
    int noise_force; /* of coloured noise */
    int velocity;    /* meaningless without a mass */
    int control;
    int count; /* odd, so that the states of a trail spread evenly over the cache */
};

enum {
    HS_MAX_SLOTS = (4 * HS_MAX_COORDINATES + 1 + HS_MAX_CONTROLS) | 1
};

static inline struct hs_slots hs_slots_for(size_t coordinate_count, size_t control_count)
{
    const int n = (int)coordinate_count;
    return (struct hs_slots){.heat = n,
                             .work = 2 * n,
                             .noise_force = 2 * n + 1,
                             .velocity = 3 * n + 1,
                             .control = 4 * n + 1,
                             .count = (4 * n + 1 + (int)control_count) | 1};
}

/* The Brownian increments of a step, in units of the fine step h: dW = sqrt(h) w, and its integral
 * over the step is dZ = h^(3/2) z / 2. One fine step has w = g1 and z = g1 + g2 / sqrt(3). */
struct hs_kick {
    struct hs_row w, z;
};

/* A block of kicks for each coordinate: that of coordinate c begins at c * HS_BLOCK_STEPS. */
struct hs_kicks {
    struct hs_kick of[HS_MAX_COORDINATES * HS_BLOCK_STEPS];
};

/* A walker's last states, one after another. State 0 is where its steps began. */
struct hs_trail {
    int64_t first_step;
    int step_count, slot_count;
    struct hs_row rows[(HS_BLOCK_STEPS + 1) * HS_MAX_SLOTS];
};

#define HS_STATE_AT(trail, n) (&(trail)->rows[(n) * (trail)->slot_count])

#endif
