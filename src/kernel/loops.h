/* The sum of an observer's loops: see hs_loops in rules.h. Every chord is taken by Simpson's rule.
 */
#ifndef HS_KERNEL_LOOPS_H
#define HS_KERNEL_LOOPS_H

#include "kernel/system.h"

struct hs_heat_and_work {
    struct hs_row heat[HS_MAX_COORDINATES], work;
};

/* The positions and the flows at one point. */
struct hs_corner {
    struct hs_row position[HS_MAX_COORDINATES], force[HS_MAX_COORDINATES];
    struct hs_row applied_force[HS_MAX_COORDINATES], power;
};

/* Begins zeroed. */
struct hs_loops {
    struct hs_heat_and_work sums;
    int64_t smooth_intervals;                 /* since the last jump */
    struct hs_corner starts[HS_LONGEST_LOOP]; /* of the last intervals, as a ring */
    struct hs_heat_and_work chords[HS_LONGEST_LOOP];
};

struct hs_chord {
    const struct hs_row *start, *end;
    const struct hs_flows *flows;
    bool has_jump;
};

/* Adds the loops that end with this interval. */
void hs_close_loops(struct hs_loops *loops, struct hs_system *system, struct hs_interval interval,
                    struct hs_chord chord);

#endif
