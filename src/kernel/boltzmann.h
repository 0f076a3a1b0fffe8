/* Boltzmann's distribution exp(-H/kT), tabulated: for starting paths and for averages. */
#ifndef HS_KERNEL_BOLTZMANN_H
#define HS_KERNEL_BOLTZMANN_H

#include "model/equations.h"

enum {
    HS_BOLTZMANN_POINTS = 8193
};

/* An even grid that covers all but a negligible part of the distribution. */
struct hs_boltzmann {
    double x[HS_BOLTZMANN_POINTS];
    double weight[HS_BOLTZMANN_POINTS];     /* sums to 1: <f> is the sum of weight * f(x) */
    double cumulative[HS_BOLTZMANN_POINTS]; /* from 0 to 1 */
    double free_energy;                     /* -kT ln Z */
};

/* Of a model with one coordinate, at the time t or HS_BEFORE_START, with the controls at their
 * start. Refuses a potential that does not confine. Where it does so on one side of a pole only,
 * that side is taken. */
bool hs_boltzmann_at(struct hs_boltzmann *table, const struct hs_equations *equations, double t,
                     struct hs_error *error);

/* The same for a lone formula, before the start. */
bool hs_boltzmann_tabulate(struct hs_boltzmann *table, const struct hs_formula *potential, double d,
                           struct hs_error *error);

/* The position below which this share of the distribution lies, for a share in (0, 1). */
double hs_boltzmann_quantile(const struct hs_boltzmann *table, double share);

#endif
