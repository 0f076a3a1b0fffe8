/* Copying finished paths from older files. */
#ifndef HS_STORE_REUSE_H
#define HS_STORE_REUSE_H

#include "store/claim.h"

/* What an older file lacks if none of its paths fits a campaign, in words, or else NULL. */
const char *hs_reuse_obstacle(const struct hs_store *old, const struct hs_campaign *campaign);

/* Refuses any of the request's older files that is unreadable or of another model, or that would
 * be replaced with none of its paths kept. */
bool hs_check_reusable(const struct hs_claim_request *request, struct hs_error *error);

/* Copies what they have and the file `target` lacks, and counts that in the claim. */
bool hs_reuse(const char *target, const struct hs_claim_request *request, struct hs_claim *claim,
              struct hs_error *error);

#endif
