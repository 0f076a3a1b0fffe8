/* Giving up a slow step of a claim when the run is asked to stop. */
#ifndef HS_STORE_STOP_H
#define HS_STORE_STOP_H

#include "store/claim.h"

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
