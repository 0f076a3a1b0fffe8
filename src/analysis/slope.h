/* The least-squares slope of log(error) against log(dt), with a 95 % confidence interval.
 *
 * Tasks that differ only in dt share their noise, so their errors are correlated and the residuals
 * of the fit say nothing of its uncertainty. But distinct paths are independent. So the paths are
 * dealt into groups, alike at every dt, and the fit is made again without each: a jackknife. */
#ifndef HS_ANALYSIS_SLOPE_H
#define HS_ANALYSIS_SLOPE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    HS_JACKKNIFE_GROUPS = 32
};

enum hs_error_measure {
    HS_ROOT_MEAN_SQUARE,
    HS_SIZE_OF_MEAN,
};

/* Running sums, with x = log(dt) and y = log(error). Starts zeroed. */
struct hs_slope {
    size_t count, negligible_count;
    double dt_min, dt_max;
    double x, xx;
    double y[HS_JACKKNIFE_GROUPS + 1], xy[HS_JACKKNIFE_GROUPS + 1]; /* the last omits no group */
    uint32_t groups_seen;                                           /* one bit each */
};

/* The errors at one dt. values[i] is the same path at every dt, or NaN where it is missing. */
struct hs_error_sample {
    double dt;
    const double *values;
    size_t count;
    enum hs_error_measure measure;
    double negligible; /* an error up to this size is counted, but not fitted */
};

void hs_slope_add(struct hs_slope *slope, struct hs_error_sample sample);

struct hs_order {
    double value;     /* NaN with fewer than two dt */
    double low, high; /* NaN with fewer than eight paths, too */
    bool exact;       /* the error was negligible at every dt */
    size_t dt_count;
    double dt_min, dt_max; /* of those that were fitted */
};

struct hs_order hs_slope_order(const struct hs_slope *slope);

#endif
