/* Sorting finite numbers, for their quantiles. */
#ifndef HS_CALIBRATE_SORTING_H
#define HS_CALIBRATE_SORTING_H

#include <stdlib.h>

static inline int hs_smaller_first(const void *left, const void *right)
{
    const double a = *(const double *)left;
    const double b = *(const double *)right;
    return (a > b) - (a < b);
}

static inline void hs_sort_numbers(double *numbers, size_t count)
{
    qsort(numbers, count, sizeof *numbers, hs_smaller_first);
}

#endif
