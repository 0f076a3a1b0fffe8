#include "store/writer.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/clock.h"
#include "base/lanes.h"
#include "store/batch.h"
#include "store/checksum.h"
#include "store/disk.h"
#include "store/file.h"
#include "store/sharing.h"

enum {
    MAX_UNFLAGGED = 4 * HS_BATCH_BLOCKS,
    MAX_UNSYNCED_BYTES = 32 << 20, /* bounds the sync of a clean stop */
    FLAG_PIECE = 1 << 16,
};

/* The pause between flushes, in seconds, is this many times the last sync, within these bounds. */
static const double pause_per_sync = 20;
static const double shortest_pause = 1;
static const double longest_pause = 60;

struct hs_writer {
    struct hs_store *store;
    int descriptor; /* for syncing: MPI-IO's own sync is collective */
    int folder;     /* see hs_open_shared */
    bool failed;    /* after which nothing is vouched for */
    double due;
    struct hs_write_costs costs;
    size_t unsynced_bytes;
    size_t unflagged_count;
    struct hs_region unflagged[MAX_UNFLAGGED]; /* their values are written, but maybe not synced */
    uint8_t ones[FLAG_PIECE];
    struct hs_batch batch;
};

static bool open_descriptor(struct hs_writer *writer, const char *path, struct hs_error *error)
{
    struct stat status;
    writer->folder = -1;
    hs_drop_cached_pages(path);
    writer->descriptor = open(path, O_RDWR | O_CLOEXEC);
    if (writer->descriptor < 0 || fstat(writer->descriptor, &status) != 0)
        return hs_disk_failure(errno, "write", path, error);
    return hs_check_size_limit(path, (double)status.st_size, error);
}

static bool attach(struct hs_writer *writer, const char *path, const struct hs_campaign *campaign,
                   bool shared, struct hs_error *error)
{
    const hid_t file =
        shared ? hs_open_shared(path, &writer->folder, error) : hs_h5_open_alone(path, error);
    if (file < 0)
        return false;
    struct hs_store *store = hs_store_attach(path, campaign, file, error);
    if (!shared || hs_all_ready(store != NULL, error))
        writer->store = store;
    if (!shared && !store)
        hs_h5_release(file);
    return writer->store != NULL;
}

struct hs_writer *hs_writer_open(const char *path, const struct hs_campaign *campaign, bool shared,
                                 struct hs_error *error)
{
    struct hs_writer *writer = hs_allocate(1, sizeof *writer, error);
    const bool ready = writer && open_descriptor(writer, path, error);
    const bool all_ready = shared ? hs_all_ready(ready, error) : ready;
    if (!ready || !all_ready || !attach(writer, path, campaign, shared, error)) {
        hs_writer_close(writer, error);
        return NULL;
    }
    writer->batch.outputs = &campaign->outputs;
    writer->due = hs_now() + shortest_pause;
    memset(writer->ones, 1, sizeof writer->ones);
    return writer;
}

static bool put(struct hs_writer *writer, int array, struct hs_region region, const void *values,
                struct hs_error *error)
{
    const size_t rows = array < HS_FIELD_COUNT ? hs_field_rows(writer->batch.outputs, array) : 1;
    const size_t bytes = region.task_count * rows * region.path_count * hs_array_value_size(array);
    if (bytes == 0 || !writer->store->arrays[array])
        return true;
    const double start = hs_now();
    writer->failed |= !hs_store_write(writer->store, array, region, values, error);
    writer->costs.write_seconds += hs_now() - start;
    writer->costs.writes++;
    writer->costs.bytes += bytes;
    writer->unsynced_bytes += bytes;
    return !writer->failed;
}

static bool write_rectangle(struct hs_writer *writer, const struct hs_rectangle *rectangle,
                            struct hs_error *error)
{
    struct hs_batch *batch = &writer->batch;
    const struct hs_region region = rectangle->region;
    hs_checksum_start(batch->sums, region);
    for (enum hs_field field = 0; field < HS_FIELD_COUNT; field++) {
        const double *values = hs_batch_gather(batch, rectangle, field);
        if (!hs_store_has(writer->store, field))
            continue;
        const double start = hs_now();
        hs_checksum_add(batch->sums, region, batch->outputs, field, values);
        writer->costs.checksum_seconds += hs_now() - start;
        if (!put(writer, field, hs_kept_region(batch->outputs, field, region), values, error))
            return false;
    }
    uint32_t *checksums = (uint32_t *)batch->gathered;
    for (size_t i = 0; i < region.task_count * region.path_count; i++)
        checksums[i] = hs_checksum_end(batch->sums[i]);
    return put(writer, HS_CHECKSUM, region, checksums, error);
}

static bool write_values(struct hs_writer *writer, struct hs_error *error)
{
    for (struct hs_rectangle rectangle = {0}; hs_batch_next(&writer->batch, &rectangle);) {
        if (!write_rectangle(writer, &rectangle, error))
            return false;
        writer->unflagged[writer->unflagged_count++] = rectangle.region;
    }
    return true;
}

static bool sync_file(struct hs_writer *writer, struct hs_error *error)
{
    const double start = hs_now();
    /* A second sync would succeed, though the pages that the first one lost are gone. */
    writer->failed |= fdatasync(writer->descriptor) != 0;
    if (writer->failed)
        return hs_disk_failure(errno, "write", writer->store->path, error);
    const double seconds = hs_now() - start;
    writer->costs.sync_seconds += seconds;
    writer->due = hs_now() + fmin(fmax(pause_per_sync * seconds, shortest_pause), longest_pause);
    writer->unsynced_bytes = 0;
    return true;
}

static bool write_flags(struct hs_writer *writer, struct hs_error *error)
{
    for (size_t i = 0; i < writer->unflagged_count; i++)
        for (struct hs_region tile = {0}; hs_next_tile(writer->unflagged[i], FLAG_PIECE, &tile);)
            if (!put(writer, HS_DONE, tile, writer->ones, error))
                return false;
    writer->unflagged_count = 0;
    return true;
}

static bool is_sound(const struct hs_writer *writer, struct hs_error *error)
{
    return !writer->failed ||
           HS_FAIL(error, "cannot write %s: an earlier write failed", writer->store->path);
}

static bool flush(struct hs_writer *writer, struct hs_error *error)
{
    return is_sound(writer, error) && write_values(writer, error) &&
           (writer->unflagged_count == 0 ||
            (sync_file(writer, error) && write_flags(writer, error)));
}

static bool make_room(struct hs_writer *writer, struct hs_error *error)
{
    if (writer->unsynced_bytes >= MAX_UNSYNCED_BYTES ||
        writer->unflagged_count + 2 * HS_BATCH_BLOCKS > MAX_UNFLAGGED)
        return flush(writer, error);
    return write_values(writer, error);
}

static bool add_part(struct hs_writer *writer, const struct hs_block *block, size_t first,
                     size_t count, struct hs_error *error)
{
    return is_sound(writer, error) &&
           (hs_batch_has_room(&writer->batch, block) || make_room(writer, error)) &&
           hs_batch_add(&writer->batch, block, first, count, error);
}

bool hs_writer_add(struct hs_writer *writer, const struct hs_block *block, struct hs_error *error)
{
    return add_part(writer, block, 0, block->path_count, error);
}

bool hs_writer_add_missing(struct hs_writer *writer, const struct hs_block *block, uint32_t paths,
                           size_t *count, struct hs_error *error)
{
    uint8_t done[HS_LANES];
    const struct hs_region row = {block->task, 1, block->first_path, block->path_count};
    if (!hs_store_read_done(writer->store, row, done, error))
        return false;
    for (size_t first = 0, end = 0; first < block->path_count; first = ++end) {
        while (end < block->path_count && paths >> end & 1 && !done[end])
            end++;
        if (end > first && !add_part(writer, block, first, end - first, error))
            return false;
        *count += end - first;
    }
    return true;
}

bool hs_writer_flush_if_due(struct hs_writer *writer, struct hs_error *error)
{
    return writer->batch.count == 0 || hs_now() < writer->due || flush(writer, error);
}

bool hs_writer_flush(struct hs_writer *writer, struct hs_error *error)
{
    return flush(writer, error) && (writer->unsynced_bytes == 0 || sync_file(writer, error));
}

struct hs_write_costs hs_writer_costs(const struct hs_writer *writer)
{
    return writer->costs;
}

bool hs_writer_close(struct hs_writer *writer, struct hs_error *error)
{
    if (!writer)
        return true;
    const bool closed = hs_store_detach(writer->store, error);
    if (writer->descriptor >= 0)
        close(writer->descriptor);
    if (writer->folder >= 0)
        close(writer->folder);
    hs_batch_free(&writer->batch);
    free(writer);
    return closed;
}
