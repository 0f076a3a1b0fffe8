#include "kernel/keep.h"

#include <math.h>

void hs_sheet_open(struct hs_sheet *sheet, const struct hs_outputs *outputs,
                   const struct hs_block *block)
{
    double *values = block->values;
    for (enum hs_field field = 0; field < HS_FIELD_COUNT; field++) {
        const size_t rows = hs_field_rows(outputs, field);
        sheet->values[field] = values;
        sheet->widths[field] = rows ? hs_block_width(outputs, block, field) : 0;
        values += rows * sheet->widths[field];
    }
}

void hs_keep_row(const struct hs_sheet *sheet, enum hs_field field, size_t row,
                 const struct hs_row *values, const bool *sound)
{
    const size_t width = sheet->widths[field];
    double *kept = sheet->values[field] + row * width;
    for (size_t lane = 0; lane < width; lane++) {
        const double value = values->lane[lane];
        kept[lane] = isnan(value) || (sound && !sound[lane]) ? NAN : value;
    }
}
