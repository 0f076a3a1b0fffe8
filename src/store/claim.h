/* Making a result file ready for a run, and holding it against other runs. One rank does this,
 * with no MPI, before any path is computed. Others may help it to fill a new file. */
#ifndef HS_STORE_CLAIM_H
#define HS_STORE_CLAIM_H

#include "store/store.h"

struct hs_fill;

struct hs_claim_request {
    const char *path;
    const struct hs_campaign *campaign;
    bool force;               /* replace whatever is there, once the new file is valid */
    const char *const *reuse; /* older files to copy finished paths from */
    size_t reuse_count;
    int ranks; /* this and the next are for the provenance */
    const char *isa;
    /* Asked several times a second during slow steps. If true, they end with HS_STOPPED. */
    bool (*should_stop)(void *context);
    /* Has every share of a new file filled (store/fill.h). If NULL, this process does it all. */
    bool (*fill)(void *context, const struct hs_fill *fill, struct hs_error *error);
    void *context;
    /* Told of what is legal but doubtful, unless it is NULL. */
    void (*warn)(const char *format, ...) __attribute__((format(printf, 1, 2)));
};

struct hs_claim {
    size_t done;   /* paths that are in the file, reused ones included */
    size_t reused; /* paths that were copied just now */
    struct hs_lock *lock;
};

/* Creates the file, or checks that it holds this campaign; copies what can be reused; and records
 * the run. A file that is complete already is left untouched, and not locked. */
bool hs_claim_file(struct hs_claim *claim, const struct hs_claim_request *request,
                   struct hs_error *error);

/* Leaves word for `heatsweep status`. Cheap enough to call once a second. NaN if not yet known. */
void hs_claim_report(const struct hs_claim *claim, double seconds_left);

/* Safe on a zeroed claim, and after a failure. */
void hs_claim_release(struct hs_claim *claim);

#endif
