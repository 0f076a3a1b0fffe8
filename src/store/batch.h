/* Blocks that wait in memory, and their joining into rectangles that take few writes. */
#ifndef HS_STORE_BATCH_H
#define HS_STORE_BATCH_H

#include "store/layout.h"

enum {
    HS_BATCH_BLOCKS = 1 << 12
};

/* Start with all but `outputs` zeroed. */
struct hs_batch {
    const struct hs_outputs *outputs;
    size_t count;
    struct hs_block blocks[HS_BATCH_BLOCKS];
    size_t used, capacity; /* of each of these, in values */
    double *values, *gathered;
    uint64_t *sums; /* room for the checksums of any rectangle */
};

/* Consecutive blocks of a sorted batch, which cover a region exactly. */
struct hs_rectangle {
    struct hs_region region;
    size_t first, end;
};

/* An empty batch has room for any block. */
bool hs_batch_has_room(const struct hs_batch *batch, const struct hs_block *block);

/* Copies `count` of the block's paths, from its `first`. */
bool hs_batch_add(struct hs_batch *batch, const struct hs_block *block, size_t first, size_t count,
                  struct hs_error *error);

/* Steps through rectangles that together hold every block. Start with a zeroed one. After the last
 * this is false, and the batch is empty. */
bool hs_batch_next(struct hs_batch *batch, struct hs_rectangle *rectangle);

/* A field as values[task][row][path], valid until the next call. Ask for each field once, in order.
 */
const double *hs_batch_gather(struct hs_batch *batch, const struct hs_rectangle *rectangle,
                              enum hs_field field);

void hs_batch_free(struct hs_batch *batch);

#endif
