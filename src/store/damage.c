#include "store/damage.h"

#include <stdio.h>
#include <stdlib.h>

#include "store/file.h"
#include "store/tile.h"

static void note_tile(const struct hs_tile *tile, size_t file_paths, uint8_t *sound,
                      struct hs_path_count *count)
{
    const struct hs_region region = tile->region;
    const uint8_t *state = tile->states;
    for (size_t task = region.first_task; task < region.first_task + region.task_count; task++)
        for (size_t path = 0; path < region.path_count; path++, state++) {
            const size_t bit = task * file_paths + region.first_path + path;
            sound[bit / 8] |= (*state == HS_PATH_SOUND) << bit % 8;
            count->sound += *state == HS_PATH_SOUND;
            count->damaged += *state == HS_PATH_DAMAGED;
        }
}

bool hs_store_check_paths(struct hs_store *store, struct hs_path_count *count,
                          struct hs_error *error)
{
    const struct hs_tiling tiling = hs_tiling_of(store->campaign, HS_CHECK_TILE_VALUES);
    *count = (struct hs_path_count){.paths = tiling.tasks * tiling.paths};
    free(store->sound);
    store->sound = hs_allocate(count->paths / 8 + 1, 1, error);
    struct hs_tile tile = {0};
    bool ok = store->sound != NULL;
    for (size_t i = 0; ok && i < tiling.count; i++) {
        ok = hs_tile_read(&tile, store, hs_tile_region(&tiling, i), error);
        if (ok)
            note_tile(&tile, tiling.paths, store->sound, count);
    }
    hs_tile_free(&tile);
    return ok;
}

struct hs_notice hs_damage_notice(size_t damaged)
{
    struct hs_notice notice;
    snprintf(notice.text, sizeof notice.text,
             "%zu path%s damaged, and left out; the same run command, less any --force, computes "
             "%s again",
             damaged, damaged == 1 ? " is" : "s are", damaged == 1 ? "it" : "them");
    return notice;
}
