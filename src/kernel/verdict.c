#include "kernel/verdict.h"

#include <string.h>

#include "kernel/doubts.h"

static const double ADVISED_DOUBT = 0.125;  /* the margin of the refine that is advised */
static const double SAME_TIME = 1e-2;       /* the precision of a time scale */
static const double MOST_FINE_STEPS = 1e13; /* of one path, as in a campaign */

const struct hs_cause_words hs_cause_words[HS_CAUSE_COUNT] = {
    [HS_RESOLVED] = {"none", "the reference is resolved"},
    [HS_CLIFF] = {"cliff", "H jumps with a coordinate, which exerts no force"},
    [HS_FAILED_PATHS] = {"failed_paths", "reference paths blew up or crossed a wall"},
    [HS_FAST_IN_TIME] = {"fast_in_time", "a formula changes within one fine step"},
    [HS_FAST_IN_SPACE] = {"fast_in_space", "paths step over narrow features of the force"},
    [HS_STIFF_FORCE] = {"stiff_force", "the force is too stiff for the fine step"},
    [HS_LIGHT_MASS] = {"light_mass", "the mass is too light for the fine step"},
    [HS_FAST_NOISE] = {"fast_noise", "omega_c is too high for the fine step"},
    [HS_NUMERICAL_HEATING] = {"numerical_heating", "the integrator heats a weakly damped motion"},
    [HS_FEEDBACK_OFF_GRID] = {"feedback_off_grid", "the feedback's times fall between fine steps"},
    [HS_IMBALANCE] = {"imbalance", "the reference breaks its own first law"},
};

/* The first cause whose doubt is over the limit, since the later ones may be its symptoms. Else the
 * greatest, if together they are. */
static enum hs_cause find_cause(const struct hs_inquiry *inquiry, double finer, double limit)
{
    double doubts[HS_CAUSE_COUNT] = {0};
    hs_find_doubts(inquiry, finer, doubts);
    enum hs_cause greatest = HS_RESOLVED;
    double squares = 0;
    for (enum hs_cause cause = HS_RESOLVED + 1; cause < HS_CAUSE_COUNT; cause++) {
        if (doubts[cause] > limit)
            return cause;
        greatest = doubts[cause] > doubts[greatest] ? cause : greatest;
        const double doubt = fmax(doubts[cause], 0);
        squares += doubt * doubt;
    }
    return squares > limit * limit ? greatest : HS_RESOLVED;
}

/* A whole multiple, so that a step which suits every dt of a sweep still does. */
static int64_t refine_that_would_do(const struct hs_inquiry *inquiry)
{
    const int64_t multiples[] = {2, 5, 10};
    const int64_t refine = inquiry->task->refine;
    const double steps = (double)refine * (double)inquiry->task->intervals;
    for (int64_t decade = 1;; decade *= 10)
        for (size_t i = 0; i < HS_COUNT(multiples); i++) {
            const int64_t finer = decade * multiples[i];
            if (steps * (double)finer > MOST_FINE_STEPS)
                return 0;
            if (find_cause(inquiry, (double)finer, ADVISED_DOUBT) == HS_RESOLVED)
                return refine * finer;
        }
}

bool hs_judge_reference(struct hs_verdict *verdict, const struct hs_equations *equations,
                        enum hs_integrator integrator, const struct hs_task *task,
                        const struct hs_evidence *evidence, struct hs_error *error)
{
    struct hs_extent extent = {.duration = task->dt * (double)task->intervals};
    memcpy(extent.low, evidence->low, sizeof extent.low);
    memcpy(extent.high, evidence->high, sizeof extent.high);
    struct hs_inquiry inquiry = {equations, integrator, task, evidence,
                                 .duration = extent.duration};
    if (!hs_find_demands(&inquiry.demands, equations, &extent, task->fine_step, error))
        return false;
    const struct hs_scale driving = inquiry.demands.driving;
    verdict->cause = find_cause(&inquiry, 1, 1);
    verdict->refine = verdict->cause == HS_RESOLVED ? task->refine : refine_that_would_do(&inquiry);
    verdict->short_ramp = !driving.is_jump_pair && driving.size < (1 - SAME_TIME) * task->dt;
    return true;
}
