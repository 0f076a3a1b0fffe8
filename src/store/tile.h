/* A rectangle of a result file in memory, with a verdict on each of its paths. */
#ifndef HS_STORE_TILE_H
#define HS_STORE_TILE_H

#include "store/store.h"

/* A cut of a whole file into rectangles, numbered in the file's order. None splits a block. */
struct hs_tiling {
    size_t tasks, paths;  /* of the file */
    size_t height, width; /* of a tile */
    size_t columns, count;
};

/* Tiles have about this many values, and more only where one block has. */
struct hs_tiling hs_tiling_of(const struct hs_campaign *campaign, size_t values);

struct hs_region hs_tile_region(const struct hs_tiling *tiling, size_t number);

static inline size_t hs_tile_number(const struct hs_tiling *tiling, size_t task, size_t path)
{
    return task / tiling->height * tiling->columns + path / tiling->width;
}

enum hs_path_state {
    HS_PATH_MISSING,
    HS_PATH_SOUND,
    HS_PATH_DAMAGED, /* marked as done, but not as it was computed */
};

/* Start with a zeroed one. */
struct hs_tile {
    struct hs_region region;
    uint8_t *states; /* [task][path] */
    /* Each [task][row][path]. NULL for a field that the file lacks, or if no path is done. */
    const double *fields[HS_FIELD_COUNT];
    void *memory;
    size_t bytes;
};

bool hs_tile_read(struct hs_tile *tile, const struct hs_store *store, struct hs_region region,
                  struct hs_error *error);

/* These two count tasks and paths as the file does. The row goes on to the tile's last path. */
static inline const uint8_t *hs_tile_states(const struct hs_tile *tile, size_t task, size_t path)
{
    const struct hs_region region = tile->region;
    return tile->states + (task - region.first_task) * region.path_count + path - region.first_path;
}

struct hs_tile_rows {
    const double *first; /* NULL if the tile has none for this path */
    size_t stride;
};

struct hs_tile_rows hs_tile_rows(const struct hs_tile *tile, const struct hs_outputs *outputs,
                                 enum hs_field field, size_t task, size_t path);

void hs_tile_free(struct hs_tile *tile);

#endif
