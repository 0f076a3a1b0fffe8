/* Telling a table that table/hdf5_writer.h wrote. */
#ifndef HS_TABLE_HDF5_TABLE_H
#define HS_TABLE_HDF5_TABLE_H

#include <stdbool.h>

/* True if the file is HDF5, and its root has this attribute with this text. */
bool hs_hdf5_says(const char *path, const char *attribute, const char *text);

#endif
