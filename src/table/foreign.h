/* Formats that are known but not read. */
#ifndef HS_TABLE_FOREIGN_H
#define HS_TABLE_FOREIGN_H

#include "table/cells.h"

/* "a FORMAT: the way to convert it", for a file that starts like one; or NULL. */
const char *hs_foreign_format(struct hs_slice head);

#endif
