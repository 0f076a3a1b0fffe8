/* Rank 0: hands out the work on demand, and does some itself unless it has many to serve. It names
 * a worker that falls silent, and gives that worker's batches to the others. */
#ifndef HS_DISPATCH_MASTER_H
#define HS_DISPATCH_MASTER_H

#include "dispatch/progress.h"
#include "dispatch/team.h"

struct hs_master;

/* Every other rank must be in hs_worker_serve, or on its way there, by the first step. */
struct hs_master *hs_master_open(struct hs_team *team, struct hs_viewer viewer,
                                 struct hs_error *error);

/* Runs a stage to its end, on all ranks that answer. Gives the gravest error of any. The caller
 * sets the progress up to `done_before`, and its cost. */
bool hs_master_run(struct hs_master *master, struct hs_step step, const struct hs_stage *stage,
                   struct hs_progress *progress, struct hs_error *error);

/* Of all ranks, in the last stage. */
struct hs_totals hs_master_totals(const struct hs_master *master);

/* Calls the workers to a collective step, which the master must then take too. False, with nobody
 * called, if some worker does not answer. */
bool hs_master_call(struct hs_master *master, struct hs_step step);

/* How many times a worker has stalled so far. */
size_t hs_master_stalls(const struct hs_master *master);

/* Call it now and then between stages, or the workers take the master for stalled. */
void hs_master_show_life(struct hs_master *master);

/* Dismisses the workers, and marks the world as broken if one is still stalled. Safe on NULL. */
void hs_master_close(struct hs_master *master);

#endif
