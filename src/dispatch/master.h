/* Rank 0: hands out the work on demand, and computes too unless it has many to serve. */
#ifndef HS_DISPATCH_MASTER_H
#define HS_DISPATCH_MASTER_H

#include "dispatch/labour.h"

struct hs_master {
    struct hs_labour *labour;
    struct hs_queue queue;
    /* Told, about once a millisecond, what all ranks have done in this run. */
    void (*tell)(void *context, double cost, size_t paths);
    void *context;
    struct hs_report *reports; /* the latest of each rank */

    size_t batches_out; /* handed to workers, and not yet done */
    int workers_left;
    bool is_stopping;
    double cost;
    size_t paths; /* these two are the workers' totals */
};

/* Prepares a master whose first four members are set. */
bool hs_master_open(struct hs_master *master, struct hs_error *error);

/* Returns once every worker has. False only for a failure or a stop of this rank's own. */
bool hs_master_run(struct hs_master *master, struct hs_error *error);

/* Safe on a zeroed master. */
void hs_master_close(struct hs_master *master);

#endif
