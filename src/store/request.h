/* What a run asks of the store. */
#ifndef HS_STORE_REQUEST_H
#define HS_STORE_REQUEST_H

#include "store/store.h"

struct hs_fill;

struct hs_claim_request {
    const char *path;
    const struct hs_campaign *campaign;
    bool force;               /* replace whatever is there, once the new file is valid */
    bool mend;                /* take the file even if every path is marked as done */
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

/* False, with HS_STOPPED, if the run should end. */
static inline bool hs_claim_may_go_on(const struct hs_claim_request *request,
                                      struct hs_error *error)
{
    if (!request->should_stop || !request->should_stop(request->context))
        return true;
    hs_error_set(error, HS_STOPPED, "stopped while preparing %s", request->path);
    return false;
}

#endif
