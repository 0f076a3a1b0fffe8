/* Formats that are known but not read. */
#ifndef HS_TABLE_FOREIGN_H
#define HS_TABLE_FOREIGN_H

#include "table/cells.h"

struct hs_foreign {
    const char *meaning; /* what the file is, and how to convert it; NULL if it is not known */
    bool is_sure;        /* no table of text would begin so */
};

struct hs_foreign hs_foreign_format(struct hs_slice head);

#endif
