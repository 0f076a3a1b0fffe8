/* A table of numbers in somebody else's HDF5 file: a dataset of one or two dimensions, a dataset of
 * records, or a group of one-dimensional datasets. Messages leave it to the caller to name the
 * file. */
#ifndef HS_TABLE_HDF5_TABLE_H
#define HS_TABLE_HDF5_TABLE_H

#include "base/error.h"

enum {
    HS_MAX_TABLE_COLUMNS = 16384
};

bool hs_is_hdf5(const char *path);

/* True if the file is HDF5, and its root has this attribute with this text. */
bool hs_hdf5_says(const char *path, const char *attribute, const char *text);

struct hs_table;

/* With no name, takes the only table that the file has. Rows run along the time axis: 1, 2, or 0
 * for the longer one. */
struct hs_table *hs_table_open(const char *path, const char *name, size_t time_axis,
                               struct hs_error *error);

/* Safe on NULL. */
void hs_table_close(struct hs_table *table);

struct hs_table_shape {
    size_t rows, columns;
    bool is_transposed; /* rows run along the second axis */
};

struct hs_table_shape hs_table_shape(const struct hs_table *table);

/* Empty for a column of a matrix. */
const char *hs_table_column_name(const struct hs_table *table, size_t column);

struct hs_table_part {
    size_t first_row, row_count;
    const size_t *columns;
    size_t column_count;
};

/* Fills values[row][column], in a type that holds 64-bit time stamps exactly. It may take as much
 * memory as the part's rows do with all the table's columns. */
bool hs_table_read(struct hs_table *table, struct hs_table_part part, long double *values,
                   struct hs_error *error);

#endif
