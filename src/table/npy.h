/* One array as numpy.save writes it. */
#ifndef HS_TABLE_NPY_H
#define HS_TABLE_NPY_H

#include "table/variables.h"

#define HS_NPY_MAGIC "\x93NUMPY"

/* Adds views of the bytes: one of this name, or for records, one of each field in its group. */
bool hs_add_npy(struct hs_views *variables, const char *name, struct hs_slice bytes,
                struct hs_error *error);

#endif
