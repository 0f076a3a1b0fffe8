#include "kernel/walker.h"

static struct hs_folded_step fold(const struct hs_walker *walker)
{
    const struct hs_potential *potential = walker->potential;
    if (walker->integrator != HS_TAYLOR2 || !isinf(walker->omega_c) || !potential->is_polynomial ||
        potential->is_moving || potential->degree > HS_MAX_FOLDED_DEGREE)
        return (struct hs_folded_step){.applies = false};

    struct hs_folded_step folded = {.applies = true, .is_even = true};
    const double h = walker->step;
    for (int i = 0; i < potential->degree; i++) {
        const double force = *potential->coefficients[HS_FORCE][i];
        folded.is_even &= i % 2 || force == 0;
        folded.drift[i] +=
            h * force + h * walker->d * (h / 2 * *potential->coefficients[HS_FORCE_XX][i]);
        for (int j = 0; j < potential->degree - 1; j++)
            folded.drift[i + j] += h * force * (h / 2 * *potential->coefficients[HS_FORCE_X][j]);
    }
    for (int j = 0; j < potential->degree - 1; j++)
        folded.slope[j] = walker->z_scale * *potential->coefficients[HS_FORCE_X][j];
    return folded;
}

void hs_walker_prepare(struct hs_walker *walker, const struct hs_task *task, double step,
                       double fine_step)
{
    walker->steps_taken = 0;
    walker->step = step;
    walker->d = task->d;
    walker->omega_c = task->omega_c;
    walker->w_scale = sqrt(2 * task->d * fine_step);
    walker->z_scale = walker->w_scale * fine_step / 2;
    walker->folded = fold(walker);
}
