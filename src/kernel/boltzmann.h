/* Boltzmann's distribution exp(-H(x, 0)/d), tabulated: for starting paths and for averages. */
#ifndef HS_KERNEL_BOLTZMANN_H
#define HS_KERNEL_BOLTZMANN_H

#include "model/parse.h"

enum {
    HS_BOLTZMANN_POINTS = 8193
};

/* An even grid that covers all but a negligible part of the distribution. */
struct hs_boltzmann {
    double x[HS_BOLTZMANN_POINTS];
    double weight[HS_BOLTZMANN_POINTS];     /* sums to 1: <f> is the sum of weight * f(x) */
    double cumulative[HS_BOLTZMANN_POINTS]; /* from 0 to 1 */
    double free_energy;                     /* -d ln Z */
};

/* Refuses a potential that does not confine. */
bool hs_boltzmann_tabulate(struct hs_boltzmann *table, const struct hs_formula *potential, double d,
                           struct hs_error *error);

/* The position below which this share of the distribution lies, for a share in (0, 1). */
double hs_boltzmann_quantile(const struct hs_boltzmann *table, double share);

#endif
