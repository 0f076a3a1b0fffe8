/* Power series. Each is one long chain of dependent operations, so four vectors go abreast. */
#ifndef HS_KERNEL_LANES_SERIES_H
#define HS_KERNEL_LANES_SERIES_H

#include "kernel/lanes/simd.h"

enum {
    ABREAST = 4
};
#define EACH_ABREAST(v)                                                                            \
    UNROLLED                                                                                       \
    for (int v = 0; v < ABREAST; v++)

/* The coefficients begin with the constant. */
INLINE void sum_series(vec *sum, const double *series, int length, const vec *argument)
{
    EACH_ABREAST (v)
        sum[v] = splat(series[length - 1]);
    UNROLLED
    for (int k = length - 2; k >= 0; k--)
        EACH_ABREAST (v)
            sum[v] = fused(sum[v], argument[v], splat(series[k]));
}

#endif
