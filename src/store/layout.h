/* The shapes of a result file's datasets, and ways to cut them up. */
#ifndef HS_STORE_LAYOUT_H
#define HS_STORE_LAYOUT_H

#include "base/text.h"
#include "store/store.h"

/* An *array* is a dataset with a value for each path: a field, the checksums, or the `done` flags.
 */
enum {
    HS_CHECKSUM = HS_FIELD_COUNT,
    HS_DONE,
    HS_ARRAY_COUNT,
    HS_MAX_RANK = HS_MAX_INNER_DIMENSIONS + 2,
    /* Each array starts a page, so that the loss of a page of results costs no metadata. */
    HS_PAGE_BYTES = 4096,
};

struct hs_shape {
    const char *name, *long_name;
    int rank;
    enum hs_dimension dimensions[HS_MAX_RANK];
};

/* Where an array lies in the file. */
struct hs_span {
    size_t offset, bytes;
};

struct hs_shape hs_array_shape(int array);

size_t hs_array_value_size(int array);

/* The number of values; 0 for an array that this campaign does not keep. */
size_t hs_array_size(const struct hs_campaign *campaign, int array);

/* True for the arrays that the first files lack, and are whole without. */
bool hs_array_is_optional(int array);

/* What a file calls an array: its name, after an underscore if a swept parameter has that too. */
struct hs_word hs_array_name(const struct hs_campaign *campaign, int array);

size_t hs_extent(const struct hs_campaign *campaign, enum hs_dimension dimension);

/* The number of values. A file has no dataset for which this is 0. */
size_t hs_shape_size(const struct hs_campaign *campaign, const struct hs_shape *shape);

/* Every task and path. */
struct hs_region hs_whole_region(const struct hs_campaign *campaign);

/* The part of a region for which a field is kept: traces end with the recorded paths. */
struct hs_region hs_kept_region(const struct hs_outputs *outputs, enum hs_field field,
                                struct hs_region region);

/* Steps through a region in the file's order, by tiles of at most `capacity` paths in all. Start
 * with a zeroed tile. False after the last. */
bool hs_next_tile(struct hs_region whole, size_t capacity, struct hs_region *tile);

static inline size_t hs_fewer(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* For numbers: false for NaN. */
static inline bool hs_same_bits(double a, double b)
{
    return a == b && !signbit(a) == !signbit(b);
}

#endif
