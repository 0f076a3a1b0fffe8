/* The collective steps by which the ranks get at a run's files: finding whether their hosts can
 * share one, filling it, opening and closing it, and opening the older files.
 *
 * Each needs every rank. Without them all, or on a file system that loses neighbouring writes, the
 * master does the step alone, and is then the one writer. */
#ifndef HS_DISPATCH_ACCESS_H
#define HS_DISPATCH_ACCESS_H

#include "dispatch/master.h"
#include "store/claim.h"
#include "store/reuse.h"
#include "store/writer.h"

/* The kinds of step from here on are this module's. */
enum {
    HS_FIRST_ACCESS_STEP = 100
};

/* Set the first three members. */
struct hs_access {
    struct hs_team *team;
    struct hs_master *master; /* NULL on a worker */
    const struct hs_claim_request *request;

    struct hs_writer *writer;
    struct hs_reuse *reuse;
    bool is_probed, has_one_writer; /* these two are known to the master alone */
    bool is_open_on_all, is_reuse_open_on_all;
    const struct hs_fill *fill;
};

/* These are for the master. This one serves as the request's `fill`. */
bool hs_access_fill(struct hs_access *access, const struct hs_fill *fill, struct hs_error *error);

/* Opens the writers and any older files. */
bool hs_access_open(struct hs_access *access, const struct hs_claim *claim, struct hs_error *error);

/* From now on only the master writes. Says so, with the reason. */
void hs_access_use_one_writer(struct hs_access *access, const char *reason);

/* A worker's part in any of these steps. */
void hs_access_follow(struct hs_access *access, struct hs_step step);

void hs_access_close_reuse(struct hs_access *access);

/* For the master. If a stalled rank has the file open too, it stays open, and the world is broken.
 */
bool hs_access_close(struct hs_access *access, struct hs_error *error);

#endif
