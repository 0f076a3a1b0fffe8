#include "table/hdf5_columns.h"

#include <stdlib.h>

enum {
    MAX_DEPTH = 16 /* of groups, in the search for a table */
};

static bool is_numeric(H5T_class_t class)
{
    return class == H5T_INTEGER || class == H5T_FLOAT;
}

static struct hs_hdf5_item open_item(const struct hs_hdf5_columns *table, hid_t group,
                                     const char *name)
{
    struct hs_hdf5_item item = {H5Dopen2(group, name, table->access), HS_HDF5_NO_TABLE, {0, 1}};
    if (item.handle < 0) {
        item.handle = H5Gopen2(group, name, H5P_DEFAULT);
        item.form = item.handle < 0 ? HS_HDF5_NO_TABLE : HS_HDF5_GROUP;
        return item;
    }
    const hid_t space = H5Dget_space(item.handle);
    const hid_t type = H5Dget_type(item.handle);
    const int rank = H5Sget_simple_extent_ndims(space);
    if (rank == 1 || rank == 2)
        H5Sget_simple_extent_dims(space, item.extent, NULL);
    /* MATLAB stores every vector as a matrix. */
    if (is_numeric(H5Tget_class(type)) && item.extent[0] && item.extent[1])
        item.form = item.extent[0] == 1 || item.extent[1] == 1 ? HS_HDF5_VECTOR : HS_HDF5_MATRIX;
    else if (H5Tget_class(type) == H5T_COMPOUND && rank == 1)
        item.form = HS_HDF5_RECORDS;
    hs_hdf5_release(type);
    hs_hdf5_release(space);
    return item;
}

static size_t length_of(struct hs_hdf5_item column)
{
    return column.extent[0] * column.extent[1];
}

/* Only numbers are read, and an id must not go unseen. */
static void check_unread(struct hs_hdf5_columns *table, const char *name)
{
    const struct hs_caption header = hs_caption(hs_slice_of(name));
    if (hs_header_as_id(header.text) != HS_NO_ID)
        table->unread_id = header;
}

/* What a group holds. Its longest columns go straight into the table. */
struct contents {
    struct hs_hdf5_columns *table;
    size_t tables, groups;
    char table_name[HS_CAPTION_SIZE], group_name[HS_CAPTION_SIZE];
    char listing[HS_MESSAGE_SIZE / 2];
};

static herr_t take_stock(hid_t group, const char *name, const H5L_info_t *link, void *context)
{
    struct contents *contents = context;
    struct hs_hdf5_columns *table = contents->table;
    if (link->type == H5L_TYPE_EXTERNAL || strlen(name) >= HS_CAPTION_SIZE)
        return 0;
    const struct hs_hdf5_item item = open_item(contents->table, group, name);
    hs_hdf5_release(item.handle);
    if (item.form == HS_HDF5_NO_TABLE && item.extent[0] > 1)
        check_unread(table, name);
    if (item.form == HS_HDF5_NO_TABLE || (item.form == HS_HDF5_VECTOR && length_of(item) == 1))
        return 0;
    const size_t used = strlen(contents->listing);
    snprintf(contents->listing + used, sizeof contents->listing - used, "%s%s%s", used ? ", " : "",
             name, item.form == HS_HDF5_GROUP ? "/" : "");
    if (item.form == HS_HDF5_GROUP) {
        contents->groups++;
        snprintf(contents->group_name, HS_CAPTION_SIZE, "%s", name);
    } else if (item.form != HS_HDF5_VECTOR) {
        contents->tables++;
        snprintf(contents->table_name, HS_CAPTION_SIZE, "%s", name);
    } else if (length_of(item) >= table->rows) {
        if (length_of(item) > table->rows)
            table->count = 0;
        table->rows = length_of(item);
        if (table->count < HS_MAX_COLUMNS)
            snprintf(table->list[table->count].name, HS_CAPTION_SIZE, "%s", name);
        table->count++;
    }
    return 0;
}

/* Goes down from a group for as long as there is only one way. */
static bool descend(struct hs_hdf5_columns *table, bool is_named, struct hs_error *error)
{
    for (int depth = 0; table->item.form == HS_HDF5_GROUP; depth++) {
        struct contents contents = {.table = table};
        const hid_t group = table->item.handle;
        if (!hs_hdf5_check_input(
                H5Literate(group, H5_INDEX_NAME, H5_ITER_INC, NULL, take_stock, &contents), error))
            return false;
        if (table->count && (contents.tables == 0 || (is_named && depth == 0)))
            return true;
        if (table->count || contents.tables + contents.groups != 1 || depth == MAX_DEPTH) {
            char path[4 * HS_CAPTION_SIZE] = "/";
            H5Iget_name(group, path, sizeof path);
            if (!*contents.listing)
                return HS_REFUSE(error, "its group %s holds no table of numbers", path);
            return HS_REFUSE(error,
                             "its group %s holds %s: choose with --dataset, or give --column the "
                             "path of each vector",
                             path, contents.listing);
        }
        table->item =
            open_item(table, group, contents.tables ? contents.table_name : contents.group_name);
        hs_hdf5_release(group);
    }
    return true;
}

static void list_members(struct hs_hdf5_columns *table)
{
    const hid_t type = H5Dget_type(table->item.handle);
    const int count = H5Tget_nmembers(type);
    for (int i = 0; i < count && table->count < HS_MAX_COLUMNS; i++) {
        char *name = H5Tget_member_name(type, (unsigned)i);
        if (name && strlen(name) < HS_CAPTION_SIZE &&
            is_numeric(H5Tget_member_class(type, (unsigned)i)))
            snprintf(table->list[table->count++].name, HS_CAPTION_SIZE, "%s", name);
        else if (name)
            check_unread(table, name);
        H5free_memory(name);
    }
    hs_hdf5_release(type);
    table->record = H5Tcreate(H5T_COMPOUND, table->count * sizeof(long double));
    for (size_t i = 0; i < table->count; i++)
        H5Tinsert(table->record, table->list[i].name, i * sizeof(long double), H5T_NATIVE_LDOUBLE);
}

static void shape_dataset(struct hs_hdf5_columns *table, size_t time_axis)
{
    const hsize_t *extent = table->item.extent;
    const bool turns = time_axis ? time_axis == 2 : extent[1] > extent[0];
    if (table->item.form == HS_HDF5_MATRIX) {
        table->rows = extent[turns];
        table->count = extent[!turns];
        table->is_transposed = turns;
    } else if (table->item.form == HS_HDF5_VECTOR) {
        table->rows = length_of(table->item);
        table->count = 1;
    } else if (table->item.form == HS_HDF5_RECORDS) {
        table->rows = extent[0];
        list_members(table);
    }
}

/* Of the vector at this path from the table's group; 0 if there is none. */
static size_t length_at(const struct hs_hdf5_columns *table, const char *path)
{
    const struct hs_hdf5_item item = open_item(table, table->item.handle, path);
    hs_hdf5_release(item.handle);
    return item.form == HS_HDF5_VECTOR ? length_of(item) : 0;
}

static void add_path(struct hs_hdf5_columns *table, const char *path, bool is_given)
{
    for (size_t i = 0; i < table->count && table->list[i].is_given; i++)
        if (strcmp(table->list[i].name + (*table->list[i].name == '/'), path + (*path == '/')) == 0)
            return;
    if (table->count == HS_MAX_COLUMNS)
        return;
    table->list[table->count].is_given = is_given;
    snprintf(table->list[table->count++].name, HS_CAPTION_SIZE, "%s", path);
}

/* Adds the item of a --column if it is the path of a vector: one with a slash, or else without. */
static bool add_given(struct hs_hdf5_columns *table, struct hs_slice item, bool has_slash,
                      struct hs_error *error)
{
    const struct hs_caption path = hs_caption(hs_trim(item));
    const size_t length = !strchr(path.text, '/') == !has_slash ? length_at(table, path.text) : 0;
    if (length == 0)
        return true;
    if (table->count && length != table->rows)
        return HS_REFUSE(error,
                         "%s has %zu samples, but %s has %zu; cut or resample them to one clock",
                         path.text, length, table->list[0].name, table->rows);
    table->rows = length;
    add_path(table, path.text, true);
    return true;
}

static bool add_all_given(struct hs_hdf5_columns *table, struct hs_assignments given,
                          bool has_slash, struct hs_error *error)
{
    for (size_t i = 0; i < given.count; i++) {
        const char *list = strchr(given.texts[i], '=');
        /* A comma parts the items of a list, unless a path holds it. */
        if (list && strchr(list, ',') && !add_given(table, hs_slice_of(list + 1), has_slash, error))
            return false;
        for (; list; list = strchr(list + 1, ','))
            if (!add_given(table, (struct hs_slice){list + 1, strcspn(list + 1, ",")}, has_slash,
                           error))
                return false;
    }
    return true;
}

static herr_t add_neighbour(hid_t group, const char *name, const H5L_info_t *link, void *context)
{
    (void)group;
    struct hs_hdf5_columns *table = context;
    const char *first = table->list[0].name;
    char path[HS_CAPTION_SIZE];
    const int length =
        snprintf(path, sizeof path, "%.*s/%s", (int)(strrchr(first, '/') - first), first, name);
    if (link->type != H5L_TYPE_EXTERNAL && length < (int)sizeof path &&
        length_at(table, path) == table->rows)
        add_path(table, path, false);
    return 0;
}

/* The vectors that --column gives by their paths, and those beside the first: a time or an id. */
static bool gather(struct hs_hdf5_columns *table, struct hs_assignments given,
                   struct hs_error *error)
{
    if (!add_all_given(table, given, true, error))
        return false;
    if (table->count == 0)
        return true;
    char group[HS_CAPTION_SIZE];
    const char *first = table->list[0].name;
    snprintf(group, sizeof group, "%.*s", (int)(strrchr(first, '/') - first) + 1, first);
    return add_all_given(table, given, false, error) &&
           hs_hdf5_check_input(H5Literate_by_name(table->item.handle, group, H5_INDEX_NAME,
                                                  H5_ITER_INC, NULL, add_neighbour, table,
                                                  H5P_DEFAULT),
                               error);
}

bool hs_hdf5_find_columns(struct hs_hdf5_columns *table, const struct hs_reading *reading,
                          struct hs_error *error)
{
    const char *name = reading->dataset ? reading->dataset : "/";
    table->item = open_item(table, table->file, name);
    if (table->item.handle < 0)
        return HS_REFUSE(error, "it has no dataset or group '%s'; h5ls -r lists them", name);
    if ((table->item.form == HS_HDF5_GROUP && !gather(table, reading->columns, error)) ||
        (table->count == 0 && !descend(table, reading->dataset != NULL, error)))
        return false;
    shape_dataset(table, reading->time_axis);
    if (table->rows == 0 || table->count == 0)
        return HS_REFUSE(error, "the dataset is not a table of numbers in one or two dimensions");
    return table->count <= HS_MAX_COLUMNS ||
           HS_REFUSE(error, "it has more than the limit of %d columns", HS_MAX_COLUMNS);
}
