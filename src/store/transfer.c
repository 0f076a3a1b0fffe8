/* Moves rectangles of tasks and paths between memory and an open file. */
#include "store/file.h"

static struct hs_h5_part select_region(const struct hs_store *store, int array, size_t row,
                                       struct hs_region region)
{
    const struct hs_shape shape = hs_array_shape(array);
    const int last = shape.rank - 1;
    size_t indices[HS_MAX_INNER_DIMENSIONS] = {0};
    if (row != HS_ALL_ROWS)
        hs_row_indices(&store->campaign->outputs, array, row, indices);

    hsize_t start[HS_MAX_RANK] = {region.first_task};
    hsize_t count[HS_MAX_RANK] = {region.task_count};
    for (int i = 1; i < last; i++) {
        start[i] = indices[i - 1];
        count[i] = row == HS_ALL_ROWS ? hs_extent(store->campaign, shape.dimensions[i]) : 1;
    }
    start[last] = region.first_path;
    count[last] = region.path_count;
    return hs_h5_select(store->arrays[array], start, count);
}

hid_t hs_array_type(int array)
{
    return array == HS_DONE       ? H5T_NATIVE_UINT8
           : array == HS_CHECKSUM ? H5T_NATIVE_UINT32
                                  : H5T_NATIVE_DOUBLE;
}

static bool is_empty(const struct hs_store *store, int array, struct hs_region region)
{
    return !store->arrays[array] || region.task_count == 0 || region.path_count == 0;
}

static bool read_array(const struct hs_store *store, int array, size_t row, struct hs_region region,
                       void *values, struct hs_error *error)
{
    if (is_empty(store, array, region))
        return true;
    const struct hs_h5_part part = select_region(store, array, row, region);
    const herr_t result = H5Dread(store->arrays[array], hs_array_type(array), part.in_memory,
                                  part.in_file, H5P_DEFAULT, values);
    const bool ok = hs_h5_check(result, "read", store->path, error);
    hs_h5_deselect(part);
    return ok;
}

/* HDF5's default transfer is independent, and hands MPI-IO one unbroken run of bytes at a time. So
 * no layer has a gap to fill by reading and rewriting the bytes of another rank. */
bool hs_store_write(struct hs_store *store, int array, struct hs_region region, const void *values,
                    struct hs_error *error)
{
    if (is_empty(store, array, region))
        return true;
    const struct hs_h5_part part = select_region(store, array, HS_ALL_ROWS, region);
    const herr_t result = H5Dwrite(store->arrays[array], hs_array_type(array), part.in_memory,
                                   part.in_file, H5P_DEFAULT, values);
    const bool ok = hs_h5_check(result, "write", store->path, error);
    hs_h5_deselect(part);
    return ok;
}

bool hs_store_read(const struct hs_store *store, enum hs_field field, size_t row,
                   struct hs_region region, double *values, struct hs_error *error)
{
    if (store->arrays[field])
        return read_array(store, field, row, region, values, error);
    const size_t rows = hs_field_rows(&store->campaign->outputs, field);
    const size_t count =
        region.task_count * region.path_count * (row == HS_ALL_ROWS ? rows : rows > 0);
    for (size_t i = 0; i < count; i++)
        values[i] = NAN;
    return true;
}

bool hs_store_read_array(const struct hs_store *store, int array, struct hs_region region,
                         void *values, struct hs_error *error)
{
    return read_array(store, array, HS_ALL_ROWS, region, values, error);
}

bool hs_store_read_done(const struct hs_store *store, struct hs_region region, uint8_t *done,
                        struct hs_error *error)
{
    if (!store->sound && !hs_store_read_array(store, HS_DONE, region, done, error))
        return false;
    for (size_t task = region.first_task; task < region.first_task + region.task_count; task++)
        for (size_t path = 0; path < region.path_count; path++, done++) {
            const size_t bit = task * store->campaign->paths + region.first_path + path;
            *done = store->sound ? store->sound[bit / 8] >> bit % 8 & 1 : *done == 1;
        }
    return true;
}
