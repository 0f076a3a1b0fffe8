/* Making a result file ready for a run, and holding it against other runs. One rank does this,
 * with no MPI, before any path is computed. Others may help it to fill a new file. */
#ifndef HS_STORE_CLAIM_H
#define HS_STORE_CLAIM_H

#include "store/disk.h"
#include "store/request.h"

struct hs_claim {
    size_t found; /* paths that were marked as done already */
    /* An old file may be the very one to copy from, so it is replaced only after the copying. Until
     * hs_claim_commit, the new one is then under the name of hs_draft_path. */
    bool is_draft;
    struct hs_path draft;
    struct hs_lock *lock; /* NULL if the file is complete */
};

bool hs_draft_path(const char *path, struct hs_path *draft, struct hs_error *error);

/* Creates the file, or checks that it holds this campaign, and records the run. A file that is
 * complete already is left untouched, and not locked. */
bool hs_claim_file(struct hs_claim *claim, const struct hs_claim_request *request,
                   struct hs_error *error);

/* Ends the copying: adds its count to the record of the run, and puts a draft in place. */
bool hs_claim_commit(struct hs_claim *claim, const struct hs_claim_request *request, size_t reused,
                     struct hs_error *error);

/* Leaves word for `heatsweep status`. Cheap enough to call once a second. NaN if not yet known. */
void hs_claim_report(const struct hs_claim *claim, double seconds_left);

/* Removes a draft that was not committed. Safe on a zeroed claim, and after a failure. */
void hs_claim_release(struct hs_claim *claim);

#endif
