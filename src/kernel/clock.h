/* What depends on time alone is a *coefficient*. A clock computes coefficients for many times at
 * once, one time in each lane, so that all paths share their cost. Its lanes are its *ticks*. */
#ifndef HS_KERNEL_CLOCK_H
#define HS_KERNEL_CLOCK_H

#include "kernel/machine.h"
#include "kernel/rules.h"

struct hs_stages;

/* What the ticks stand for, counting steps from the first. */
enum hs_dial {
    HS_STARTS_AND_MIDDLES = 1, /* tick n starts step n, and tick HS_LATER + n is its middle */
    HS_STARTS_AND_ENDS,        /* the same, but tick HS_LATER + n ends it */
    HS_EDGES,                  /* tick n is the time n, after any jump there but one at t = 0 */
    HS_NODES,                  /* one tick for each node of the first step, and those below */
};

enum {
    HS_LATER = HS_BLOCK_STEPS,
    /* On the dial HS_NODES. The nodes lie on the step's own side of any jump. */
    HS_AT_FIRST_EDGE = HS_NODE_COUNT,
    HS_AT_LAST_EDGE,
    HS_AT_LOOP_CENTRES, /* of each of hs_loops, where it ends with this step */
};

struct hs_clock {
    struct hs_machine machine;
    bool is_running; /* some coefficient is no constant */
    enum hs_dial dial;
    int64_t first;
    double step;
};

/* Lists the largest parts of the roots that vary with time alone, in falling order, and returns how
 * many. `found` must have room for the whole graph. */
size_t hs_find_coefficients(struct hs_graph *graph, const hs_node *roots, size_t root_count,
                            hs_node *found);

/* Release it with hs_machine_free. */
bool hs_clock_build(struct hs_clock *clock, struct hs_graph *graph, const hs_node *coefficients,
                    size_t count, struct hs_error *error);

void hs_clock_wind(struct hs_clock *clock, const struct hs_stages *stages);

/* For steps of this length, from step number `first` on. Costs nothing if it is so already. */
static inline void hs_clock_set(struct hs_clock *clock, const struct hs_stages *stages,
                                enum hs_dial dial, int64_t first, double step)
{
    if (!clock->is_running || (clock->dial == dial && clock->first == first && clock->step == step))
        return;
    clock->dial = dial;
    clock->first = first;
    clock->step = step;
    hs_clock_wind(clock, stages);
}

/* The bank in which a program finds the coefficients of one tick, and each one's place there. */
static inline const double *hs_clock_bank(const struct hs_clock *clock, int tick)
{
    return clock->machine.registers->lane + tick;
}

static inline struct hs_location hs_coefficient_place(const struct hs_clock *clock,
                                                      size_t coefficient)
{
    return (struct hs_location){HS_CLOCK_BANK, clock->machine.program.outputs[coefficient].row};
}

#endif
