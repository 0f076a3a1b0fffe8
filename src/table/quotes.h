/* Line breaks within quoted cells, as a spreadsheet saves a remark of several lines. */
#ifndef HS_TABLE_QUOTES_H
#define HS_TABLE_QUOTES_H

#include "table/cells.h"

enum {
    HS_LONGEST_QUOTE = 1 << 12 /* bytes of a row after its first line break */
};

/* Whether the line ends within a quoted cell. */
bool hs_opens_quote(struct hs_slice line);

/* For text whose first line does so at `newline`: the line end that is outside quotes, and the
 * number of breaks before it. A stray quote must not swallow rows, so where the cell would hold
 * one, or is never closed, this gives `newline` itself. */
const char *hs_end_of_quoted_line(struct hs_slice text, const char *newline, size_t *breaks);

#endif
