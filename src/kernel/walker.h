/* A row of paths on their way, with a step that may span several fine steps. */
#ifndef HS_KERNEL_WALKER_H
#define HS_KERNEL_WALKER_H

#include "kernel/potential.h"
#include "kernel/task.h"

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

struct hs_walker {
    struct hs_row x, u;
    int64_t steps_taken;
    const struct hs_potential *potential;
    enum hs_integrator integrator;
    double step, d, omega_c;
    double w_scale, z_scale; /* with b = sqrt(2d): b dW = w_scale * w, and b dZ = z_scale * z */
    struct hs_folded_step folded;
};

/* Sets a walker that has its potential and integrator to take steps of `step`, on kicks that were
 * drawn for steps of `fine_step`. Leaves x and u alone. */
void hs_walker_prepare(struct hs_walker *walker, const struct hs_task *task, double step,
                       double fine_step);

#endif
