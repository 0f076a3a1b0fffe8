/* The rows of a table in an HDF5 file. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "table/hdf5_table.h"
#include "table/source.h"

enum {
    BLOCK_VALUES = 1 << 18
};

struct hdf5_source {
    struct hs_source source;
    struct hs_table *table;
    size_t next_row, first_row, row_count; /* the last two are those of the block */
    size_t width;
    size_t columns[HS_MAX_COLUMNS + 2]; /* the values, then any stamp, then any id */
    long double block[BLOCK_VALUES];
};

static bool load_block(struct hdf5_source *hdf5, const struct hs_column_selection *selection,
                       struct hs_error *error)
{
    memcpy(hdf5->columns, selection->values, selection->count * sizeof *hdf5->columns);
    hdf5->width = selection->count;
    if (selection->stamp != HS_NO_COLUMN)
        hdf5->columns[hdf5->width++] = selection->stamp;
    if (selection->id != HS_NO_COLUMN)
        hdf5->columns[hdf5->width++] = selection->id;

    const size_t widest =
        hdf5->width > hdf5->source.column_count ? hdf5->width : hdf5->source.column_count;
    const size_t left = hs_table_shape(hdf5->table).rows - hdf5->next_row;
    hdf5->first_row = hdf5->next_row;
    hdf5->row_count = left < BLOCK_VALUES / widest ? left : BLOCK_VALUES / widest;
    const struct hs_table_part part = {hdf5->first_row, hdf5->row_count, hdf5->columns,
                                       hdf5->width};
    return hs_table_read(hdf5->table, part, hdf5->block, error);
}

static long double finite_or_nan(long double value)
{
    return isfinite((double)value) ? value : NAN;
}

static bool next_row(struct hs_source *source, const struct hs_column_selection *selection,
                     struct hs_record *row, struct hs_error *error)
{
    struct hdf5_source *hdf5 = (struct hdf5_source *)source;
    row->line = 0;
    if (hdf5->next_row == hs_table_shape(hdf5->table).rows)
        return true;
    if (hdf5->next_row == hdf5->first_row + hdf5->row_count && !load_block(hdf5, selection, error))
        return false;

    const long double *cell = hdf5->block + (hdf5->next_row - hdf5->first_row) * hdf5->width;
    row->line = ++hdf5->next_row;
    for (size_t i = 0; i < selection->count; i++)
        row->values[i] = (double)finite_or_nan(*cell++);
    if (selection->stamp != HS_NO_COLUMN)
        row->stamp = finite_or_nan(*cell++);
    if (selection->id != HS_NO_COLUMN && !hs_record_set_id(row, *cell)) {
        snprintf(row->digits, sizeof row->digits, "%.17Lg", *cell);
        row->id = (struct hs_slice){row->digits, isnan(*cell) ? 0 : strlen(row->digits)};
    }
    return true;
}

static void close_hdf5(struct hs_source *source)
{
    hs_table_close(((struct hdf5_source *)source)->table);
    free(source);
}

static bool begin(struct hdf5_source *hdf5, const char *path, const struct hs_reading *options,
                  struct hs_error *error)
{
    if (options->delimiter || options->skip)
        return HS_REFUSE(error, "it is HDF5, but --delimiter and --skip are for text");
    hdf5->table = hs_table_open(path, options->dataset, options->time_axis, error);
    if (!hdf5->table)
        return false;
    const struct hs_table_shape shape = hs_table_shape(hdf5->table);
    if (!hs_source_shape(&hdf5->source, shape.columns, 1, error))
        return false;
    for (size_t i = 0; i < shape.columns; i++) {
        const char *name = hs_table_column_name(hdf5->table, i);
        hdf5->source.labels[i] = hs_caption((struct hs_slice){name, strlen(name)});
    }
    if (shape.is_transposed && !options->time_axis)
        hs_note(hdf5->source.notes,
                "the dataset is %zu by %zu, so time is taken to run along its second axis; "
                "--time-axis says for certain",
                shape.columns, shape.rows);
    return true;
}

struct hs_source *hs_hdf5_source(const char *path, const struct hs_reading *options,
                                 struct hs_notes *notes, struct hs_error *error)
{
    struct hdf5_source *hdf5 = hs_allocate(1, sizeof *hdf5, error);
    if (!hdf5)
        return NULL;
    hdf5->source = (struct hs_source){
        .line_word = "row", .notes = notes, .next = next_row, .close = close_hdf5};
    if (begin(hdf5, path, options, error))
        return &hdf5->source;
    hs_source_close(&hdf5->source);
    return NULL;
}
