/* A few hundred samples from all over a recording, and the sizes of things that they show. They
 * stand in for the units, which a fit is not told. */
#ifndef HS_CALIBRATE_EXCERPT_H
#define HS_CALIBRATE_EXCERPT_H

#include "calibrate/stretches.h"
#include "kernel/evaluate.h"

enum {
    HS_EXCERPT_SIZE = 512,
};

struct hs_excerpt {
    const struct hs_dynamics *dynamics;
    size_t count;
    double t[HS_EXCERPT_SIZE], x[HS_EXCERPT_SIZE], kT[HS_EXCERPT_SIZE];
    double controls[HS_MAX_CONTROLS][HS_EXCERPT_SIZE];
    double mean_x, length; /* the standard deviation of x */
    double mean_kT, duration;
};

/* Refuses positions that never change, and a kT that is not above 0. */
bool hs_excerpt_take(struct hs_excerpt *excerpt, const struct hs_stretches *stretches,
                     const struct hs_dynamics *dynamics, struct hs_error *error);

/* Compiles nodes of the dynamics' graph for hs_excerpt_evaluate. */
struct hs_evaluator *hs_excerpt_compile(const struct hs_dynamics *dynamics, const hs_node *nodes,
                                        size_t count, struct hs_error *error);

/* values[n][i] is node n at sample i. */
void hs_excerpt_evaluate(const struct hs_excerpt *excerpt, struct hs_evaluator *evaluator,
                         const double *parameters, double (*values)[HS_EXCERPT_SIZE], size_t count);

/* The mean of |value|^power, to the power 1/power. */
double hs_excerpt_norm(const struct hs_excerpt *excerpt, const double *values, int power);

/* The variance of the change of x over `lag` samples, or NaN if no stretch is that long. */
double hs_step_variance(const struct hs_stretches *stretches, size_t lag);

enum {
    HS_MAX_EXCERPT_NODES = 2 * (1 + HS_MAX_PARAMETERS),
};

#endif
