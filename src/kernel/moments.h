/* The paper's first study. A path steps to each probe's time at dt, and a copy goes on for one
 * interval in fine steps. R1 and R2 are the relative errors of Simpson's formulas for the
 * integrals of t dx and t^2 dx over that interval, against their fine Stratonovich sums.
 *
 * Every probe's interval starts its stream afresh, so that no probe depends on the others. */
#ifndef HS_KERNEL_MOMENTS_H
#define HS_KERNEL_MOMENTS_H

#include "kernel/fine.h"

/* `start` is the task's fine walker, before its first step. */
bool hs_study_moments(struct hs_job *job, const struct hs_task *task, const struct hs_walker *start,
                      const struct hs_reference *reference);

#endif
