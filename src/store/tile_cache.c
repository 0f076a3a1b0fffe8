#include "store/tile_cache.h"

enum {
    MOST_BYTES = 24 << 20 /* only long traces come near it */
};

const struct hs_tile *hs_tile_cache_find(struct hs_tile_cache *cache, struct hs_tile_key key)
{
    for (struct hs_cached_tile *slot = cache->slots; slot < cache->slots + HS_CACHED_TILES; slot++)
        if (slot->last_use && slot->key.tile == key.tile && slot->key.file == key.file) {
            slot->last_use = ++cache->uses;
            return &slot->tile;
        }
    return NULL;
}

/* The slot that has waited longest; but one that has its memory already, once there is enough. */
static struct hs_cached_tile *spare_slot(struct hs_tile_cache *cache)
{
    size_t bytes = 0;
    for (size_t i = 0; i < HS_CACHED_TILES; i++)
        bytes += cache->slots[i].tile.bytes;
    struct hs_cached_tile *oldest = cache->slots;
    for (struct hs_cached_tile *slot = cache->slots; slot < cache->slots + HS_CACHED_TILES; slot++)
        if (slot->last_use < oldest->last_use && (bytes < MOST_BYTES || slot->tile.bytes))
            oldest = slot;
    return oldest;
}

const struct hs_tile *hs_tile_cache_load(struct hs_tile_cache *cache, struct hs_tile_key key,
                                         const struct hs_store *store,
                                         const struct hs_tiling *tiling, struct hs_error *error)
{
    struct hs_cached_tile *slot = spare_slot(cache);
    const bool ok = hs_tile_read(&slot->tile, store, hs_tile_region(tiling, key.tile), error);
    slot->key = key;
    slot->last_use = ok ? ++cache->uses : 0;
    return ok ? &slot->tile : NULL;
}

void hs_tile_cache_free(struct hs_tile_cache *cache)
{
    for (size_t i = 0; i < HS_CACHED_TILES; i++)
        hs_tile_free(&cache->slots[i].tile);
}
