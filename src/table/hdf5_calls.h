/* The HDF5 library as this folder uses it: silent, without locks, and serial or parallel alike. */
#ifndef HS_TABLE_HDF5_CALLS_H
#define HS_TABLE_HDF5_CALLS_H

#include <hdf5.h>

#include "base/error.h"

/* The properties with which to open or create a file, to be released. It comes before every other
 * call. */
hid_t hs_hdf5_access(void);

/* True if a call succeeded. If not, the error reads "cannot ACTION NAME: CAUSE". Use it at once:
 * the next call forgets the cause. */
bool hs_hdf5_check(hid_t result, const char *action, const char *name, struct hs_error *error);

/* The same in reading, where a failure is the input's fault. */
bool hs_hdf5_check_input(hid_t result, struct hs_error *error);

/* For reading. Negative on failure. */
hid_t hs_hdf5_open(const char *path);

/* Closes a handle of any kind but a file. Safe on 0 and on that of a failed call. */
void hs_hdf5_release(hid_t handle);

/* The type of UTF-8 text of this size, or of H5T_VARIABLE, to be released. */
hid_t hs_hdf5_text_type(size_t size);

/* Adds a text attribute. Negative on failure. */
herr_t hs_hdf5_put_text(hid_t object, const char *name, const char *text);

/* An attribute that is one number, or else the fallback. */
long double hs_hdf5_number(hid_t object, const char *name, long double fallback);

#endif
