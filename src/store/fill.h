/* Writing "not computed yet" over the arrays of a new file. HDF5 could do it, but only on one rank,
 * and could not be stopped meanwhile. */
#ifndef HS_STORE_FILL_H
#define HS_STORE_FILL_H

#include "store/disk.h"
#include "store/layout.h"
#include "store/request.h"

/* Plain bytes, so that it can be sent to other ranks. */
struct hs_fill {
    struct hs_path draft;
    struct hs_span arrays[HS_ARRAY_COUNT];
};

/* Writes and syncs one of `shares` parts, which have no page in common. Of the request, only the
 * path and the wish to stop are used. */
bool hs_fill_share(const struct hs_fill *fill, size_t share, size_t shares,
                   const struct hs_claim_request *request, struct hs_error *error);

#endif
