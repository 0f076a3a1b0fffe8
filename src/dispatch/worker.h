/* A rank that asks the master for work. */
#ifndef HS_DISPATCH_WORKER_H
#define HS_DISPATCH_WORKER_H

#include "dispatch/labour.h"

/* Returns when the master says so. False only for a failure or a stop of this rank's own. */
bool hs_work(struct hs_labour *labour, int ranks, struct hs_error *error);

#endif
