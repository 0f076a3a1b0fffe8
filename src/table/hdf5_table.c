#include "table/hdf5_table.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "table/hdf5_calls.h"

enum {
    MAX_CHUNK_BYTES = 1 << 28,
    MAX_DEPTH = 16, /* of groups, in the search for a table */
    CACHE_BYTES = 1 << 25,
    CACHE_SLOTS = 10007,
    NAME_SIZE = 128,
};

enum form {
    NO_TABLE,
    COLUMN,
    MATRIX,
    RECORDS,
    GROUP,
};

/* An open object of the file. */
struct item {
    hid_t handle;
    enum form form;
    hsize_t extent[2];
};

struct column {
    char name[NAME_SIZE];
    hid_t dataset; /* in a group, once it is read */
};

struct hs_table {
    hid_t file, access;
    struct item item;
    hid_t record; /* the numeric members, as they lie in memory */
    struct hs_table_shape shape;
    struct column columns[HS_MAX_TABLE_COLUMNS];
};

static hid_t open_file(const char *path)
{
    const hid_t access = hs_hdf5_access();
    const hid_t file = H5Fopen(path, H5F_ACC_RDONLY, access);
    hs_hdf5_release(access);
    return file;
}

bool hs_is_hdf5(const char *path)
{
    hs_hdf5_release(hs_hdf5_access());
    return H5Fis_hdf5(path) > 0;
}

bool hs_hdf5_says(const char *path, const char *attribute, const char *text)
{
    const hid_t file = open_file(path);
    const bool says = hs_hdf5_has_text(file, attribute, text);
    H5Fclose(file);
    return says;
}

/* What cannot be read here is the input's fault. */
static bool check(hid_t result, struct hs_error *error)
{
    if (hs_hdf5_check(result, "read", "it", error))
        return true;
    error->status = HS_BAD_INPUT;
    return false;
}

static bool is_numeric(H5T_class_t class)
{
    return class == H5T_INTEGER || class == H5T_FLOAT;
}

static struct item open_item(const struct hs_table *table, hid_t group, const char *name)
{
    struct item item = {H5Dopen2(group, name, table->access), NO_TABLE, {0, 1}};
    if (item.handle < 0) {
        item.handle = H5Gopen2(group, name, H5P_DEFAULT);
        item.form = item.handle < 0 ? NO_TABLE : GROUP;
        return item;
    }
    const hid_t space = H5Dget_space(item.handle);
    const hid_t type = H5Dget_type(item.handle);
    const int rank = H5Sget_simple_extent_ndims(space);
    if (rank == 1 || rank == 2)
        H5Sget_simple_extent_dims(space, item.extent, NULL);
    /* MATLAB stores every vector as a matrix. */
    if (is_numeric(H5Tget_class(type)) && item.extent[0] && item.extent[1])
        item.form = item.extent[0] == 1 || item.extent[1] == 1 ? COLUMN : MATRIX;
    else if (H5Tget_class(type) == H5T_COMPOUND && rank == 1)
        item.form = RECORDS;
    hs_hdf5_release(type);
    hs_hdf5_release(space);
    return item;
}

static size_t length_of(struct item column)
{
    return column.extent[0] * column.extent[1];
}

/* What a group holds. Its longest columns go straight into the table. */
struct contents {
    struct hs_table *table;
    size_t tables, groups;
    char table_name[NAME_SIZE], group_name[NAME_SIZE];
    char listing[HS_MESSAGE_SIZE / 2];
};

static herr_t take_stock(hid_t group, const char *name, const H5L_info_t *link, void *context)
{
    struct contents *contents = context;
    struct hs_table_shape *shape = &contents->table->shape;
    if (link->type == H5L_TYPE_EXTERNAL || strlen(name) >= NAME_SIZE)
        return 0;
    const struct item item = open_item(contents->table, group, name);
    hs_hdf5_release(item.handle);
    if (item.form == NO_TABLE || (item.form == COLUMN && length_of(item) == 1))
        return 0;
    const size_t used = strlen(contents->listing);
    snprintf(contents->listing + used, sizeof contents->listing - used, "%s%s%s", used ? ", " : "",
             name, item.form == GROUP ? "/" : "");
    if (item.form == GROUP) {
        contents->groups++;
        snprintf(contents->group_name, NAME_SIZE, "%s", name);
    } else if (item.form != COLUMN) {
        contents->tables++;
        snprintf(contents->table_name, NAME_SIZE, "%s", name);
    } else if (length_of(item) >= shape->rows) {
        if (length_of(item) > shape->rows)
            *shape = (struct hs_table_shape){.rows = length_of(item)};
        if (shape->columns < HS_MAX_TABLE_COLUMNS)
            snprintf(contents->table->columns[shape->columns].name, NAME_SIZE, "%s", name);
        shape->columns++;
    }
    return 0;
}

/* Goes down from a group for as long as there is only one way. */
static bool descend(struct hs_table *table, bool is_named, struct hs_error *error)
{
    for (int depth = 0; table->item.form == GROUP; depth++) {
        struct contents contents = {.table = table};
        const hid_t group = table->item.handle;
        if (!check(H5Literate(group, H5_INDEX_NAME, H5_ITER_INC, NULL, take_stock, &contents),
                   error))
            return false;
        if (table->shape.columns && (contents.tables == 0 || (is_named && depth == 0)))
            return true;
        if (table->shape.columns || contents.tables + contents.groups != 1 || depth == MAX_DEPTH) {
            char path[4 * NAME_SIZE] = "/";
            H5Iget_name(group, path, sizeof path);
            if (!*contents.listing)
                return HS_REFUSE(error, "its group %s holds no table of numbers", path);
            return HS_REFUSE(error, "its group %s holds %s: choose with --dataset", path,
                             contents.listing);
        }
        table->item =
            open_item(table, group, contents.tables ? contents.table_name : contents.group_name);
        hs_hdf5_release(group);
    }
    return true;
}

/* HDF5 reads what was never written as zeros, which would pass for positions. */
static bool check_storage(hid_t dataset, struct hs_error *error)
{
    const hid_t creation = H5Dget_create_plist(dataset);
    const hid_t space = H5Dget_space(dataset);
    const hid_t type = H5Dget_type(dataset);
    const H5D_layout_t layout = H5Pget_layout(creation);
    hsize_t extent[2] = {1, 1};
    hsize_t chunk[2] = {1, 1};
    hsize_t written = 0;
    H5Sget_simple_extent_dims(space, extent, NULL);
    bool is_whole = layout != H5D_CONTIGUOUS || H5Dget_storage_size(dataset) > 0;
    if (layout == H5D_CHUNKED)
        is_whole = H5Pget_chunk(creation, 2, chunk) > 0 && chunk[0] && chunk[1] &&
                   H5Dget_num_chunks(dataset, space, &written) >= 0 &&
                   written / ((extent[0] - 1) / chunk[0] + 1) >= (extent[1] - 1) / chunk[1] + 1;
    const double chunk_bytes = (double)chunk[0] * (double)chunk[1] * (double)H5Tget_size(type);
    hs_hdf5_release(type);
    hs_hdf5_release(space);
    hs_hdf5_release(creation);

    char name[4 * NAME_SIZE] = "";
    H5Iget_name(dataset, name, sizeof name);
    if (chunk_bytes > MAX_CHUNK_BYTES)
        return HS_REFUSE(error, "%s has chunks over the limit of %d MiB; h5repack can cut them",
                         name, MAX_CHUNK_BYTES >> 20);
    return is_whole || HS_REFUSE(error, "parts of %s were never written", name);
}

static void list_members(struct hs_table *table)
{
    const hid_t type = H5Dget_type(table->item.handle);
    const int count = H5Tget_nmembers(type);
    for (int i = 0; i < count && table->shape.columns < HS_MAX_TABLE_COLUMNS; i++) {
        char *name = H5Tget_member_name(type, (unsigned)i);
        if (name && strlen(name) < NAME_SIZE && is_numeric(H5Tget_member_class(type, (unsigned)i)))
            snprintf(table->columns[table->shape.columns++].name, NAME_SIZE, "%s", name);
        H5free_memory(name);
    }
    hs_hdf5_release(type);
    table->record = H5Tcreate(H5T_COMPOUND, table->shape.columns * sizeof(long double));
    for (size_t i = 0; i < table->shape.columns; i++)
        H5Tinsert(table->record, table->columns[i].name, i * sizeof(long double),
                  H5T_NATIVE_LDOUBLE);
}

static void shape_dataset(struct hs_table *table, size_t time_axis)
{
    const hsize_t *extent = table->item.extent;
    const bool turns = time_axis ? time_axis == 2 : extent[1] > extent[0];
    if (table->item.form == MATRIX) {
        table->shape = (struct hs_table_shape){extent[turns], extent[!turns], turns};
    } else if (table->item.form == COLUMN) {
        table->shape = (struct hs_table_shape){length_of(table->item), 1, false};
    } else if (table->item.form == RECORDS) {
        table->shape.rows = extent[0];
        list_members(table);
    }
}

static bool find_table(struct hs_table *table, const char *name, size_t time_axis,
                       struct hs_error *error)
{
    table->item = open_item(table, table->file, name ? name : "/");
    if (table->item.handle < 0)
        return HS_REFUSE(error, "it has no dataset or group '%s'; h5ls -r lists them",
                         name ? name : "/");
    if (!descend(table, name != NULL, error))
        return false;
    shape_dataset(table, time_axis);
    if (table->shape.rows == 0 || table->shape.columns == 0)
        return HS_REFUSE(error, "the dataset is not a table of numbers in one or two dimensions");
    if (table->shape.columns > HS_MAX_TABLE_COLUMNS)
        return HS_REFUSE(error, "it has more than the limit of %d columns", HS_MAX_TABLE_COLUMNS);
    return table->item.form == GROUP || check_storage(table->item.handle, error);
}

struct hs_table *hs_table_open(const char *path, const char *name, size_t time_axis,
                               struct hs_error *error)
{
    struct hs_table *table = hs_allocate(1, sizeof *table, error);
    if (!table)
        return NULL;
    table->file = open_file(path);
    if (check(table->file, error)) {
        /* A compressed chunk that does not fit in the cache is unpacked anew for every read. */
        table->access = H5Pcreate(H5P_DATASET_ACCESS);
        H5Pset_chunk_cache(table->access, CACHE_SLOTS, CACHE_BYTES, 1);
        if (find_table(table, name, time_axis, error))
            return table;
    }
    hs_table_close(table);
    return NULL;
}

void hs_table_close(struct hs_table *table)
{
    if (!table)
        return;
    for (size_t i = 0; i < HS_MAX_TABLE_COLUMNS; i++)
        hs_hdf5_release(table->columns[i].dataset);
    hs_hdf5_release(table->record);
    hs_hdf5_release(table->item.handle);
    hs_hdf5_release(table->access);
    H5Fclose(table->file);
    free(table);
}

struct hs_table_shape hs_table_shape(const struct hs_table *table)
{
    return table->shape;
}

const char *hs_table_column_name(const struct hs_table *table, size_t column)
{
    return table->columns[column].name;
}

/* By netCDF's conventions for missing and packed values. */
static void decode(hid_t dataset, long double *values, size_t count)
{
    const long double fill = hs_hdf5_number(dataset, "_FillValue", NAN);
    const long double missing = hs_hdf5_number(dataset, "missing_value", NAN);
    const long double scale = hs_hdf5_number(dataset, "scale_factor", 1);
    const long double offset = hs_hdf5_number(dataset, "add_offset", 0);
    /* Comparing with a NaN is very slow in long double. */
    const bool has_fill = !isnan(fill);
    const bool has_missing = !isnan(missing);
    for (size_t i = 0; i < count; i++) {
        const bool is_lost =
            (has_fill && values[i] == fill) || (has_missing && values[i] == missing);
        values[i] = is_lost ? NAN : scale * values[i] + offset;
    }
}

/* Reads the part's rows with all that lies across them, in the dataset's own order. */
static bool read_rows(const struct hs_table *table, hid_t dataset, struct hs_table_part part,
                      long double *values, struct hs_error *error)
{
    const hid_t space = H5Dget_space(dataset);
    hsize_t start[2] = {0, 0};
    hsize_t count[2] = {1, 1};
    const int rank = H5Sget_simple_extent_dims(space, count, NULL);
    const int axis = table->shape.is_transposed || (rank == 2 && count[0] == 1);
    start[axis] = part.first_row;
    count[axis] = part.row_count;
    H5Sselect_hyperslab(space, H5S_SELECT_SET, start, NULL, count, NULL);
    const hid_t memory = H5Screate_simple(rank, count, NULL);
    const hid_t type = table->record ? table->record : H5T_NATIVE_LDOUBLE;
    const bool ok = check(H5Dread(dataset, type, memory, space, H5P_DEFAULT, values), error);
    if (ok && !table->record)
        decode(dataset, values, count[0] * count[1]);
    hs_hdf5_release(memory);
    hs_hdf5_release(space);
    return ok;
}

static bool read_member(struct hs_table *table, size_t number, struct hs_table_part part,
                        long double *values, struct hs_error *error)
{
    struct column *column = &table->columns[number];
    if (!column->dataset) {
        column->dataset = H5Dopen2(table->item.handle, column->name, table->access);
        if (!check(column->dataset, error) || !check_storage(column->dataset, error))
            return false;
    }
    return read_rows(table, column->dataset, part, values, error);
}

bool hs_table_read(struct hs_table *table, struct hs_table_part part, long double *values,
                   struct hs_error *error)
{
    const bool is_group = table->item.form == GROUP;
    const size_t width = is_group ? 1 : table->shape.columns;
    const size_t row_step = table->shape.is_transposed ? 1 : width;
    const size_t column_step = table->shape.is_transposed ? part.row_count : 1;
    long double *read = hs_allocate(part.row_count * width, sizeof *read, error);
    bool ok = read && (is_group || read_rows(table, table->item.handle, part, read, error));
    for (size_t k = 0; ok && k < part.column_count; k++) {
        ok = !is_group || read_member(table, part.columns[k], part, read, error);
        const long double *column = read + (is_group ? 0 : part.columns[k] * column_step);
        for (size_t i = 0; i < part.row_count; i++)
            values[i * part.column_count + k] = column[i * row_step];
    }
    free(read);
    return ok;
}
