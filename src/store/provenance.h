/* The root attributes: what a file holds, what made it, and which runs added to it. */
#ifndef HS_STORE_PROVENANCE_H
#define HS_STORE_PROVENANCE_H

#include "store/claim.h"
#include "store/h5.h"

bool hs_write_provenance(hid_t file, const struct hs_claim_request *request,
                         struct hs_error *error);

/* Adds a line to `runs`, in a file that this process does not have open. */
bool hs_record_run(const struct hs_claim_request *request, const struct hs_claim *claim,
                   struct hs_error *error);

#endif
