/* The datasets of a new result file, with their dimensions and labels. */
#ifndef HS_STORE_SCHEMA_H
#define HS_STORE_SCHEMA_H

#include "store/h5.h"
#include "store/request.h"

/* Defines every dataset, and writes all but the arrays. Those do not get their place yet. */
bool hs_write_schema(hid_t file, const struct hs_claim_request *request, struct hs_error *error);

#endif
