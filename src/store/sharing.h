/* What it takes for every rank of MPI_COMM_WORLD to open one file. */
#ifndef HS_STORE_SHARING_H
#define HS_STORE_SHARING_H

#include "store/h5.h"

/* True if every rank is ready. If not, each gets the error of the first that is not. Collective: a
 * rank that stayed out of an opening would leave the others waiting in it for ever. */
bool hs_all_ready(bool ready, struct hs_error *error);

/* Opens a file for writing through MPI-IO. Collective. Negative on failure. If *folder is then not
 * negative, it is a descriptor to close after the file. */
hid_t hs_open_shared(const char *path, int *folder, struct hs_error *error);

#endif
