#include "dispatch/finished.h"

#include <stdlib.h>
#include <string.h>

#include "store/store.h"

enum {
    WINDOW = 1 << 20 /* flags read at a time; a whole number of rows */
};

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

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
            const size_t count = smaller(HS_LANES, region.path_count - path);
            if (memchr(done + task * region.path_count + path, 0, count))
                continue;
            const size_t bit =
                (region.first_task + task) * finished->rows + (region.first_path + path) / HS_LANES;
            finished->bits[bit / 8] |= 1U << bit % 8;
            finished->paths += count;
        }
}

static bool scan(struct hs_finished *finished, const struct hs_store *store, uint8_t *done,
                 struct hs_error *error)
{
    const size_t tasks = hs_campaign_task_count(hs_store_campaign(store));
    const size_t paths = hs_store_campaign(store)->paths;
    const size_t height = WINDOW / smaller(paths, WINDOW);
    for (size_t task = 0; task < tasks; task += height)
        for (size_t path = 0; path < paths; path += WINDOW) {
            const struct hs_region region = {task, smaller(height, tasks - task), path,
                                             smaller(WINDOW, paths - path)};
            if (!hs_store_read_done(store, region, done, error))
                return false;
            mark(finished, region, done);
        }
    return true;
}

bool hs_finished_read(struct hs_finished *finished, const char *path, struct hs_error *error)
{
    struct hs_store *store = hs_store_open(path, error);
    uint8_t *done = store ? hs_allocate(WINDOW, 1, error) : NULL;
    const bool ok = done && scan(finished, store, done, error);
    free(done);
    hs_store_close(store);
    return ok;
}
