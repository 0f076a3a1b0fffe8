/* A rank that asks the master for work. */
#ifndef HS_DISPATCH_WORKER_H
#define HS_DISPATCH_WORKER_H

#include "dispatch/team.h"

/* Returns the stage of a step; or takes a collective step, and returns NULL. */
typedef const struct hs_stage *hs_step_function(void *context, struct hs_step step);

/* Takes the master's steps until it is dismissed. Errors in them go to the master. False only if
 * the master has stalled, and the world is then broken. */
bool hs_worker_serve(struct hs_team *team, hs_step_function *take_step, void *context,
                     struct hs_error *error);

#endif
