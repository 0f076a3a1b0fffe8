/* Which tasks, rows and paths of an older campaign stand for those of a new one. */
#ifndef HS_STORE_MATCH_H
#define HS_STORE_MATCH_H

#include "campaign/campaign.h"

#define HS_NO_MATCH SIZE_MAX

/* A campaign's tasks by their settings. The campaign must outlive it. Released with free(). */
struct hs_task_index;
struct hs_task_index *hs_index_tasks(const struct hs_campaign *campaign, struct hs_error *error);

/* The task that has the same paths as this one of the same model, or HS_NO_MATCH. */
size_t hs_find_task(const struct hs_task_index *index, const struct hs_task *task);

struct hs_match {
    const struct hs_outputs *old, *now;
    char lack[128]; /* what the new campaign keeps for every path and the old lacks; or empty */
    bool has_same_rows;
    size_t coarse[HS_COARSE_COUNT], rules[HS_RULE_COUNT], probes[HS_MAX_PROBES]; /* new to old */
};

/* The campaigns have the same model, and must outlive the match. */
struct hs_match hs_match_outputs(const struct hs_campaign *old, const struct hs_campaign *now);

/* False for a path whose traces the new campaign keeps and the old one lacks. */
bool hs_match_path(const struct hs_match *match, size_t path);

/* The old row that holds a new one. Meaningful only if nothing lacks, and for paths that match. */
size_t hs_match_row(const struct hs_match *match, enum hs_field field, size_t row);

#endif
