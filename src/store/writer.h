/* One rank's writes to a claimed result file.
 *
 * Blocks are gathered and written in batches: first their values and checksums, then a sync, then
 * their `done` flags. So a flag never reaches the disk ahead of what it vouches for. */
#ifndef HS_STORE_WRITER_H
#define HS_STORE_WRITER_H

#include "store/store.h"

struct hs_writer;

struct hs_write_costs {
    size_t writes, bytes;
    double write_seconds, sync_seconds, checksum_seconds;
};

/* If `shared`, this is collective over MPI_COMM_WORLD, and it fails on every rank or on none.
 * Otherwise it needs no MPI. The campaign must outlive the writer. A lone process cannot open
 * a writer while it has the file open for reading. */
struct hs_writer *hs_writer_open(const char *path, const struct hs_campaign *campaign, bool shared,
                                 struct hs_error *error);

/* Copies a block, and writes the batch if that fills it. */
bool hs_writer_add(struct hs_writer *writer, const struct hs_block *block, struct hs_error *error);

/* The same for those of some paths of a block that the file lacks, and counts them. */
bool hs_writer_add_missing(struct hs_writer *writer, const struct hs_block *block, uint32_t paths,
                           size_t *count, struct hs_error *error);

/* Writes the batch if it has waited long enough. Call it often. */
bool hs_writer_flush_if_due(struct hs_writer *writer, struct hs_error *error);

/* Writes the batch now, and syncs its flags too. */
bool hs_writer_flush(struct hs_writer *writer, struct hs_error *error);

struct hs_write_costs hs_writer_costs(const struct hs_writer *writer);

/* Drops what was not flushed. Collective if the opening was. Safe on NULL. */
bool hs_writer_close(struct hs_writer *writer, struct hs_error *error);

/* The bytes that the file of this campaign takes. */
double hs_result_size(const struct hs_campaign *campaign);

#endif
