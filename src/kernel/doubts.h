/* How far each cause may have moved a point's means. A *doubt* is that estimated error over the
 * one that is allowed: above 1, the point is marked. */
#ifndef HS_KERNEL_DOUBTS_H
#define HS_KERNEL_DOUBTS_H

#include "kernel/demands.h"
#include "kernel/verdict.h"

/* What the verdict rests on. None of it depends on the step that is tried. */
struct hs_inquiry {
    const struct hs_equations *equations;
    enum hs_integrator integrator;
    const struct hs_task *task;
    const struct hs_evidence *evidence;
    double duration;
    struct hs_demands demands;
};

/* Each cause's doubt, were the step so many times finer. */
void hs_find_doubts(const struct hs_inquiry *inquiry, double finer, double doubts[HS_CAUSE_COUNT]);

#endif
