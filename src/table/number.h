/* Numbers as instruments and spreadsheets write them, rounded as strtod would, but faster. */
#ifndef HS_TABLE_NUMBER_H
#define HS_TABLE_NUMBER_H

#include "table/cells.h"

enum hs_cell_kind {
    HS_CELL_NUMBER,
    HS_CELL_EMPTY,
    HS_CELL_MISSING, /* NaN, inf, NA, #N/A, a number too large, and the like */
    HS_CELL_TEXT,
};

struct hs_number {
    double value; /* NaN unless the cell is a number */
    enum hs_cell_kind kind;
    char mark;        /* the decimal mark that it used: '.', ',' or 0 */
    bool is_infinite; /* a missing one that is inf, or too large */
};

/* Takes a decimal point or comma, an exponent with E or Fortran's D, and Unicode's minus sign. */
struct hs_number hs_cell_number(struct hs_slice cell);

/* The same with 19 digits, which a time stamp in epoch nanoseconds needs. NaN if it is no number.
 */
long double hs_cell_long_number(struct hs_slice cell);

/* Reads the finite number that starts a text, and returns its end. NULL if there is none, or if it
 * has a decimal mark other than this one. */
const char *hs_take_number(struct hs_slice text, char mark, double *value);

/* The length of the comment mark (#, %, // and the like) that starts a trimmed line, or 0. */
size_t hs_comment_mark(struct hs_slice line);

#endif
