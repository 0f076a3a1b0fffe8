/* A row of paths on their way, with a step that may span several fine steps. */
#ifndef HS_KERNEL_WALKER_H
#define HS_KERNEL_WALKER_H

#include "kernel/controller.h"

enum {
    HS_MAX_FOLDED_DEGREE = 8
};

/* For white noise in a static polynomial, taylor2 is x' = x + drift(x) + b dW + slope(x) z, with
 *     drift = F h + (F F_x + d F_xx) h^2 / 2   and   slope = F_x b dZ / z.
 * Multiplying these out once nearly halves the work of a step. */
struct hs_folded_step {
    bool applies, is_even;
    double drift[2 * HS_MAX_FOLDED_DEGREE - 2], slope[HS_MAX_FOLDED_DEGREE - 1];
};

/* The numbers of a step in a system's `potential`. */
struct hs_tuned_step {
    enum hs_integrator integrator;
    double d, omega_c;
    double w_scale, z_scale; /* with b = sqrt(2d): b dW = w_scale * w, and b dZ = z_scale * z */
    struct hs_folded_step folded;
};

struct hs_walker {
    struct hs_system *system;
    int64_t steps_taken;
    double step;
    bool is_held;
    bool skips_heat;          /* nobody will read it, so the tuned stages may leave it out */
    int changing_rows;        /* at the start of a state; a step leaves the rest alone */
    struct hs_step *compiled; /* NULL where the tuned step serves */
    struct hs_tuned_step tuned;
    struct hs_controller *controller;
    struct hs_row state[HS_MAX_SLOTS];
};

/* Sets a walker that has its system and state to take such steps from t = 0. */
bool hs_walker_prepare(struct hs_walker *walker, struct hs_job *job, const struct hs_task *task,
                       struct hs_step_request request);

/* Gives a walker the system and the state of another. */
void hs_walker_copy(struct hs_walker *walker, const struct hs_walker *from);

/* Takes up to HS_BLOCK_STEPS steps. `kicks` points into a struct hs_kicks. */
void hs_walk(struct hs_walker *walker, const struct hs_kick *kicks, int count,
             struct hs_trail *trail);

/* Safe on a zeroed walker. */
void hs_walker_close(struct hs_walker *walker);

#endif
