/* Finding the paths of a result file that are marked as done, but are not as they were computed. */
#ifndef HS_STORE_DAMAGE_H
#define HS_STORE_DAMAGE_H

#include "store/store.h"

enum {
    HS_CHECK_TILE_VALUES = 1 << 17 /* a tile of this size stays in the processor's cache */
};

struct hs_path_count {
    size_t paths, sound, damaged;
};

/* Reads the whole file. From then on, hs_store_read_done marks just the paths found sound now. */
bool hs_store_check_paths(struct hs_store *store, struct hs_path_count *count,
                          struct hs_error *error);

struct hs_notice {
    char text[160];
};

/* What a reader says of so many damaged paths. */
struct hs_notice hs_damage_notice(size_t damaged);

#endif
