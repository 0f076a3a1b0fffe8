/* Finding the table in an HDF5 file. */
#ifndef HS_TABLE_HDF5_COLUMNS_H
#define HS_TABLE_HDF5_COLUMNS_H

#include "table/hdf5_calls.h"
#include "table/source.h"

enum hs_hdf5_form {
    HS_HDF5_NO_TABLE,
    HS_HDF5_VECTOR,
    HS_HDF5_MATRIX,
    HS_HDF5_RECORDS,
    HS_HDF5_GROUP, /* of vectors */
};

/* An open object of the file. */
struct hs_hdf5_item {
    hid_t handle;
    enum hs_hdf5_form form;
    hsize_t extent[2];
};

struct hs_hdf5_column {
    char name[HS_CAPTION_SIZE]; /* of a field, or the path from the group; empty in a matrix */
    bool is_given;              /* by its path, in --column */
    hid_t dataset;              /* in a group, once it is read */
};

struct hs_hdf5_columns {
    hid_t file, access; /* the caller's */
    struct hs_hdf5_item item;
    hid_t record; /* the numeric fields, as they lie in memory */
    size_t rows, count;
    bool is_transposed;          /* rows run along the second axis */
    struct hs_caption unread_id; /* the name of text that may be an id, or empty */
    struct hs_hdf5_column list[HS_MAX_COLUMNS];
};

/* The table is made of the paths in --column, or is the one that --dataset names, or else the only
 * one. The item and the record are the caller's to release, whatever the outcome. */
bool hs_hdf5_find_columns(struct hs_hdf5_columns *table, const struct hs_reading *reading,
                          struct hs_error *error);

#endif
