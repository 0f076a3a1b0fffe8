/* What it takes for every rank of MPI_COMM_WORLD to open one file. */
#ifndef HS_STORE_SHARING_H
#define HS_STORE_SHARING_H

#include "store/h5.h"

/* Turns the properties from hs_h5_access into those for MPI-IO. Collective. */
void hs_share_access(hid_t access);

/* True if every rank is ready. If not, each gets the error of the first that is not. Collective: a
 * rank that stayed out of an opening would leave the others waiting in it for ever. */
bool hs_all_ready(bool ready, struct hs_error *error);

#endif
