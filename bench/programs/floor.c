/* The floor: what a fine step of the x^4 task would cost if noise were free. The kernel's own walk
 * and heat stages run again and again on one block of kicks. Prints nanoseconds a path-step. */
#include <stdio.h>

#include "base/clock.h"
#include "kernel/isa.h"
#include "kernel/stages.h"

enum {
    BLOCKS = 200000,
};

static const struct hs_task task = {.fine_step = 1e-5, .d = 5, .omega_c = INFINITY, .seed = 1};

static bool draw_block(const struct hs_stages *stages, struct hs_kick *kicks,
                       struct hs_error *error)
{
    struct hs_streams streams = {.from_library = true};
    bool started = true;
    for (size_t lane = 0; started && lane < HS_LANES; lane++) {
        const struct hs_stream_name name = {HS_MLFG, task.seed, HS_FOR_PATH, lane};
        started = hs_streams_start(&streams, lane, name, error);
    }
    if (started)
        stages->draw_kicks(&streams, kicks);
    hs_streams_close(&streams);
    return started;
}

int main(void)
{
    const struct hs_stages *stages = hs_isa_stages(hs_isa_resolve(HS_ISA_AUTO));
    struct hs_error error;
    struct hs_kick kicks[HS_BLOCK_STEPS];
    struct hs_potential *potential = NULL;
    if (draw_block(stages, kicks, &error))
        potential = hs_potential_compile(&(struct hs_formula){"x^4", 0, NULL, NULL}, &error);
    if (!potential) {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }

    struct hs_walker walker = {.potential = potential, .integrator = HS_TAYLOR2};
    struct hs_trail trail;
    struct hs_ledger ledger = {0};
    hs_walker_prepare(&walker, &task, task.fine_step, task.fine_step);
    const double start = hs_now();
    for (int block = 0; block < BLOCKS; block++) {
        stages->walk(&walker, kicks, HS_BLOCK_STEPS, &trail);
        stages->account(&walker, &trail, HS_BLOCK_STEPS, &ledger);
    }
    const double seconds = hs_now() - start;
    hs_potential_free(potential);

    printf("%.4f\n", 1e9 * seconds / BLOCKS / HS_BLOCK_STEPS / HS_LANES);
    return 0;
}
