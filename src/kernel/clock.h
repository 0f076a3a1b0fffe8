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
    HS_NODES,                  /* one tick for each node of the first step, and its two edges */
};

enum {
    HS_LATER = HS_BLOCK_STEPS,
    /* On the dial HS_NODES. The nodes lie on the step's own side of any jump. */
    HS_AT_FIRST_EDGE = HS_NODE_COUNT,
    HS_AT_LAST_EDGE,
    HS_TICKS_OF_NODES,
    HS_MAX_WINDINGS = 24,
    HS_HINT_BITS = 8,
};

/* One step of some length. */
struct hs_interval {
    int64_t number;
    double length;
};

/* A winding fills every lane, and so serves some later steps too. The last few are kept,
 * each in a copy of the registers, so that the walkers and observers of a bundle share them. */
struct hs_winding {
    enum hs_dial dial;
    struct hs_interval first;
};

struct hs_clock {
    struct hs_machine machine;
    bool is_running; /* some coefficient is no constant */
    int offset;      /* from the registers' first number to tick 0, as it was last set */
    int winding_count, latest;
    struct hs_winding windings[HS_MAX_WINDINGS];
    uint8_t hints[1 << HS_HINT_BITS]; /* the winding that last served a dial and a step's length */
};

/* Lists the largest parts of the roots that vary with time alone, in falling order, and returns how
 * many. `found` must have room for the whole graph. */
size_t hs_find_coefficients(struct hs_graph *graph, const hs_node *roots, size_t root_count,
                            hs_node *found);

/* Release it with hs_machine_free. */
bool hs_clock_build(struct hs_clock *clock, struct hs_graph *graph, const hs_node *coefficients,
                    size_t count, struct hs_error *error);

void hs_clock_wind(struct hs_clock *clock, const struct hs_stages *stages, enum hs_dial dial,
                   struct hs_interval first, int count);

/* For `count` steps from the first on: at most HS_LATER, or HS_LANES edges, or one with nodes. */
static inline void hs_clock_set(struct hs_clock *clock, const struct hs_stages *stages,
                                enum hs_dial dial, struct hs_interval first, int count)
{
    if (clock->is_running)
        hs_clock_wind(clock, stages, dial, first, count);
}

/* The bank in which a program finds the coefficients of one tick, and each one's place there. */
static inline const double *hs_clock_bank(const struct hs_clock *clock, int tick)
{
    return clock->machine.registers->lane + clock->offset + tick;
}

static inline const double *hs_coefficient_ticks(const struct hs_clock *clock, int coefficient)
{
    return hs_machine_output(&clock->machine, coefficient)->lane + clock->offset;
}

static inline struct hs_location hs_coefficient_place(const struct hs_clock *clock,
                                                      size_t coefficient)
{
    return (struct hs_location){HS_CLOCK_BANK, clock->machine.program.outputs[coefficient].row};
}

#endif
