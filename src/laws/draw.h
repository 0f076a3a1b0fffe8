/* Starting a batch of paths: as the model says, or from the equilibrium of some later instant. */
#ifndef HS_LAWS_DRAW_H
#define HS_LAWS_DRAW_H

#include "kernel/boltzmann.h"
#include "laws/batch.h"
#include "laws/system.h"

/* The system, held as it is at one time. Its distribution is known for one coordinate in a well,
 * and for linear forces. */
struct hs_held {
    bool has_table, has_linear;
    struct hs_boltzmann table;
    struct hs_linear linear;
    struct hs_matrix root;
    double kT[HS_MAX_COORDINATES];
    double memory; /* in which a path forgets its state; INFINITY with no known distribution */
};

/* `t` may be HS_BEFORE_START. */
bool hs_hold(struct hs_held *held, const struct hs_system *system, double t,
             struct hs_error *error);

/* Without `is_thermal`, or a known distribution, the positions are the model's x0. */
void hs_draw_paths(struct hs_path_batch *batch, const struct hs_held *held, bool is_thermal);

#endif
