/* Somebody else's HDF5 or netCDF-4: a dataset of one or two dimensions, a dataset of records, or
 * vectors, from one group or several. It is read in blocks of rows. */
#include <math.h>
#include <stdlib.h>

#include "table/formats.h"
#include "table/hdf5_columns.h"

enum {
    BLOCK_VALUES = 1 << 18,
    MAX_CHUNK_BYTES = 1 << 28,
    CACHE_BYTES = 1 << 25,
    CACHE_SLOTS = 10007,
};

struct span {
    size_t first_row, row_count;
};

struct hdf5_source {
    struct hs_source source;
    struct hs_hdf5_columns table;
    size_t next_row;
    struct span span; /* of the block */
    /* Where a column's values lie in the block, in a type that holds 64-bit stamps exactly. */
    size_t row_step;
    size_t start[HS_MAX_COLUMNS];
    long double block[BLOCK_VALUES];
};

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

    char name[4 * HS_CAPTION_SIZE] = "";
    H5Iget_name(dataset, name, sizeof name);
    if (chunk_bytes > MAX_CHUNK_BYTES)
        return HS_REFUSE(error, "%s has chunks over the limit of %d MiB; h5repack can cut them",
                         name, MAX_CHUNK_BYTES >> 20);
    return is_whole || HS_REFUSE(error, "parts of %s were never written", name);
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
static bool read_rows(const struct hs_hdf5_columns *table, hid_t dataset, struct span part,
                      long double *values, struct hs_error *error)
{
    const hid_t space = H5Dget_space(dataset);
    hsize_t start[2] = {0, 0};
    hsize_t count[2] = {1, 1};
    const int rank = H5Sget_simple_extent_dims(space, count, NULL);
    const int axis = table->is_transposed || (rank == 2 && count[0] == 1);
    start[axis] = part.first_row;
    count[axis] = part.row_count;
    H5Sselect_hyperslab(space, H5S_SELECT_SET, start, NULL, count, NULL);
    const hid_t memory = H5Screate_simple(rank, count, NULL);
    const hid_t type = table->record ? table->record : H5T_NATIVE_LDOUBLE;
    const bool ok =
        hs_hdf5_check_input(H5Dread(dataset, type, memory, space, H5P_DEFAULT, values), error);
    if (ok && !table->record)
        decode(dataset, values, count[0] * count[1]);
    hs_hdf5_release(memory);
    hs_hdf5_release(space);
    return ok;
}

static bool load_vector(struct hdf5_source *hdf5, size_t number, size_t *used,
                        struct hs_error *error)
{
    if (number == HS_NO_COLUMN)
        return true;
    struct hs_hdf5_columns *table = &hdf5->table;
    struct hs_hdf5_column *column = &table->list[number];
    hdf5->start[number] = *used;
    *used += hdf5->span.row_count;
    if (!column->dataset) {
        const hid_t dataset = H5Dopen2(table->item.handle, column->name, table->access);
        if (!hs_hdf5_check_input(dataset, error) || !check_storage(dataset, error)) {
            hs_hdf5_release(dataset);
            return false;
        }
        column->dataset = dataset;
    }
    return read_rows(table, column->dataset, hdf5->span, hdf5->block + hdf5->start[number], error);
}

static bool load_vectors(struct hdf5_source *hdf5, const struct hs_column_selection *selection,
                         struct hs_error *error)
{
    size_t used = 0;
    hdf5->row_step = 1;
    for (size_t i = 0; i < selection->watched_count; i++) {
        struct hs_error unused;
        if (!load_vector(hdf5, selection->watched[i], &used, &unused))
            for (size_t k = used - hdf5->span.row_count; k < used; k++)
                hdf5->block[k] = NAN;
    }
    for (size_t i = 0; i < selection->count; i++)
        if (!load_vector(hdf5, selection->values[i], &used, error))
            return false;
    return load_vector(hdf5, selection->stamp, &used, error) &&
           load_vector(hdf5, selection->id, &used, error);
}

static bool load_block(struct hdf5_source *hdf5, const struct hs_column_selection *selection,
                       struct hs_error *error)
{
    const struct hs_hdf5_columns *table = &hdf5->table;
    const bool is_group = table->item.form == HS_HDF5_GROUP;
    const size_t width = is_group ? selection->count + selection->watched_count + 2 : table->count;
    const size_t left = table->rows - hdf5->next_row;
    hdf5->span =
        (struct span){hdf5->next_row, left < BLOCK_VALUES / width ? left : BLOCK_VALUES / width};
    if (is_group)
        return load_vectors(hdf5, selection, error);
    hdf5->row_step = table->is_transposed ? 1 : width;
    for (size_t i = 0; i < width; i++)
        hdf5->start[i] = i * (table->is_transposed ? hdf5->span.row_count : 1);
    return read_rows(table, table->item.handle, hdf5->span, hdf5->block, error);
}

static bool next_row(struct hs_source *source, const struct hs_column_selection *selection,
                     struct hs_record *row, struct hs_error *error)
{
    struct hdf5_source *hdf5 = (struct hdf5_source *)source;
    row->line = 0;
    if (hdf5->next_row == hdf5->table.rows)
        return true;
    if (hdf5->next_row == hdf5->span.first_row + hdf5->span.row_count &&
        !load_block(hdf5, selection, error))
        return false;

    const long double *cells =
        hdf5->block + (hdf5->next_row - hdf5->span.first_row) * hdf5->row_step;
    row->line = ++hdf5->next_row;
    for (size_t i = 0; i < selection->count; i++)
        row->values[i] = (double)cells[hdf5->start[selection->values[i]]];
    for (size_t i = 0; i < selection->watched_count; i++)
        row->tags[i] = (double)cells[hdf5->start[selection->watched[i]]];
    if (selection->stamp != HS_NO_COLUMN) {
        row->long_stamp = cells[hdf5->start[selection->stamp]];
        row->stamp = (double)row->long_stamp;
    }
    if (selection->id != HS_NO_COLUMN)
        hs_record_spell_id(row, cells[hdf5->start[selection->id]]);
    return true;
}

static void close_hdf5(struct hs_source *source)
{
    struct hs_hdf5_columns *table = &((struct hdf5_source *)source)->table;
    for (size_t i = 0; i < HS_MAX_COLUMNS; i++)
        hs_hdf5_release(table->list[i].dataset);
    hs_hdf5_release(table->record);
    hs_hdf5_release(table->item.handle);
    hs_hdf5_release(table->access);
    H5Fclose(table->file);
    free(source);
}

/* Bluelake's attribute comes first, and the last is the step in what npTDMS converts. */
static double rate_of(hid_t object)
{
    static const char *const names[] = {"Sample rate (Hz)", "sample_rate",        "sampling_rate",
                                        "SampleRate",       "sampling_frequency", "frame_rate",
                                        "wf_increment"};
    for (size_t i = 0; i < HS_COUNT(names); i++) {
        const double value = (double)hs_hdf5_number(object, names[i], 0);
        const double rate = i + 1 < HS_COUNT(names) ? value : 1 / value;
        if (isfinite(rate) && rate > 0)
            return rate;
    }
    return 0;
}

/* From the attributes of a dataset, or else of the group that holds it. */
static struct hs_column_facts facts_of(hid_t dataset)
{
    const long double start = hs_hdf5_number(dataset, "Start time (ns)", 0) / 1e9L;
    struct hs_column_facts facts = {.rate = rate_of(dataset),
                                    .start = isfinite((double)start) ? (double)start : 0};
    char path[4 * HS_CAPTION_SIZE] = "";
    H5Iget_name(dataset, path, sizeof path);
    char *slash = strrchr(path, '/');
    if (facts.rate == 0 && slash) {
        slash[1] = '\0';
        const hid_t group = H5Gopen2(dataset, path, H5P_DEFAULT);
        facts.rate = rate_of(group);
        hs_hdf5_release(group);
    }
    return facts;
}

static void describe_column(struct hdf5_source *hdf5, size_t number)
{
    const struct hs_hdf5_columns *table = &hdf5->table;
    const char *name = table->list[number].name;
    const char *slash = table->item.form == HS_HDF5_GROUP ? strrchr(name, '/') : NULL;
    char header[2 * HS_CAPTION_SIZE];
    if (slash && table->list[number].is_given)
        snprintf(header, sizeof header, "/%s", name + (*name == '/'));
    else
        snprintf(header, sizeof header, "%s", slash ? slash + 1 : name);
    hdf5->source.labels[number] = hs_caption(hs_slice_of(header));

    if (table->item.form != HS_HDF5_GROUP) {
        hdf5->source.facts[number] = number ? hdf5->source.facts[0] : facts_of(table->item.handle);
        return;
    }
    const hid_t dataset = H5Dopen2(table->item.handle, name, H5P_DEFAULT);
    hdf5->source.facts[number] = facts_of(dataset);
    hs_hdf5_release(dataset);
}

static bool begin(struct hdf5_source *hdf5, const struct hs_opening *opening,
                  struct hs_error *error)
{
    struct hs_hdf5_columns *table = &hdf5->table;
    table->file = hs_hdf5_open(opening->path);
    if (!hs_hdf5_check_input(table->file, error))
        return false;
    /* A compressed chunk that does not fit in the cache is unpacked anew for every read. */
    table->access = H5Pcreate(H5P_DATASET_ACCESS);
    H5Pset_chunk_cache(table->access, CACHE_SLOTS, CACHE_BYTES, 1);
    if (!hs_hdf5_find_columns(table, opening->reading, error) ||
        (table->item.form != HS_HDF5_GROUP && !check_storage(table->item.handle, error)) ||
        !hs_source_shape(&hdf5->source, table->count, 1, error))
        return false;
    for (size_t i = 0; i < table->count; i++)
        describe_column(hdf5, i);
    if (table->is_transposed && !opening->reading->time_axis)
        hs_note_turned(opening->notes, table->count, table->rows);
    if (*table->unread_id.text)
        hs_note(opening->notes,
                "%s is not of numbers, and is not read; if it tells tracks apart, store it as "
                "whole numbers",
                table->unread_id.text);
    return true;
}

static struct hs_source *open_hdf5(const struct hs_opening *opening, struct hs_error *error)
{
    struct hdf5_source *hdf5 = hs_allocate(1, sizeof *hdf5, error);
    if (!hdf5)
        return NULL;
    hdf5->source = (struct hs_source){
        .line_word = "row", .notes = opening->notes, .next = next_row, .close = close_hdf5};
    if (begin(hdf5, opening, error))
        return &hdf5->source;
    hs_source_close(&hdf5->source);
    return NULL;
}

/* The signature may follow a block of the user's own, as it does in MATLAB 7.3. */
static bool recognises(const struct hs_opening *opening)
{
    const struct hs_slice head = hs_stream_head(opening->stream);
    if (!hs_stream_is_plain_file(opening->stream))
        return hs_starts_with(head, "\x89HDF") || hs_starts_with(head, "MATLAB 7.3");
    hs_hdf5_release(hs_hdf5_access());
    return H5Fis_hdf5(opening->path) > 0;
}

const struct hs_table_format hs_hdf5_format = {
    .name = "HDF5", .needs_path = true, .recognises = recognises, .open = open_hdf5};
