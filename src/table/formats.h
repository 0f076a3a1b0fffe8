/* The formats of tables. Each is one file that defines a descriptor, and one line in formats.c. */
#ifndef HS_TABLE_FORMATS_H
#define HS_TABLE_FORMATS_H

#include "table/source.h"

struct hs_source *hs_open_file(const struct hs_opening *opening, struct hs_error *error);

struct hs_source *hs_open_arrays(const struct hs_input *input, const struct hs_opening *opening,
                                 struct hs_error *error);

#endif
