/* What the store asks of the file system itself: names, room, and durability. */
#ifndef HS_STORE_DISK_H
#define HS_STORE_DISK_H

#include <limits.h>

#include "base/error.h"

struct hs_path {
    char text[PATH_MAX];
};

/* Sets "cannot ACTION PATH: CAUSE" from an errno, with the remedy if there is one. Always false. */
bool hs_disk_failure(int number, const char *action, const char *path, struct hs_error *error);

/* The absolute name, with every link followed, and then the suffix. Only the folder need exist. */
bool hs_resolve_path(const char *path, const char *suffix, struct hs_path *resolved,
                     struct hs_error *error);

bool hs_same_file(const char *first, const char *second);

bool hs_disk_is_full(const char *path);

/* Fails if this process may not write so far into a file. */
bool hs_check_size_limit(const char *path, double bytes, struct hs_error *error);

/* Fails if the disk that holds `place`, a file or a folder, has not so much free. Writes nothing.
 */
bool hs_check_free_space(const char *place, const char *name, double bytes, struct hs_error *error);

/* Fails if the open, empty file `draft` cannot grow to this size. Messages call it `path`. */
bool hs_check_room(int descriptor, const char *draft, const char *path, double bytes,
                   struct hs_error *error);

/* Makes this host read a file afresh from its server: what other hosts wrote may be missing from
 * the pages that it has cached. Does nothing on a local disk, which has only the one cache. */
void hs_drop_cached_pages(const char *path);

/* Removes the small files that Open MPI leaves beside a result when it is killed. Only for the
 * holder of the result's lock. */
void hs_remove_mpi_files(const char *path);

/* Renames a file within its folder, so that the new name outlasts a power cut. */
bool hs_rename_durably(const char *from, const char *to, struct hs_error *error);

#endif
