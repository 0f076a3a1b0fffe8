/* Taking finished paths from older files. */
#ifndef HS_STORE_REUSE_H
#define HS_STORE_REUSE_H

#include "store/request.h"

/* What an older file lacks if none of its paths fits a campaign, in words, or else NULL. The text
 * may be kept in `room`. */
const char *hs_reuse_obstacle(const struct hs_store *old, const struct hs_campaign *campaign,
                              struct hs_error *room);

/* Refuses any of the request's older files that is unreadable or of another model, or that would
 * be replaced with none of its paths kept. Warns of each that has nothing to give. */
bool hs_check_reusable(const struct hs_claim_request *request, struct hs_error *error);

struct hs_reuse;

/* The request's older files, but for `target`. The request must outlive them. */
struct hs_reuse *hs_reuse_open(const struct hs_claim_request *request, const char *target,
                               struct hs_error *error);

/* Safe on NULL. */
void hs_reuse_close(struct hs_reuse *reuse);

/* A bit for each path of a block. */
struct hs_reusable {
    uint32_t sound;
    uint32_t damaged; /* in some file, and sound in none */
};

/* Finds which of a block's paths the files have. Unless block->values is NULL, it copies the sound
 * ones there. It leaves the others alone, and any field that a file is too old to have. */
bool hs_reuse_block(struct hs_reuse *reuse, const struct hs_block *block, struct hs_reusable *found,
                    struct hs_error *error);

#endif
