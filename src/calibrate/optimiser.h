/* Finding the likelihood's maximum, with MINPACK's trust region. */
#ifndef HS_CALIBRATE_OPTIMISER_H
#define HS_CALIBRATE_OPTIMISER_H

#include "calibrate/likelihood.h"

struct hs_optimum {
    struct hs_trial trial;           /* the best that was met */
    struct hs_likelihood likelihood; /* there */
    bool has_converged;              /* to within a thirtieth of a standard error */
    bool met_infinity;               /* some trial's predictions were not finite */
};

/* Starts from the origin of the unknowns. False only if it is stopped or out of memory. */
bool hs_optimise(struct hs_optimum *optimum, const struct hs_pass *pass,
                 const struct hs_unknowns *unknowns);

#endif
