/* Free energies from the work of repeated runs. Works and results are in units of kT. Each function
 * takes `scratch`, with room for as many numbers as either set of works. */
#ifndef HS_MEASURE_FREE_ENERGY_H
#define HS_MEASURE_FREE_ENERGY_H

#include "measure/scatter.h"

struct hs_free_energy_estimate {
    struct hs_estimate change;
    double effective_count; /* of the runs that carry the estimate */
    bool is_reliable;
};

/* -log <exp(-W)>. */
struct hs_free_energy_estimate hs_estimate_jarzynski(struct hs_values work, double *scratch);

/* Bennett's acceptance ratio, for the forward direction. */
struct hs_free_energy_estimate hs_estimate_bennett(struct hs_values forward,
                                                   struct hs_values reverse, double *scratch);

/* The slope of log(P_forward(W) / P_reverse(-W)), which is 1 by Crooks's theorem. It is fitted by
 * likelihood, with no bins. NaN if the two do not overlap. */
struct hs_estimate hs_crooks_slope(struct hs_values forward, struct hs_values reverse,
                                   double free_energy, double *scratch);

#endif
