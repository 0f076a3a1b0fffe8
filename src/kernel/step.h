/* One step of each integrator, as a formula in the state and the kicks. */
#ifndef HS_KERNEL_STEP_H
#define HS_KERNEL_STEP_H

#include "kernel/pair.h"
#include "kernel/routine.h"
#include "kernel/task.h"

struct hs_step_request {
    double step, fine_step; /* the kicks are drawn for steps of fine_step */
    bool is_held;           /* time and the controls stand at their start, as during a burn-in */
};

struct hs_step {
    /* Reads a state from its first bank and the first coordinate's kick from its second, and gives
     * the next state, with the heat and the smooth part of the work added. Its clock goes by
     * HS_STARTS_AND_MIDDLES. */
    struct hs_routine routine;
    struct hs_pair_step pair; /* unless its kind is HS_NO_PAIR, it stands in for the routine */
};

/* Free the routine whatever the outcome. */
bool hs_step_compile(struct hs_step *step, const struct hs_model *model, const struct hs_task *task,
                     struct hs_step_request request, struct hs_error *error);

#endif
