/* Making a result file with no path done. */
#ifndef HS_STORE_CREATE_H
#define HS_STORE_CREATE_H

#include "store/disk.h"
#include "store/request.h"

/* Writes the whole file under the name `draft`, which must be free, and syncs it. Messages call it
 * by the request's path. After a failure, the caller removes the draft. */
bool hs_create_draft(const struct hs_path *draft, const struct hs_claim_request *request,
                     struct hs_error *error);

#endif
