/* What the error laws need to know of a potential: Boltzmann averages of its derivatives, and the
 * time scales that say whether such an average stands for the one along a path. A driven potential
 * is taken to stay in equilibrium, and is averaged over the run as well. */
#ifndef HS_ANALYSIS_AVERAGES_H
#define HS_ANALYSIS_AVERAGES_H

#include "laws/predictor.h"

/* The derivatives of H. Up to HS_HIGHEST_DERIVATIVE, the number counts derivatives in x. */
enum {
    HS_H_XX = 2,
    HS_HIGHEST_DERIVATIVE = 8,
    HS_H_T,
    HS_H_XT,
    HS_H_XXT,
    HS_H_XTT,
    HS_DERIVATIVE_COUNT,
};

struct hs_average {
    double mean, square; /* NaN unless the potential confines */
    bool vanishes;       /* identically */
    bool uniform;        /* the same at every x, so that any distribution gives this average */
};

struct hs_averages {
    bool driven;
    bool smooth; /* it has no kink, and its derivatives are within the limits of a formula */
    bool confines;
    bool starts_inside;      /* paths start where the equilibrium distribution has its weight */
    double correlation_time; /* of x, so it includes the crossing of barriers */
    double lag;              /* the largest change that driving makes in that time, in kT */
    double shortest_piece;   /* of a protocol; INFINITY if there is none */
    struct hs_average of[HS_DERIVATIVE_COUNT];
};

/* Uses the task's d and parameters, for a run of length t_end. */
bool hs_averages_compute(struct hs_averages *averages, const struct hs_model *model,
                         const struct hs_task *task, double t_end, struct hs_error *error);

#endif
