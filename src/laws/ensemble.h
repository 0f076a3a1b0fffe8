/* Averages from a short simulation of the run, for a system with no known distribution. It has its
 * own generator and a fixed seed, so it gives the same bits wherever it is built. */
#ifndef HS_LAWS_ENSEMBLE_H
#define HS_LAWS_ENSEMBLE_H

#include "laws/system.h"

/* Adds to the tallies, whose sums are then to be multiplied by *scale, and says in
 * averages->distribution how sound they are. Fails if it is told to stop. */
bool hs_add_simulation(struct hs_averaging *averaging, const struct hs_effort *effort,
                       double *scale, struct hs_error *error);

#endif
