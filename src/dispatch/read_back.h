/* The stage that reads a whole result file, and finds the paths that are missing or damaged.
 *
 * A worker only points out the tiles that it cannot vouch for, and the master reads those itself.
 * So a worker that sees a stale file, or none, does no harm. */
#ifndef HS_DISPATCH_READ_BACK_H
#define HS_DISPATCH_READ_BACK_H

#include "dispatch/finished.h"
#include "dispatch/team.h"
#include "store/tile.h"

struct hs_read_back {
    struct hs_team *team;
    const char *path;
    const struct hs_campaign *campaign;
    uint64_t stamp; /* of the master's file */

    /* What the master finds. */
    struct hs_finished finished;
    size_t damaged; /* paths */

    struct hs_stage stage;
    struct hs_tiling tiling;
    struct hs_store *store;
    bool has_tried_to_open;
    struct hs_tile tile;
    size_t next_tile;
    uint8_t *is_judged; /* for each tile */
};

/* Set the first three members, and on a worker the stamp. Close it even if this fails, which only
 * the master's can. */
bool hs_read_back_open(struct hs_read_back *read_back, struct hs_error *error);

/* Safe on a zeroed one. */
void hs_read_back_close(struct hs_read_back *read_back);

#endif
