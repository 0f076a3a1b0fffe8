/* The ranks of a run, and what they all do together. A lone process is a world of one that never
 * starts MPI, which would take longer than many a campaign. */
#ifndef HS_DISPATCH_WORLD_H
#define HS_DISPATCH_WORLD_H

#include "base/error.h"

struct hs_world {
    int rank, size;
    bool has_mpi;
};

/* Refuses to be one of several copies that each think themselves alone. Leave even if it fails. */
bool hs_world_join(struct hs_world *world, struct hs_error *error);
void hs_world_leave(struct hs_world *world);

/* True if every rank is `ok`. If not, all get the gravest error. Waits without using the core. */
bool hs_world_agree(const struct hs_world *world, bool ok, struct hs_error *error);

/* Copies rank 0's bytes to the others. */
void hs_world_share(const struct hs_world *world, void *data, size_t size);

/* Leaves the sums over all ranks on rank 0. */
void hs_world_sum(const struct hs_world *world, double *values, int count);

/* Sleeps between two looks for a message: MPI's own waiting would burn the core. */
void hs_world_nap(void);

#endif
