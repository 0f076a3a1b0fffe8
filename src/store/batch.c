#include "store/batch.h"

#include <stdlib.h>
#include <string.h>

enum {
    BATCH_VALUES = 1 << 19
};

bool hs_batch_has_room(const struct hs_batch *batch, const struct hs_block *block)
{
    return batch->count == 0 ||
           (batch->count < HS_BATCH_BLOCKS &&
            batch->used + hs_block_size(batch->outputs, block) <= batch->capacity);
}

static void copy_part(const struct hs_outputs *outputs, const struct hs_block *part,
                      const struct hs_block *block)
{
    const double *from = block->values + (part->first_path - block->first_path);
    double *to = part->values;
    for (enum hs_field field = 0; field < HS_FIELD_COUNT; field++) {
        const size_t width = hs_block_width(outputs, part, field);
        const size_t stride = hs_block_width(outputs, block, field);
        const size_t rows = hs_field_rows(outputs, field);
        for (size_t row = 0; width > 0 && row < rows; row++, to += width)
            memcpy(to, from + row * stride, width * sizeof *to);
        from += rows * stride;
    }
}

bool hs_batch_add(struct hs_batch *batch, const struct hs_block *block, size_t first, size_t count,
                  struct hs_error *error)
{
    const size_t size = hs_block_size(batch->outputs, block);
    if (size > batch->capacity) {
        const size_t capacity = size > BATCH_VALUES ? size : BATCH_VALUES;
        hs_batch_free(batch);
        batch->values = hs_allocate(2 * capacity, sizeof(double), error);
        const struct hs_block lone = {.first_path = batch->outputs->record_paths, .path_count = 1};
        batch->sums =
            hs_allocate(capacity / hs_block_size(batch->outputs, &lone), sizeof(uint64_t), error);
        if (!batch->values || !batch->sums)
            return false;
        batch->gathered = batch->values + capacity;
        batch->capacity = capacity;
    }
    struct hs_block *copy = &batch->blocks[batch->count++];
    *copy = (struct hs_block){block->task, block->first_path + first, count,
                              batch->values + batch->used};
    if (count == block->path_count)
        memcpy(copy->values, block->values, size * sizeof(double));
    else
        copy_part(batch->outputs, copy, block);
    batch->used += count == block->path_count ? size : hs_block_size(batch->outputs, copy);
    return true;
}

static int in_file_order(const void *first, const void *second)
{
    const struct hs_block *a = first;
    const struct hs_block *b = second;
    if (a->task != b->task)
        return a->task < b->task ? -1 : 1;
    return (a->first_path > b->first_path) - (a->first_path < b->first_path);
}

/* The blocks of one task that follow on from this one with no gap. */
static struct hs_rectangle strip_at(const struct hs_batch *batch, size_t first)
{
    const struct hs_block *start = &batch->blocks[first];
    struct hs_rectangle strip = {{start->task, 1, start->first_path, 0}, first, first};
    while (strip.end < batch->count && batch->blocks[strip.end].task == start->task &&
           batch->blocks[strip.end].first_path == start->first_path + strip.region.path_count)
        strip.region.path_count += batch->blocks[strip.end++].path_count;
    return strip;
}

static bool lies_below(struct hs_region strip, struct hs_region region)
{
    return strip.first_task == region.first_task + region.task_count &&
           strip.first_path == region.first_path && strip.path_count == region.path_count;
}

bool hs_batch_next(struct hs_batch *batch, struct hs_rectangle *rectangle)
{
    if (rectangle->end == batch->count) {
        batch->count = batch->used = 0;
        return false;
    }
    if (rectangle->end == 0)
        qsort(batch->blocks, batch->count, sizeof *batch->blocks, in_file_order);
    *rectangle = strip_at(batch, rectangle->end);
    while (rectangle->end < batch->count) {
        const struct hs_rectangle strip = strip_at(batch, rectangle->end);
        if (!lies_below(strip.region, rectangle->region))
            break;
        rectangle->region.task_count++;
        rectangle->end = strip.end;
    }
    return true;
}

const double *hs_batch_gather(struct hs_batch *batch, const struct hs_rectangle *rectangle,
                              enum hs_field field)
{
    const struct hs_region region = hs_kept_region(batch->outputs, field, rectangle->region);
    const size_t rows = hs_field_rows(batch->outputs, field);
    for (size_t i = rectangle->first; rows > 0 && i < rectangle->end; i++) {
        struct hs_block *block = &batch->blocks[i];
        const size_t width = hs_block_width(batch->outputs, block, field);
        const size_t corner = (block->task - region.first_task) * rows * region.path_count +
                              (block->first_path - region.first_path);
        /* This leaves the block's pointer at its next field. */
        for (size_t row = 0; width > 0 && row < rows; row++, block->values += width)
            memcpy(batch->gathered + corner + row * region.path_count, block->values,
                   width * sizeof(double));
    }
    return batch->gathered;
}

void hs_batch_free(struct hs_batch *batch)
{
    free(batch->values);
    free(batch->sums);
    batch->sums = NULL;
    batch->values = batch->gathered = NULL;
    batch->count = batch->used = batch->capacity = 0;
}
