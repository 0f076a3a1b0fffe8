/* The HDF5 library as this folder uses it: silent, without locks, and with its errors in words. */
#ifndef HS_STORE_H5_H
#define HS_STORE_H5_H

#include <hdf5.h>

#include "base/error.h"

/* The properties with which to open or create any file, to be closed. This also starts the library,
 * so it comes before every other call. Negative on failure, which the next call then reports. */
hid_t hs_h5_access(void);

/* Opens a file for writing by this process alone. Negative on failure. */
hid_t hs_h5_open_alone(const char *path, struct hs_error *error);

/* True if an HDF5 call succeeded. If not, the error reads "cannot ACTION PATH: CAUSE". Use it at
 * once: the next call forgets the cause. */
bool hs_h5_check(hid_t result, const char *action, const char *path, struct hs_error *error);

/* True if the call that just failed found the file shorter than its header says. */
bool hs_h5_was_truncated(void);

/* Closes a handle of any kind but a file. Safe on 0 and on that of a failed call. */
void hs_h5_release(hid_t handle);

/* A box within a dataset, and its packed copy in memory. */
struct hs_h5_part {
    hid_t in_memory, in_file;
};

struct hs_h5_part hs_h5_select(hid_t dataset, const hsize_t *start, const hsize_t *count);
struct hs_h5_part hs_h5_select_first(hid_t dataset); /* one value */
void hs_h5_deselect(struct hs_h5_part part);

/* The type of UTF-8 text of this size, or of H5T_VARIABLE, to be released. */
hid_t hs_h5_text_type(size_t size);

/* Adds an attribute with one value. Negative on failure, like HDF5's own functions. */
herr_t hs_h5_put(hid_t object, const char *name, hid_t type, const void *value);
herr_t hs_h5_put_text(hid_t object, const char *name, const char *text);

/* A text attribute of fixed or variable length, to be freed. NULL if there is no such text. */
char *hs_h5_text(hid_t object, const char *name);

#endif
