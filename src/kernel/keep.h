/* Keeping rows of results in a block. Every NaN that is kept is the same NaN: those of arithmetic
 * differ between instruction sets. */
#ifndef HS_KERNEL_KEEP_H
#define HS_KERNEL_KEEP_H

#include "base/lanes.h"
#include "kernel/fields.h"

/* A block, with the place of each field worked out. One that is not kept has the width 0. */
struct hs_sheet {
    double *values[HS_FIELD_COUNT];
    size_t widths[HS_FIELD_COUNT];
};

void hs_sheet_open(struct hs_sheet *sheet, const struct hs_outputs *outputs,
                   const struct hs_block *block);

/* Keeps one row of a field: NaN in each lane that is not `sound`. NULL means that all are. */
void hs_keep_row(const struct hs_sheet *sheet, enum hs_field field, size_t row,
                 const struct hs_row *values, const bool *sound);

#endif
