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
            if (memchr(done + task * region.path_count + path, 0, count))
                continue;
            const size_t bit =
                (region.first_task + task) * finished->rows + (region.first_path + path) / HS_LANES;
            finished->bits[bit / 8] |= 1U << bit % 8;
            finished->paths += count;
        }
}

bool hs_finished_read(struct hs_finished *finished, const char *path, struct hs_error *error)
{
    struct hs_store *store = hs_store_open(path, error);
    uint8_t *done = store ? hs_allocate(WINDOW, 1, error) : NULL;
    bool ok = done != NULL;
    for (struct hs_region tile = {0};
         ok && hs_next_tile(hs_whole_region(hs_store_campaign(store)), WINDOW, &tile);) {
        ok = hs_store_read_done(store, tile, done, error);
        if (ok)
            mark(finished, tile, done);
    }
    free(done);
    hs_store_close(store);
    return ok;
}

size_t hs_finished_row_count(const struct hs_finished *finished)
{
    size_t count = 0;
    for (size_t i = 0; finished->bits && i < finished->size; i++)
        count += __builtin_popcount(finished->bits[i]);
    return count;
}
