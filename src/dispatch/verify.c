#include "dispatch/verify.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "dispatch/compute.h"
#include "dispatch/master.h"
#include "dispatch/worker.h"
#include "store/layout.h"
#include "store/tile_cache.h"

enum {
    FLAG_PIECE = 1 << 20
};

/* The master's: it compares the blocks that all ranks compute. */
struct verifier {
    struct hs_verification *verification;
    const struct hs_campaign *campaign;
    uint32_t *chosen; /* for each block, the paths that are yet to be compared */
    struct hs_tiling tiling;
    struct hs_tile_cache cache;
};

static uint64_t bits_of(double value)
{
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static struct hs_word name_index(const struct hs_outputs *outputs, enum hs_dimension dimension,
                                 size_t index)
{
    struct hs_word word;
    const char *label = hs_inner_label(outputs, dimension, index);
    if (label)
        snprintf(word.text, sizeof word.text, "%s", label);
    else
        snprintf(word.text, sizeof word.text, "%zu", index);
    return word;
}

static void name_value(struct hs_difference *difference, const struct hs_outputs *outputs,
                       const struct hs_block *block, enum hs_field field, size_t position)
{
    const struct hs_field_info *info = &hs_fields[field];
    const size_t width = hs_block_width(outputs, block, field);
    size_t indices[HS_MAX_INNER_DIMENSIONS];
    hs_row_indices(outputs, field, position / width, indices);
    char *name = difference->name;
    const size_t size = sizeof difference->name;
    size_t length = (size_t)snprintf(name, size, "%s[task %zu", info->name, block->task);
    for (int i = 0; i < info->inner_count; i++)
        length += (size_t)snprintf(name + length, size - length, ", %s %s",
                                   hs_dimension_names[info->inner[i]],
                                   name_index(outputs, info->inner[i], indices[i]).text);
    snprintf(name + length, size - length, ", path %zu]", block->first_path + position % width);
}

static void compare_field(const struct verifier *verifier, const struct hs_tile *tile,
                          const struct hs_block *block, enum hs_field field, uint32_t paths)
{
    const struct hs_outputs *outputs = &verifier->campaign->outputs;
    const struct hs_tile_rows stored =
        hs_tile_rows(tile, outputs, field, block->task, block->first_path);
    if (!stored.first)
        return;
    const uint8_t *states = hs_tile_states(tile, block->task, block->first_path);
    const size_t width = hs_block_width(outputs, block, field);
    const size_t rows = hs_field_rows(outputs, field);
    const double *computed = hs_block_field(outputs, block, field);
    for (size_t row = 0; row < rows; row++)
        for (size_t path = 0; path < width; path++) {
            const double old = stored.first[row * stored.stride + path];
            const double new = computed[row * width + path];
            if (bits_of(old) == bits_of(new) || !(paths >> path & 1))
                continue;
            /* The path was copied from a file that is too old to have this field. */
            if (isnan(old) && hs_array_is_optional(field) && states[path] == HS_PATH_SOUND)
                continue;
            struct hs_difference difference = {.stored = old, .computed = new};
            name_value(&difference, outputs, block, field, row * width + path);
            verifier->verification->found(verifier->verification->context, &difference);
        }
}

static bool compare(void *context, const struct hs_block *block, struct hs_error *error)
{
    struct verifier *verifier = context;
    struct hs_verification *verification = verifier->verification;
    uint32_t *chosen = &verifier->chosen[block->task * hs_path_rows(verifier->campaign) +
                                         block->first_path / HS_LANES];
    const struct hs_tile_key key = {
        0, hs_tile_number(&verifier->tiling, block->task, block->first_path)};
    const struct hs_tile *tile = hs_tile_cache_find(&verifier->cache, key);
    if (!tile)
        tile = hs_tile_cache_load(&verifier->cache, key, verification->store, &verifier->tiling,
                                  error);
    if (!tile)
        return false;
    for (enum hs_field field = 0; field < HS_FIELD_COUNT; field++)
        compare_field(verifier, tile, block, field, *chosen);
    const uint8_t *states = hs_tile_states(tile, block->task, block->first_path);
    for (size_t path = 0; path < block->path_count; path++)
        verification->damaged += *chosen >> path & 1 && states[path] != HS_PATH_SOUND;
    verification->checked += __builtin_popcount(*chosen);
    *chosen = 0;
    return true;
}

/* Chooses every finished path. */
static bool read_flags(struct verifier *verifier, struct hs_error *error)
{
    const struct hs_campaign *campaign = verifier->campaign;
    uint8_t *done = hs_allocate(FLAG_PIECE, 1, error);
    bool ok = done != NULL;
    for (struct hs_region tile = {0};
         ok && hs_next_tile(hs_whole_region(campaign), FLAG_PIECE, &tile);) {
        ok = hs_store_read_done(verifier->verification->store, tile, done, error);
        for (size_t i = 0; ok && i < tile.task_count * tile.path_count; i++) {
            const size_t task = tile.first_task + i / tile.path_count;
            const size_t path = tile.first_path + i % tile.path_count;
            verifier->chosen[task * hs_path_rows(campaign) + path / HS_LANES] |= (uint32_t)done[i]
                                                                                 << path % HS_LANES;
            verifier->verification->finished += done[i];
        }
    }
    free(done);
    return ok;
}

/* Thins the chosen paths evenly to the sample, and leaves only their blocks to be computed. */
static void thin(struct verifier *verifier, struct hs_finished *skipped)
{
    const struct hs_campaign *campaign = verifier->campaign;
    const size_t finished = verifier->verification->finished;
    const size_t sample = hs_fewer(verifier->verification->sample, finished);
    size_t credit = (finished - sample) / 2; /* a path stays whenever this reaches `finished` */
    hs_finished_add_all(skipped, campaign);
    for (size_t block = 0; block < hs_campaign_task_count(campaign) * skipped->rows; block++) {
        uint32_t *chosen = &verifier->chosen[block];
        for (uint32_t left = *chosen; left; left &= left - 1) {
            credit += sample;
            if (credit >= finished)
                credit -= finished;
            else
                *chosen &= ~(left & -left);
        }
        if (*chosen)
            hs_finished_remove(skipped, campaign, block / skipped->rows,
                               block % skipped->rows * HS_LANES);
    }
}

static bool choose(struct verifier *verifier, struct hs_finished *skipped, struct hs_error *error)
{
    const struct hs_campaign *campaign = verifier->campaign;
    verifier->tiling = hs_tiling_of(campaign, HS_CACHED_TILE_VALUES);
    verifier->chosen = hs_allocate(hs_campaign_task_count(campaign) * hs_path_rows(campaign),
                                   sizeof *verifier->chosen, error);
    if (!verifier->chosen || !hs_finished_create(skipped, campaign, error) ||
        !read_flags(verifier, error))
        return false;
    thin(verifier, skipped);
    return true;
}

static bool lead(struct hs_master *master, struct verifier *verifier,
                 struct hs_computation *computation, struct hs_error *error)
{
    computation->inspect = compare;
    computation->context = verifier;
    struct hs_progress progress = {
        .activity = HS_VERIFYING,
        .paths = hs_fewer(verifier->verification->sample, verifier->verification->finished),
        .cost = hs_schedule_cost(&computation->schedule)};
    return hs_master_run(master, (struct hs_step){.kind = HS_VERIFYING},
                         hs_computation_stage(computation, HS_VERIFYING), &progress, error);
}

static const struct hs_stage *follow(void *computation, struct hs_step step)
{
    return hs_computation_stage(computation, step.kind);
}

bool hs_verify(struct hs_verification *verification, struct hs_team *team, struct hs_error *error)
{
    const struct hs_store *store = verification->store;
    struct verifier verifier = {.verification = verification,
                                .campaign = store ? hs_store_campaign(store) : NULL};
    struct hs_computation computation;
    struct hs_master *master = NULL;
    bool ok = hs_computation_open(&computation, team, verifier.campaign, verification->isa, error);
    if (ok && store && choose(&verifier, &computation.schedule.finished, error))
        master = hs_master_open(team, verification->viewer, error);
    ok = ok && hs_world_agree(team->world, !store || master, error) &&
         (master ? lead(master, &verifier, &computation, error)
                 : hs_worker_serve(team, follow, &computation, error));
    hs_master_close(master);
    hs_computation_close(&computation);
    hs_tile_cache_free(&verifier.cache);
    free(verifier.chosen);
    return ok;
}
