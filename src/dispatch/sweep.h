/* Running a campaign into its result file, on all ranks. */
#ifndef HS_DISPATCH_SWEEP_H
#define HS_DISPATCH_SWEEP_H

#include "dispatch/labour.h"
#include "dispatch/world.h"
#include "store/claim.h"

struct hs_progress {
    size_t paths;       /* of the campaign */
    size_t done_before; /* this run's own work began */
    size_t reused;      /* of those */
    size_t done;
    double share;                 /* of this run's work that is done, by its cost */
    double seconds, seconds_left; /* the second is NaN at first */
};

struct hs_sweep {
    struct hs_claim_request file; /* its path, campaign (on rank 0 only), force and reuse */
    enum hs_isa isa;
    double deadline; /* by hs_now(), or INFINITY */
    /* On rank 0: called as the work begins, and then ten times a second. */
    void (*show)(void *context, const struct hs_progress *progress);
    void *context;

    /* On rank 0, how it ended. */
    struct hs_progress progress;
    double gauges[HS_GAUGE_COUNT];
};

/* Collective. Every rank gets the same answer, but for a stop that came too late to matter. */
bool hs_sweep_run(struct hs_sweep *sweep, const struct hs_world *world, struct hs_error *error);

#endif
