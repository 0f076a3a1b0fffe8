#include "store/reuse.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "store/disk.h"
#include "store/file.h"
#include "store/match.h"
#include "store/tile_cache.h"

enum {
    OPEN_FILES = 16 /* a job array may have left thousands */
};

struct source {
    const char *path;
    struct hs_campaign *campaign;
    struct hs_task_index *index;
    struct hs_match match;
    struct hs_tiling tiling;
    struct hs_store *store; /* NULL while it is closed */
};

struct hs_reuse {
    const struct hs_campaign *campaign;
    struct hs_tile_cache cache;
    struct source *open[OPEN_FILES];
    size_t openings;
    size_t count, last_giver;
    struct source sources[];
};

static struct hs_store *open_source(const char *path, const struct hs_campaign *campaign,
                                    struct hs_error *error)
{
    char difference[HS_MESSAGE_SIZE / 2];
    struct hs_store *source = hs_store_open(path, error);
    if (!source) {
        hs_error_prefix(error, "--reuse: ");
        return NULL;
    }
    if (hs_campaign_same_model(hs_store_campaign(source), campaign, difference, sizeof difference))
        return source;
    hs_error_set(error, HS_BAD_INPUT,
                 "--reuse: %s holds another model, so none of its paths fits: %s", path,
                 difference);
    hs_store_close(source);
    return NULL;
}

static bool shares_a_task(const struct hs_campaign *old, const struct hs_task_index *now)
{
    for (size_t number = 0; number < hs_campaign_task_count(old); number++) {
        const struct hs_task task = hs_campaign_task(old, number);
        if (hs_find_task(now, &task) != HS_NO_MATCH)
            return true;
    }
    return false;
}

const char *hs_reuse_obstacle(const struct hs_store *old, const struct hs_campaign *campaign,
                              struct hs_error *room)
{
    if (!hs_campaign_same_model(old->campaign, campaign, room->message, sizeof room->message))
        return "the same model";
    const struct hs_match match = hs_match_outputs(old->campaign, campaign);
    if (match.lack[0])
        return memcpy(room->message, match.lack, sizeof match.lack);
    struct hs_task_index *index = hs_index_tasks(campaign, room);
    if (!index)
        return "a campaign that fits in memory";
    const bool fits = shares_a_task(old->campaign, index);
    free(index);
    return fits ? NULL : "a task with the same settings, seed, t_end and reference";
}

static bool check_source(const char *path, const struct hs_claim_request *request,
                         struct hs_error *error)
{
    struct hs_store *source = open_source(path, request->campaign, error);
    if (!source)
        return false;
    struct hs_error room;
    const char *obstacle = hs_reuse_obstacle(source, request->campaign, &room);
    hs_store_close(source);
    if (obstacle && request->force && hs_same_file(path, request->path))
        return HS_REFUSE(error,
                         "--force would replace %s, and none of its paths can be reused: it "
                         "lacks %s. Name another file with -o, or leave out --reuse",
                         path, obstacle);
    if (obstacle && request->warn)
        request->warn("nothing in %s can be reused: it lacks %s", path, obstacle);
    return true;
}

bool hs_check_reusable(const struct hs_claim_request *request, struct hs_error *error)
{
    for (size_t i = 0; i < request->reuse_count; i++)
        if (!hs_claim_may_go_on(request, error) || !check_source(request->reuse[i], request, error))
            return false;
    return true;
}

static void keep_open(struct hs_reuse *reuse, struct source *source, struct hs_store *store)
{
    struct source **place = &reuse->open[reuse->openings++ % OPEN_FILES];
    if (*place) {
        hs_store_close((*place)->store);
        (*place)->store = NULL;
    }
    *place = source;
    source->store = store;
}

static bool add_source(struct hs_reuse *reuse, const char *path, struct hs_error *error)
{
    struct hs_store *store = open_source(path, reuse->campaign, error);
    if (!store)
        return false;
    struct source *source = &reuse->sources[reuse->count++];
    *source = (struct source){.path = path,
                              .campaign = store->own_campaign,
                              .index = hs_index_tasks(store->campaign, error),
                              .match = hs_match_outputs(store->campaign, reuse->campaign),
                              .tiling = hs_tiling_of(store->campaign, HS_CACHED_TILE_VALUES)};
    store->own_campaign = NULL;
    keep_open(reuse, source, store);
    return source->index != NULL;
}

struct hs_reuse *hs_reuse_open(const struct hs_claim_request *request, const char *target,
                               struct hs_error *error)
{
    struct hs_reuse *reuse =
        hs_allocate(1, sizeof *reuse + request->reuse_count * sizeof(struct source), error);
    if (!reuse)
        return NULL;
    reuse->campaign = request->campaign;
    for (size_t i = 0; i < request->reuse_count; i++)
        if (!hs_same_file(request->reuse[i], target) &&
            !(hs_claim_may_go_on(request, error) && add_source(reuse, request->reuse[i], error))) {
            hs_reuse_close(reuse);
            return NULL;
        }
    return reuse;
}

void hs_reuse_close(struct hs_reuse *reuse)
{
    if (!reuse)
        return;
    for (struct source *source = reuse->sources; source < reuse->sources + reuse->count; source++) {
        hs_store_close(source->store);
        hs_campaign_free(source->campaign);
        free(source->index);
    }
    hs_tile_cache_free(&reuse->cache);
    free(reuse);
}

static bool open_again(struct hs_reuse *reuse, struct source *source, struct hs_error *error)
{
    char difference[HS_MESSAGE_SIZE / 2];
    struct hs_store *store = open_source(source->path, reuse->campaign, error);
    if (!store)
        return false;
    keep_open(reuse, source, store);
    return hs_campaign_same(source->campaign, store->campaign, difference, sizeof difference) ||
           HS_FAIL(error, "--reuse: %s was replaced while it was being read", source->path);
}

static const struct hs_tile *tile_at(struct hs_reuse *reuse, struct source *source, size_t task,
                                     size_t path, struct hs_error *error)
{
    const struct hs_tile_key key = {(size_t)(source - reuse->sources),
                                    hs_tile_number(&source->tiling, task, path)};
    const struct hs_tile *tile = hs_tile_cache_find(&reuse->cache, key);
    if (tile || (!source->store && !open_again(reuse, source, error)))
        return tile;
    return hs_tile_cache_load(&reuse->cache, key, source->store, &source->tiling, error);
}

static void copy_paths(const struct hs_match *match, const struct hs_tile *tile, size_t old_task,
                       const struct hs_block *block, uint32_t paths)
{
    double *to = block->values;
    for (enum hs_field field = 0; field < HS_FIELD_COUNT; field++) {
        const size_t rows = hs_field_rows(match->now, field);
        const size_t width = rows ? hs_block_width(match->now, block, field) : 0;
        if (width == 0)
            continue;
        const struct hs_tile_rows old =
            hs_tile_rows(tile, match->old, field, old_task, block->first_path);
        const uint32_t kept = paths & hs_all_paths(width);
        const bool has_no_gap = (kept & (kept + 1)) == 0;
        for (size_t row = 0; old.first && row < rows; row++) {
            const double *from = old.first + hs_match_row(match, field, row) * old.stride;
            if (has_no_gap)
                memcpy(to + row * width, from, __builtin_popcount(kept) * sizeof *to);
            for (size_t path = 0; !has_no_gap && path < width; path++)
                if (kept >> path & 1)
                    to[row * width + path] = from[path];
        }
        to += rows * width;
    }
}

static bool take_from(struct hs_reuse *reuse, struct source *source, const struct hs_task *task,
                      const struct hs_block *block, struct hs_reusable *found,
                      struct hs_error *error)
{
    if (source->match.lack[0] || block->first_path >= source->campaign->paths)
        return true;
    const size_t old_task = hs_find_task(source->index, task);
    if (old_task == HS_NO_MATCH)
        return true;
    const struct hs_tile *tile = tile_at(reuse, source, old_task, block->first_path, error);
    if (!tile)
        return false;
    const uint8_t *states = hs_tile_states(tile, old_task, block->first_path);
    const size_t count = hs_fewer(block->path_count, source->campaign->paths - block->first_path);
    uint32_t sound = 0;
    for (size_t path = 0; path < count; path++)
        if (hs_match_path(&source->match, block->first_path + path)) {
            sound |= (uint32_t)(states[path] == HS_PATH_SOUND) << path;
            found->damaged |= (uint32_t)(states[path] == HS_PATH_DAMAGED) << path;
        }
    sound &= ~found->sound;
    if (sound && block->values)
        copy_paths(&source->match, tile, old_task, block, sound);
    if (sound)
        reuse->last_giver = (size_t)(source - reuse->sources);
    found->sound |= sound;
    return true;
}

bool hs_reuse_block(struct hs_reuse *reuse, const struct hs_block *block, struct hs_reusable *found,
                    struct hs_error *error)
{
    const struct hs_task task = hs_campaign_task(reuse->campaign, block->task);
    const size_t first = reuse->last_giver;
    *found = (struct hs_reusable){0};
    for (size_t i = 0; i < reuse->count && found->sound != hs_all_paths(block->path_count); i++)
        if (!take_from(reuse, &reuse->sources[(first + i) % reuse->count], &task, block, found,
                       error))
            return false;
    found->damaged &= ~found->sound;
    return true;
}
