/* The tiles that were last read, for taking blocks from files in the order of a schedule. That
 * moves through up to a bundle's worth of places at once, each by small steps. */
#ifndef HS_STORE_TILE_CACHE_H
#define HS_STORE_TILE_CACHE_H

#include "store/tile.h"

enum {
    HS_CACHED_TILES = 72,
    HS_CACHED_TILE_VALUES = 1 << 15,
};

/* The caller numbers the files. */
struct hs_tile_key {
    size_t file, tile;
};

/* Start with a zeroed one. */
struct hs_tile_cache {
    struct hs_cached_tile {
        struct hs_tile_key key;
        size_t last_use; /* 0 if it holds nothing */
        struct hs_tile tile;
    } slots[HS_CACHED_TILES];
    size_t uses;
};

/* NULL if it is not there. A tile lasts until the next is loaded. */
const struct hs_tile *hs_tile_cache_find(struct hs_tile_cache *cache, struct hs_tile_key key);

const struct hs_tile *hs_tile_cache_load(struct hs_tile_cache *cache, struct hs_tile_key key,
                                         const struct hs_store *store,
                                         const struct hs_tiling *tiling, struct hs_error *error);

void hs_tile_cache_free(struct hs_tile_cache *cache);

#endif
