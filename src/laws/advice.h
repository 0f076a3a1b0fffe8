/* The error laws turned round: the largest dt that keeps a rule's RMS error under a tolerance. */
#ifndef HS_ANALYSIS_ADVICE_H
#define HS_ANALYSIS_ADVICE_H

#include "laws/laws.h"

/* A run in white noise that starts in equilibrium. */
struct hs_question {
    struct hs_formula potential;
    double d, t_end, tolerance;
};

struct hs_advice {
    struct hs_law law;        /* with the status that it has at this dt */
    double dt;                /* INFINITY for an exact rule, 0 if none will do, NaN with no law */
    double error_at_small_dt; /* the bias that no sampling removes */
};

/* One answer for each of hs_rules. Refuses a potential that no law covers. */
bool hs_advise(const struct hs_question *question, struct hs_advice advice[HS_DEFAULT_RULE_COUNT],
               struct hs_error *error);

#endif
