/* Working out a system's averages. */
#ifndef HS_LAWS_AVERAGING_H
#define HS_LAWS_AVERAGING_H

#include "laws/system.h"

/* With an effort, from a simulation. With NULL, from Boltzmann's distribution or the steady state
 * of linear forces, where there is one; else only those that need no distribution. */
struct hs_averages *hs_averages_create(const struct hs_system *system,
                                       const struct hs_effort *effort, struct hs_error *error);

/* Safe on NULL. */
void hs_averages_free(struct hs_averages *averages);

#endif
