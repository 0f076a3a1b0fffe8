/* The error laws of docs/method.md: a rule's RMS final error at small dt, with no simulation. Each
 * law follows from the rule's weights, so a new rule brings its own. */
#ifndef HS_LAWS_LAWS_H
#define HS_LAWS_LAWS_H

#include "laws/averages.h"
#include "laws/predictor.h"

/* With T the length of the run, the error has the mean T * bias and the variance T * variance, each
 * a sum of powers of dt. */
struct hs_power {
    double factor, exponent;
};

struct hs_law {
    enum hs_law_status status; /* at small dt */
    struct hs_power bias, variance, driven_bias, driven_variance;
    double order;           /* in dt, of the RMS error; NaN with no law */
    double relaxation_time; /* the shortest that this rule feels */
    double dt_limit;        /* the largest dt that is small against it */
};

/* For white noise, an ideal sensor, and a run of length t_end. */
struct hs_law hs_law_of(const struct hs_rule *rule, const struct hs_averages *averages,
                        const struct hs_start *start, double d, double t_end);

/* Inside the law's range or not. */
double hs_law_rms(const struct hs_law *law, double dt, double t_end);

struct hs_prediction hs_predict(const struct hs_rule *rule, const struct hs_averages *averages,
                                const struct hs_start *start, const struct hs_task *task,
                                enum hs_coarse coarse);

/* A quantile of the paper's R1 (moment 0) or R2 (moment 1) at time t; NaN where no law applies. */
double hs_predict_moment_error(const struct hs_task *task, int moment, double t, double share);

#endif
