/* Averages from Boltzmann's distribution, for one coordinate in a potential. A driven system is
 * taken to stay in equilibrium. */
#ifndef HS_LAWS_EQUILIBRIUM_H
#define HS_LAWS_EQUILIBRIUM_H

#include "kernel/boltzmann.h"
#include "laws/system.h"

/* The integral of x's autocorrelation, without inertia. It includes the crossing of barriers. */
double hs_correlation_time(const struct hs_boltzmann *table, double diffusion);

/* Adds to the tallies, and says in averages->distribution how sound that is. */
bool hs_add_equilibrium(struct hs_averaging *averaging, struct hs_error *error);

#endif
