#include "dispatch/finished.h"

#include <stdlib.h>
#include <string.h>

#include "store/layout.h"

enum {
    WINDOW = 1 << 20 /* flags read at a time; a whole number of rows */
};

bool hs_finished_create(struct hs_finished *finished, const struct hs_campaign *campaign,
                        struct hs_error *error)
{
    *finished = (struct hs_finished){.rows = hs_path_rows(campaign)};
    finished->size = hs_campaign_task_count(campaign) * finished->rows / 8 + 1;
    finished->bits = hs_allocate(finished->size, 1, error);
    return finished->bits != NULL;
}

static void mark(struct hs_finished *finished, struct hs_region region, const uint8_t *done)
{
    for (size_t task = 0; task < region.task_count; task++)
        for (size_t path = 0; path < region.path_count; path += HS_LANES) {
            const size_t count = hs_fewer(HS_LANES, region.path_count - path);
            size_t marked = 0;
            for (size_t i = 0; i < count; i++)
                marked += done[task * region.path_count + path + i];
            finished->done += marked;
            if (marked < count)
                continue;
            const size_t bit =
                (region.first_task + task) * finished->rows + (region.first_path + path) / HS_LANES;
            finished->bits[bit / 8] |= 1U << bit % 8;
            finished->paths += count;
        }
}

bool hs_finished_read(struct hs_finished *finished, const struct hs_store *store,
                      struct hs_error *error)
{
    uint8_t *done = hs_allocate(WINDOW, 1, error);
    bool ok = done != NULL;
    for (struct hs_region tile = {0};
         ok && hs_next_tile(hs_whole_region(hs_store_campaign(store)), WINDOW, &tile);) {
        ok = hs_store_read_done(store, tile, done, error);
        if (ok)
            mark(finished, tile, done);
    }
    free(done);
    return ok;
}

void hs_finished_add_all(struct hs_finished *finished, const struct hs_campaign *campaign)
{
    const size_t rows = hs_campaign_task_count(campaign) * finished->rows;
    memset(finished->bits, UINT8_MAX, rows / 8);
    finished->bits[rows / 8] = (uint8_t)((1U << rows % 8) - 1);
    finished->paths = finished->done = hs_campaign_task_count(campaign) * campaign->paths;
}

void hs_finished_remove(struct hs_finished *finished, const struct hs_campaign *campaign,
                        size_t task, size_t path)
{
    const size_t bit = task * finished->rows + path / HS_LANES;
    if (hs_is_finished(finished, task, path / HS_LANES))
        finished->paths -= hs_fewer(HS_LANES, campaign->paths - path / HS_LANES * HS_LANES);
    finished->bits[bit / 8] &= ~(1U << bit % 8);
    finished->done--;
}

bool hs_finished_both_lack(const struct hs_finished *first, const struct hs_finished *second,
                           const struct hs_campaign *campaign)
{
    for (size_t task = 0; task < hs_campaign_task_count(campaign); task++)
        for (size_t row = 0; row < hs_path_rows(campaign); row++)
            if (!hs_is_finished(first, task, row) && !hs_is_finished(second, task, row))
                return true;
    return false;
}

size_t hs_finished_row_count(const struct hs_finished *finished)
{
    size_t count = 0;
    for (size_t i = 0; finished->bits && i < finished->size; i++)
        count += __builtin_popcount(finished->bits[i]);
    return count;
}
