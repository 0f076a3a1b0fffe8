/* Means over tracks or windows, with errors that allow for neighbouring windows being alike. */
#ifndef HS_MEASURE_SCATTER_H
#define HS_MEASURE_SCATTER_H

#include <stdbool.h>
#include <stddef.h>

struct hs_estimate {
    double value, error; /* one standard error; NaN for fewer than two values */
};

/* One value for each track, or for each window in order of track and time. */
struct hs_values {
    size_t count;
    const double *value;
    const size_t *track; /* of each window; NULL for whole tracks, which are independent */
};

struct hs_mean {
    struct hs_estimate mean;
    double deviation;   /* the standard deviation of the values */
    bool is_persistent; /* the values are correlated for too long to tell the error well */
};

struct hs_mean hs_mean_of(struct hs_values values);

#endif
