/* Writes a table row by row into a new HDF5 file, one dataset a column, so that xarray opens it.
 *
 * The rows lie along the dimension "sample". A second, short table may follow, along a dimension
 * of names: the keys. The first column holds each row's position among those. */
#ifndef HS_TABLE_HDF5_WRITER_H
#define HS_TABLE_HDF5_WRITER_H

#include "base/error.h"

struct hs_column_name {
    const char *name, *long_name;
};

struct hs_table_writer;

/* Messages call the file `shown`, which must outlive the writer. */
struct hs_table_writer *hs_table_writer_create(const char *path, const char *shown,
                                               const struct hs_column_name *columns, size_t count,
                                               struct hs_error *error);

bool hs_table_writer_append(struct hs_table_writer *writer, const double *row,
                            struct hs_error *error);

/* Once, with at least one key. */
bool hs_table_writer_keys(struct hs_table_writer *writer, struct hs_column_name name,
                          const char *const *keys, size_t count, struct hs_error *error);

/* A column with one value for each key. */
bool hs_table_writer_keyed(struct hs_table_writer *writer, struct hs_column_name name,
                           const double *values, struct hs_error *error);

bool hs_table_writer_attribute(struct hs_table_writer *writer, const char *name, const char *text,
                               struct hs_error *error);

/* Writes what is left and closes the file. */
bool hs_table_writer_finish(struct hs_table_writer *writer, struct hs_error *error);

/* Safe on NULL. */
void hs_table_writer_free(struct hs_table_writer *writer);

#endif
