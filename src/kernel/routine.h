/* Formulas in the state and in time, compiled: a clock for their coefficients, and a machine for
 * the rest. */
#ifndef HS_KERNEL_ROUTINE_H
#define HS_KERNEL_ROUTINE_H

#include "kernel/clock.h"

struct hs_routine {
    struct hs_clock clock;
    struct hs_machine machine;
};

/* Nodes, each with its place. */
struct hs_ports {
    size_t count;
    hs_node nodes[HS_MAX_VARIABLES];
    struct hs_location places[HS_MAX_VARIABLES];
};

static inline void hs_add_port(struct hs_ports *ports, hs_node node, enum hs_bank bank, size_t row)
{
    ports->nodes[ports->count] = node;
    ports->places[ports->count++] = (struct hs_location){bank, (int)row};
}

/* Call hs_routine_free whatever the outcome. */
bool hs_routine_build(struct hs_routine *routine, struct hs_graph *graph,
                      const struct hs_ports *inputs, const struct hs_ports *outputs,
                      struct hs_error *error);

/* Safe on a zeroed routine. */
void hs_routine_free(struct hs_routine *routine);

/* Runs it `count` times, from this tick on. Set the clock first. */
void hs_routine_run(const struct hs_routine *routine, const struct hs_stages *stages, int tick,
                    struct hs_banks banks, int count);

#endif
