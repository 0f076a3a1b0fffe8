/* Which rows of paths a file holds already: one bit for each HS_LANES paths of each task. */
#ifndef HS_DISPATCH_FINISHED_H
#define HS_DISPATCH_FINISHED_H

#include "base/lanes.h"
#include "store/store.h"

struct hs_finished {
    uint8_t *bits; /* NULL if there are none; free() it */
    size_t size;   /* in bytes */
    size_t rows;   /* of each task */
    size_t done;   /* paths, in whole rows or not */
    size_t paths;  /* in the marked rows */
};

static inline size_t hs_path_rows(const struct hs_campaign *campaign)
{
    return (campaign->paths + HS_LANES - 1) / HS_LANES;
}

/* With nothing marked. */
bool hs_finished_create(struct hs_finished *finished, const struct hs_campaign *campaign,
                        struct hs_error *error);

/* Marks the rows of which the file has every path. */
bool hs_finished_read(struct hs_finished *finished, const struct hs_store *store,
                      struct hs_error *error);

void hs_finished_add_all(struct hs_finished *finished, const struct hs_campaign *campaign);

/* Takes a path from those that are done, once, and so its row from the marked ones. */
void hs_finished_remove(struct hs_finished *finished, const struct hs_campaign *campaign,
                        size_t task, size_t path);

size_t hs_finished_row_count(const struct hs_finished *finished);

/* True if some row is marked in neither. */
bool hs_finished_both_lack(const struct hs_finished *first, const struct hs_finished *second,
                           const struct hs_campaign *campaign);

static inline bool hs_is_finished(const struct hs_finished *finished, size_t task, size_t row)
{
    const size_t bit = task * finished->rows + row;
    return finished->bits && finished->bits[bit / 8] >> bit % 8 & 1;
}

#endif
