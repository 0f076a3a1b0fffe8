/* An open result file, and reading from it. Reading takes no lock and needs no MPI, so it works on
 * the file of a live run: read `done` first, and trust only the paths that it marks. To leave out
 * damaged ones, see store/damage.h. */
#ifndef HS_STORE_STORE_H
#define HS_STORE_STORE_H

#include "campaign/campaign.h"

enum {
    HS_FORMAT_VERSION = 1
};

struct hs_store;

/* Refuses a file that is foreign, truncated, or of a newer format. */
struct hs_store *hs_store_open(const char *path, struct hs_error *error);

/* Safe on NULL. */
void hs_store_close(struct hs_store *store);

const struct hs_campaign *hs_store_campaign(const struct hs_store *store);

/* False for a field that the campaign does not keep, or that the file is too old to have. */
bool hs_store_has(const struct hs_store *store, enum hs_field field);

bool hs_store_has_checksums(const struct hs_store *store);

/* A digest of the list of runs. It tells a file from an earlier one of the same name. */
uint64_t hs_store_stamp(const struct hs_store *store);

/* A text attribute of the root, to be freed. */
char *hs_store_attribute(const struct hs_store *store, const char *name, struct hs_error *error);

/* Compares the coordinates (dt, seed, rule, trace_time and the rest) with what the file's campaign
 * gives, to the bit, and fails with the first that differs. Each `done` flag must be 0 or 1, too.
 */
bool hs_store_check_coordinates(const struct hs_store *store, struct hs_error *error);

/* A rectangle of tasks and paths. */
struct hs_region {
    size_t first_task, task_count, first_path, path_count;
};

/* A set of the paths of a block has a bit for each. */
static inline uint32_t hs_all_paths(size_t count)
{
    return (uint32_t)((UINT64_C(1) << count) - 1);
}

#define HS_ALL_ROWS SIZE_MAX

/* Reads one row of a field as values[task][path], or HS_ALL_ROWS as values[task][row][path]. A
 * field that the file is too old to have reads as NaN. */
bool hs_store_read(const struct hs_store *store, enum hs_field field, size_t row,
                   struct hs_region region, double *values, struct hs_error *error);

/* Reads done[task][path], each 0 or 1. */
bool hs_store_read_done(const struct hs_store *store, struct hs_region region, uint8_t *done,
                        struct hs_error *error);

#endif
