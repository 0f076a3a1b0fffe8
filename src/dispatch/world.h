/* The ranks of a run, and what they all do together. A lone process is a world of one that never
 * starts MPI, which would take longer than many a campaign. */
#ifndef HS_DISPATCH_WORLD_H
#define HS_DISPATCH_WORLD_H

#include "base/error.h"

struct hs_world {
    int rank, size;
    bool has_mpi;
    bool is_broken;       /* some rank has stalled, so nothing collective may be tried any more */
    int host, host_count; /* this rank's, from 0 */
    bool is_first_on_host;
    struct hs_host_name *names; /* by rank: all on rank 0, and elsewhere the first alone */
};

/* Refuses to be one of several copies that each think themselves alone. Leave even if it fails. */
bool hs_world_join(struct hs_world *world, struct hs_error *error);

/* Say all before this: it may end the process, and all the others, with `status`. It does so if the
 * world is broken, or if MPI does not shut down soon: within `patience` seconds at most. */
void hs_world_leave(struct hs_world *world, enum hs_status status, double patience);

/* Rank 0 knows every rank's, and every rank knows rank 0's. */
const char *hs_world_host(const struct hs_world *world, int rank);

/* True if every rank is `ok`. If not, all get the gravest error. Waits without using the core. */
bool hs_world_agree(const struct hs_world *world, bool ok, struct hs_error *error);

/* Copies rank 0's bytes to the others. */
void hs_world_share(const struct hs_world *world, void *data, size_t size);

/* Sleeps between two looks for a message: MPI's own waiting would burn the core. */
void hs_world_nap(void);

#endif
