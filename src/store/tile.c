#include "store/tile.h"

#include <stdlib.h>
#include <string.h>

#include "base/lanes.h"
#include "store/checksum.h"
#include "store/file.h"

static size_t values_of(const struct hs_outputs *outputs, size_t first_path, size_t path_count)
{
    return hs_block_size(outputs,
                         &(struct hs_block){.first_path = first_path, .path_count = path_count});
}

struct hs_tiling hs_tiling_of(const struct hs_campaign *campaign, size_t values)
{
    const struct hs_outputs *outputs = &campaign->outputs;
    struct hs_tiling tiling = {hs_campaign_task_count(campaign), campaign->paths, .height = 1};
    /* Traces are left out of the width: all of a task's together are of a bounded size. */
    const size_t blocks = 1 + values / values_of(outputs, outputs->record_paths, HS_LANES);
    tiling.width = hs_fewer(blocks * HS_LANES, tiling.paths);
    if (tiling.width == tiling.paths)
        tiling.height += values / values_of(outputs, 0, tiling.paths);
    tiling.columns = (tiling.paths + tiling.width - 1) / tiling.width;
    tiling.count = tiling.columns * ((tiling.tasks + tiling.height - 1) / tiling.height);
    return tiling;
}

struct hs_region hs_tile_region(const struct hs_tiling *tiling, size_t number)
{
    const size_t task = number / tiling->columns * tiling->height;
    const size_t path = number % tiling->columns * tiling->width;
    return (struct hs_region){task, hs_fewer(tiling->height, tiling->tasks - task), path,
                              hs_fewer(tiling->width, tiling->paths - path)};
}

struct hs_tile_rows hs_tile_rows(const struct hs_tile *tile, const struct hs_outputs *outputs,
                                 enum hs_field field, size_t task, size_t path)
{
    const struct hs_region kept = hs_kept_region(outputs, field, tile->region);
    if (!tile->fields[field] || path >= kept.first_path + kept.path_count)
        return (struct hs_tile_rows){NULL, 0};
    const size_t row = (task - kept.first_task) * hs_field_rows(outputs, field);
    return (struct hs_tile_rows){
        tile->fields[field] + row * kept.path_count + (path - kept.first_path), kept.path_count};
}

/* One path of a tile. */
struct path {
    const struct hs_tile *tile;
    const struct hs_outputs *outputs;
    size_t task, number;
};

/* In one of `parts` equal runs of a field's rows. */
static size_t count_nans(const struct path *path, enum hs_field field, size_t part, size_t parts)
{
    const struct hs_tile_rows rows =
        hs_tile_rows(path->tile, path->outputs, field, path->task, path->number);
    const size_t length = rows.first ? hs_field_rows(path->outputs, field) / parts : 0;
    size_t count = 0;
    for (size_t row = part * length; row < (part + 1) * length; row++)
        count += isnan(rows.first[row * rows.stride]) != 0;
    return count;
}

/* For a file without checksums. A path that blows up is NaN in a known pattern: all three values of
 * the reference, which takes the sampled run with it; a coarse run that says when it did; or both
 * moments of a probe. Any other NaN was never computed. */
static bool has_stray_nan(const struct path *path)
{
    static const enum hs_field of_coarse_run[] = {HS_X_END,           HS_HEAT,      HS_MAX_ERROR,
                                                  HS_FINAL_ERROR,     HS_WORK,      HS_TRACE_X,
                                                  HS_TRACE_TRUE_HEAT, HS_TRACE_HEAT};
    const struct hs_outputs *outputs = path->outputs;
    const size_t in_reference = count_nans(path, HS_REFERENCE_X_END, 0, 1) +
                                count_nans(path, HS_REFERENCE_HEAT, 0, 1) +
                                count_nans(path, HS_REFERENCE_WORK, 0, 1);
    bool stray = count_nans(path, HS_X_START, 0, 1) > 0 || in_reference % 3 != 0;
    for (size_t run = 0; run < outputs->coarse_count; run++) {
        size_t nans = 0;
        for (size_t i = 0; i < HS_COUNT(of_coarse_run); i++)
            nans += count_nans(path, of_coarse_run[i], run, outputs->coarse_count);
        const bool has_diverged = !count_nans(path, HS_DIVERGED_AT, run, outputs->coarse_count);
        stray |=
            !has_diverged && (nans > 0 || (in_reference && outputs->coarse[run] == HS_SAMPLED));
    }
    for (size_t probe = 0; probe < outputs->probe_count; probe++)
        stray |= count_nans(path, HS_MOMENT_ERROR, probe, outputs->probe_count) == 1;
    return stray;
}

static void judge_by_nans(struct hs_tile *tile, const struct hs_outputs *outputs)
{
    const struct hs_region region = tile->region;
    for (size_t i = 0; i < region.task_count * region.path_count; i++) {
        const struct path path = {tile, outputs, region.first_task + i / region.path_count,
                                  region.first_path + i % region.path_count};
        if (tile->states[i] == HS_PATH_SOUND && has_stray_nan(&path))
            tile->states[i] = HS_PATH_DAMAGED;
    }
}

static bool judge_by_checksums(struct hs_tile *tile, const struct hs_store *store, uint64_t *sums,
                               struct hs_error *error)
{
    const size_t paths = tile->region.task_count * tile->region.path_count;
    uint32_t *stored = (uint32_t *)(sums + paths);
    if (!hs_store_read_array(store, HS_CHECKSUM, tile->region, stored, error))
        return false;
    hs_checksum_start(sums, tile->region);
    for (enum hs_field field = 0; field < HS_FIELD_COUNT; field++)
        if (tile->fields[field])
            hs_checksum_add(sums, tile->region, &store->campaign->outputs, field,
                            tile->fields[field]);
    for (size_t i = 0; i < paths; i++)
        if (tile->states[i] == HS_PATH_SOUND && stored[i] != hs_checksum_end(sums[i]))
            tile->states[i] = HS_PATH_DAMAGED;
    return true;
}

static bool read_fields(struct hs_tile *tile, const struct hs_store *store, double *values,
                        struct hs_error *error)
{
    const struct hs_outputs *outputs = &store->campaign->outputs;
    for (enum hs_field field = 0; field < HS_FIELD_COUNT; field++) {
        const struct hs_region kept = hs_kept_region(outputs, field, tile->region);
        if (!hs_store_has(store, field))
            continue;
        if (!hs_store_read(store, field, HS_ALL_ROWS, kept, values, error))
            return false;
        tile->fields[field] = values;
        values += kept.task_count * hs_field_rows(outputs, field) * kept.path_count;
    }
    return true;
}

bool hs_tile_read(struct hs_tile *tile, const struct hs_store *store, struct hs_region region,
                  struct hs_error *error)
{
    const struct hs_outputs *outputs = &store->campaign->outputs;
    const size_t paths = region.task_count * region.path_count;
    const size_t values =
        region.task_count * values_of(outputs, region.first_path, region.path_count);
    /* The values, the computed checksums, the stored ones, and the states. */
    const size_t bytes =
        values * sizeof(double) + paths * (sizeof(uint64_t) + sizeof(uint32_t) + 1);
    if (bytes > tile->bytes) {
        hs_tile_free(tile);
        tile->memory = hs_allocate(bytes, 1, error);
        if (!tile->memory)
            return false;
        tile->bytes = bytes;
    }
    tile->region = region;
    tile->states = (uint8_t *)tile->memory + bytes - paths;
    memset(tile->fields, 0, sizeof tile->fields);

    /* The flags come before the values that they vouch for: the file may be growing. */
    if (!hs_store_read_array(store, HS_DONE, region, tile->states, error))
        return false;
    bool is_empty = true;
    for (size_t i = 0; i < paths; i++) {
        is_empty &= tile->states[i] == HS_PATH_MISSING;
        tile->states[i] = (uint8_t)hs_fewer(tile->states[i], HS_PATH_DAMAGED);
    }
    if (is_empty)
        return true;
    if (!read_fields(tile, store, tile->memory, error))
        return false;
    if (hs_store_has_checksums(store))
        return judge_by_checksums(tile, store, (uint64_t *)tile->memory + values, error);
    judge_by_nans(tile, outputs);
    return true;
}

void hs_tile_free(struct hs_tile *tile)
{
    free(tile->memory);
    *tile = (struct hs_tile){0};
}
