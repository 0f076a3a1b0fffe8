/* libmatio trusts the sizes in a MATLAB 5 file: it reads what is cut off as zeros, and allocates
 * whatever is claimed. So they are checked first. */
#ifndef HS_TABLE_MATLAB_CHECK_H
#define HS_TABLE_MATLAB_CHECK_H

#include "table/stream.h"

/* For a whole file, which has its header of 128 bytes. Counts the variables. */
bool hs_check_matlab(struct hs_slice file, struct hs_chunk_sink sink, size_t *count,
                     struct hs_error *error);

#endif
