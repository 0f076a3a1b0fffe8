/* Which tasks, rows and paths of an older campaign stand for those of a new one. */
#ifndef HS_STORE_MATCH_H
#define HS_STORE_MATCH_H

#include "campaign/campaign.h"

#define HS_NO_MATCH SIZE_MAX

struct hs_match;

/* The campaigns have the same model, and must outlive the match. It is released with free(). */
struct hs_match *hs_match_new(const struct hs_campaign *old, const struct hs_campaign *now,
                              struct hs_error *error);

/* The new task that has the same paths as an old one, or HS_NO_MATCH. */
size_t hs_match_task(const struct hs_match *match, size_t old_task);

/* What the old campaign lacks if none of its paths fits the new one, in words, or else NULL. */
const char *hs_match_obstacle(const struct hs_match *match);

/* False for a path whose traces the new campaign keeps and the old one lacks. */
bool hs_match_path(const struct hs_match *match, size_t path);

/* The old row that holds a new one. Meaningful only if there is no obstacle, and for paths that
 * match.
 */
size_t hs_match_row(const struct hs_match *match, enum hs_field field, size_t row);

#endif
