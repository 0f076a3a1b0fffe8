/* The root attributes: what a file holds, what made it, and which runs added to it. */
#ifndef HS_STORE_PROVENANCE_H
#define HS_STORE_PROVENANCE_H

#include "store/h5.h"
#include "store/request.h"

bool hs_write_provenance(hid_t file, const struct hs_claim_request *request,
                         struct hs_error *error);

/* Adds a line to `runs`, in a file that this process does not have open for reading only. */
bool hs_record_run(const char *path, const struct hs_claim_request *request, size_t found,
                   struct hs_error *error);

/* Puts the number of reused paths into the last line. */
bool hs_record_reuse(const char *path, size_t reused, struct hs_error *error);

#endif
