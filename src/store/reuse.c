#include "store/reuse.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "store/disk.h"
#include "store/layout.h"
#include "store/match.h"
#include "store/stop.h"
#include "store/writer.h"

enum {
    TILE_VALUES = 1 << 19
};

/* An old file is read a tile at a time, in its own order. */
struct copier {
    const struct hs_store *source;
    const struct hs_outputs *old, *now;
    struct hs_match *match;
    struct hs_writer *writer;
    struct hs_error *error;
    size_t copied;

    struct hs_region tile;
    size_t *tasks;             /* the new task for each of the tile's */
    uint8_t *wanted, *present; /* [task][path]: to be copied; done in the new file */
    double *values, *block;    /* the tile, field after field; one run of its paths */
    const double *fields[HS_FIELD_COUNT];
    size_t *old_rows; /* for each new row of each field */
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

const char *hs_reuse_obstacle(const struct hs_store *old, const struct hs_campaign *campaign)
{
    struct hs_error unused;
    if (!hs_campaign_same_model(hs_store_campaign(old), campaign, unused.message,
                                sizeof unused.message))
        return "the same model";
    struct hs_match *match = hs_match_new(hs_store_campaign(old), campaign, &unused);
    const char *obstacle = match ? hs_match_obstacle(match) : "a campaign that fits in memory";
    free(match);
    return obstacle;
}

bool hs_check_reusable(const struct hs_claim_request *request, struct hs_error *error)
{
    for (size_t i = 0; i < request->reuse_count; i++) {
        const char *path = request->reuse[i];
        struct hs_store *source = open_source(path, request->campaign, error);
        if (!source)
            return false;
        const bool is_replaced = request->force && hs_same_file(path, request->path);
        const char *obstacle = is_replaced ? hs_reuse_obstacle(source, request->campaign) : NULL;
        hs_store_close(source);
        if (obstacle)
            return HS_REFUSE(error,
                             "--force would replace %s, and none of its paths can be reused: it "
                             "lacks %s. Name another file with -o, or leave out --reuse",
                             path, obstacle);
    }
    return true;
}

/* Reads the new file's flags for the tile, by runs of tasks that are neighbours there too. */
static bool read_present(struct copier *copier)
{
    const struct hs_region tile = copier->tile;
    memset(copier->present, 1, tile.task_count * tile.path_count);
    for (size_t i = 0, count = 1; i < tile.task_count; i += count, count = 1) {
        if (copier->tasks[i] == HS_NO_MATCH)
            continue;
        while (i + count < tile.task_count && copier->tasks[i + count] == copier->tasks[i] + count)
            count++;
        const struct hs_region run = {copier->tasks[i], count, tile.first_path, tile.path_count};
        if (!hs_store_read_done(hs_writer_store(copier->writer), run,
                                copier->present + i * tile.path_count, copier->error))
            return false;
    }
    return true;
}

static bool choose_paths(struct copier *copier, size_t *count)
{
    const struct hs_region tile = copier->tile;
    for (size_t i = 0; i < tile.task_count; i++)
        copier->tasks[i] = hs_match_task(copier->match, tile.first_task + i);
    if (!read_present(copier) ||
        !hs_store_read_done(copier->source, tile, copier->wanted, copier->error))
        return false;
    for (size_t i = 0; i < tile.task_count * tile.path_count; i++) {
        copier->wanted[i] = copier->wanted[i] && !copier->present[i] &&
                            hs_match_path(copier->match, tile.first_path + i % tile.path_count);
        *count += copier->wanted[i];
    }
    return true;
}

/* The old rows of a field, if the new campaign has a use for it. */
static size_t rows_to_read(const struct copier *copier, enum hs_field field)
{
    return hs_field_rows(copier->now, field) ? hs_field_rows(copier->old, field) : 0;
}

static bool read_tile(struct copier *copier)
{
    double *values = copier->values;
    for (enum hs_field field = 0; field < HS_FIELD_COUNT; field++) {
        const struct hs_region region = hs_kept_region(copier->old, field, copier->tile);
        const size_t rows = rows_to_read(copier, field);
        if (rows > 0 &&
            !hs_store_read(copier->source, field, HS_ALL_ROWS, region, values, copier->error))
            return false;
        copier->fields[field] = values;
        values += region.task_count * rows * region.path_count;
    }
    return true;
}

/* Copies `count` paths from a place in the tile. */
static bool copy_run(struct copier *copier, size_t task, size_t path, size_t count)
{
    const struct hs_block block = {copier->tasks[task], copier->tile.first_path + path, count,
                                   copier->block};
    double *next = block.values;
    const size_t *old_row = copier->old_rows;
    for (enum hs_field field = 0; field < HS_FIELD_COUNT; field++) {
        const size_t width = hs_block_width(copier->now, &block, field);
        const size_t rows = hs_field_rows(copier->now, field);
        const size_t first_row = task * hs_field_rows(copier->old, field);
        const size_t old_width = hs_kept_region(copier->old, field, copier->tile).path_count;
        const bool is_known = hs_field_rows(copier->old, field) > 0;
        for (size_t row = 0; row < rows; row++)
            for (size_t i = 0; i < width; i++)
                *next++ =
                    is_known
                        ? copier->fields[field][(first_row + old_row[row]) * old_width + path + i]
                        : NAN;
        old_row += rows;
    }
    return hs_writer_add(copier->writer, &block, copier->error);
}

static bool copy_tile(struct copier *copier)
{
    size_t count = 0;
    if (!choose_paths(copier, &count) || (count > 0 && !read_tile(copier)))
        return false;
    const size_t width = copier->tile.path_count;
    for (size_t task = 0; task < copier->tile.task_count; task++) {
        const uint8_t *wanted = copier->wanted + task * width;
        for (size_t path = 0, end = 0; path < width; path = ++end) {
            while (end < width && wanted[end])
                end++;
            if (end > path && !copy_run(copier, task, path, end - path))
                return false;
        }
    }
    copier->copied += count;
    return true;
}

/* Returns how many paths a tile may have, or 0 on failure. */
static size_t equip(struct copier *copier)
{
    size_t old_rows = 0;
    size_t rows = 0;
    for (enum hs_field field = 0; field < HS_FIELD_COUNT; field++) {
        old_rows += rows_to_read(copier, field);
        rows += hs_field_rows(copier->now, field);
    }
    const size_t capacity = 1 + TILE_VALUES / (1 + old_rows);
    copier->tasks = hs_allocate(capacity + rows, sizeof(size_t), copier->error);
    copier->wanted = hs_allocate(capacity, 2, copier->error);
    copier->values = hs_allocate(capacity * (old_rows + rows), sizeof(double), copier->error);
    if (!copier->tasks || !copier->wanted || !copier->values)
        return 0;
    copier->present = copier->wanted + capacity;
    copier->block = copier->values + capacity * old_rows;
    size_t *old_row = copier->old_rows = copier->tasks + capacity;
    for (enum hs_field field = 0; field < HS_FIELD_COUNT; field++)
        for (size_t row = 0; row < hs_field_rows(copier->now, field); row++)
            *old_row++ = hs_match_row(copier->match, field, row);
    return capacity;
}

static bool copy_tiles(struct copier *copier, const struct hs_claim_request *request)
{
    struct hs_error *error = copier->error;
    const size_t capacity = equip(copier);
    bool ok = capacity > 0;
    struct hs_region whole = hs_whole_region(hs_store_campaign(copier->source));
    whole.path_count = hs_fewer(whole.path_count, request->campaign->paths);
    while (ok && hs_next_tile(whole, capacity, &copier->tile))
        ok = hs_claim_may_go_on(request, error) && copy_tile(copier);
    free(copier->tasks);
    free(copier->wanted);
    free(copier->values);
    /* What was copied before a stop is kept. */
    return (ok || error->status == HS_STOPPED) && hs_writer_flush(copier->writer, error) && ok;
}

static bool copy_file(const char *path, struct hs_writer *writer,
                      const struct hs_claim_request *request, struct hs_claim *claim,
                      struct hs_error *error)
{
    struct hs_store *source = open_source(path, request->campaign, error);
    if (!source)
        return false;
    struct copier copier = {
        .source = source,
        .old = &hs_store_campaign(source)->outputs,
        .now = &request->campaign->outputs,
        .match = hs_match_new(hs_store_campaign(source), request->campaign, error),
        .writer = writer,
        .error = error,
    };
    const char *obstacle = copier.match ? hs_match_obstacle(copier.match) : NULL;
    const bool ok = copier.match && (obstacle || copy_tiles(&copier, request));
    if (obstacle && request->warn)
        request->warn("nothing in %s can be reused: it lacks %s", path, obstacle);
    claim->reused += copier.copied;
    claim->done += copier.copied;
    free(copier.match);
    hs_store_close(source);
    return ok;
}

bool hs_reuse(const char *target, const struct hs_claim_request *request, struct hs_claim *claim,
              struct hs_error *error)
{
    if (request->reuse_count == 0)
        return true;
    struct hs_writer *writer = hs_writer_open(target, request->campaign, false, error);
    bool ok = writer != NULL;
    for (size_t i = 0; ok && i < request->reuse_count; i++)
        ok = hs_same_file(request->reuse[i], target) ||
             copy_file(request->reuse[i], writer, request, claim, error);
    struct hs_error later;
    return hs_writer_close(writer, ok ? error : &later) && ok;
}
