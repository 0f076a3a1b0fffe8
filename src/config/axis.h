/* The values that one quantity takes in a sweep. */
#ifndef HS_CONFIG_AXIS_H
#define HS_CONFIG_AXIS_H

#include <stddef.h>

enum {
    HS_MAX_AXIS_VALUES = 100000,
    HS_MAX_SEEDS = 1000000, /* as a run of consecutive ones */
};

/* Distinct values, in the order that the user gave. The name is that of the axis's dataset. */
struct hs_axis {
    const char *name;
    size_t count;
    double *values;
};

/* Into increasing order. */
void hs_axis_sort(struct hs_axis *axis);

/* The positions of the least and the greatest value. */
size_t hs_axis_least(const struct hs_axis *axis);
size_t hs_axis_greatest(const struct hs_axis *axis);

/* The double that one gets by typing the value's leading decimal digits. */
double hs_round_to_digits(double value, int digits);

#endif
