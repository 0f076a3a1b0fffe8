/* The stage that makes a campaign's blocks: by computing them, by copying them from older files, or
 * by both. Each goes to this rank's writer if it has one, and else to the master. */
#ifndef HS_DISPATCH_COMPUTE_H
#define HS_DISPATCH_COMPUTE_H

#include "dispatch/progress.h"
#include "dispatch/queue.h"
#include "store/reuse.h"
#include "store/writer.h"

struct hs_computation {
    struct hs_team *team;
    const struct hs_campaign *campaign;
    struct hs_schedule schedule; /* only the master's knows what is finished */
    double seconds_per_cost;

    /* The caller's, to be set before a stage. Any may be NULL. */
    struct hs_writer *writer;
    struct hs_reuse *reuse;
    /* On the master: gets every block, in place of a writer. */
    bool (*inspect)(void *context, const struct hs_block *block, struct hs_error *error);
    void *context;

    struct hs_campaign *copy; /* a worker's campaign */
    struct hs_kernel *kernel;
    enum hs_activity activity;
    struct hs_queue queue;
    struct hs_stage stage;
    double *values; /* room for a block */
};

/* Collective. The campaign is the master's, and NULL elsewhere, so that every rank works from the
 * same bytes. Close it even if this fails. */
bool hs_computation_open(struct hs_computation *computation, struct hs_team *team,
                         const struct hs_campaign *campaign, enum hs_isa isa,
                         struct hs_error *error);

/* Its stage, for all that the schedule has not finished. */
struct hs_stage *hs_computation_stage(struct hs_computation *computation,
                                      enum hs_activity activity);

void hs_computation_close(struct hs_computation *computation);

#endif
