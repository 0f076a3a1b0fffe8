/* Running a campaign into its result file, on all ranks: copy, compute, read back, and mend. */
#ifndef HS_DISPATCH_SWEEP_H
#define HS_DISPATCH_SWEEP_H

#include "dispatch/progress.h"
#include "dispatch/team.h"
#include "kernel/isa.h"
#include "store/request.h"

/* How a run ended. */
struct hs_sweep_outcome {
    enum {
        HS_NOT_BEGUN,    /* the file is as it was, or absent */
        HS_NOT_REPLACED, /* the same, though the copying for its replacement had begun */
        HS_BEGUN,
    } file;
    size_t paths, done;
    size_t reused, computed; /* by this run */
    double seconds;          /* of copying and computing */
};

struct hs_sweep {
    struct hs_claim_request file; /* its path, campaign (on rank 0 only), force and reuse */
    enum hs_isa isa;
    struct hs_viewer viewer;
    struct hs_sweep_outcome outcome; /* on rank 0 */
};

/* Collective. The answer is rank 0's. Another rank fails only if that one has stalled, or before
 * any work, when they all do. */
bool hs_sweep_run(struct hs_sweep *sweep, struct hs_team *team, struct hs_error *error);

#endif
