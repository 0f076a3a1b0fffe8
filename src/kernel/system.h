/* A model at the values of one task, compiled: all that does not depend on the step.
 *
 * Running a routine changes its registers, so one thread at a time may use a system. */
#ifndef HS_KERNEL_SYSTEM_H
#define HS_KERNEL_SYSTEM_H

#include "kernel/potential.h"
#include "kernel/routine.h"
#include "kernel/state.h"
#include "kernel/task.h"
#include "kernel/walls.h"

/* Rows of the flows at the nodes of one interval. */
struct hs_flows {
    struct hs_row force[HS_MAX_COORDINATES][HS_NODE_COUNT];
    struct hs_row applied_force[HS_MAX_COORDINATES][HS_NODE_COUNT];
    struct hs_row power[HS_NODE_COUNT]; /* dH/dt */
};

/* The square of the fastest rate that the force sets, over some looks at a path. */
struct hs_stiffness {
    struct hs_row sum, largest;
};

struct hs_system {
    const struct hs_stages *stages;
    struct hs_equations equations; /* only its numbers: the graph is gone */
    struct hs_slots slots;
    bool is_driven, has_inertia, has_applied_force, has_jumps;
    double start_kT[HS_MAX_COORDINATES]; /* NaN where it is d */
    /* The part of the fine path's imbalance that each bath's sum is to blame for. */
    double blame[HS_MAX_COORDINATES];

    /* For the simplest case, which has tuned stages: one overdamped coordinate with friction 1, in
     * a constant bath and a potential without jumps. Else NULL. */
    struct hs_potential *potential;

    /* Each reads positions from its first bank, and the controls from its second. */
    struct hs_routine energy;    /* gives H */
    struct hs_routine flows;     /* gives one node of a struct hs_flows */
    struct hs_routine stiffness; /* updates a struct hs_stiffness */
    struct hs_routine update;    /* gives the new controls */

    struct hs_clock switches[2]; /* all that jumps in time, for two dials at once */
    struct hs_walls *walls;      /* NULL if there can be none */
};

struct hs_system *hs_system_compile(const struct hs_model *model, const struct hs_task *task,
                                    const struct hs_stages *stages, struct hs_error *error);
void hs_system_free(struct hs_system *system);

/* A bath's kT at the start. Where it is just d, one system can serve every d. */
static inline double hs_start_kT(const struct hs_system *system, const struct hs_task *task,
                                 size_t coordinate)
{
    return isnan(system->start_kT[coordinate]) ? task->d : system->start_kT[coordinate];
}

/* H at a tick of the dial HS_NODES. */
void hs_find_energy(struct hs_system *system, struct hs_interval interval, int tick,
                    const struct hs_row *positions, const struct hs_row *controls,
                    struct hs_row *energy);

/* m v^2 / 2 of one coordinate in a state. */
void hs_find_kinetic_energy(const struct hs_system *system, const struct hs_row *state,
                            size_t coordinate, struct hs_row *energy);

/* Bit n is set if something jumps in step n from this one on, for `count` up to HS_BLOCK_STEPS. */
unsigned hs_find_jumps(struct hs_system *system, struct hs_interval first, int count);

/* The positions and the controls at an edge of a step. */
struct hs_edge {
    const struct hs_row *positions, *controls;
};

/* Adds the change of H at a step's jumps. Each is moved to the nearer edge; a change of the
 * controls is at the last. */
void hs_add_jump_work(struct hs_system *system, struct hs_interval interval, struct hs_edge first,
                      struct hs_edge last, struct hs_row *work);

#endif
