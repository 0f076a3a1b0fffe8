/* Statistics of a sample. A value that is not finite stands for a missing one, and is left out.
 * What a sample is too small to give is NaN. */
#ifndef HS_ANALYSIS_STATISTICS_H
#define HS_ANALYSIS_STATISTICS_H

#include <stdbool.h>
#include <stddef.h>

/* Each `_se` is one standard error. */
struct hs_spread {
    double mean, mean_se, sd, rms, rms_se;
};

struct hs_spread hs_spread_of(const double *values, size_t count);

enum {
    HS_QUANTILE_COUNT = 5,
    HS_MEDIAN = 2,
};

static const double hs_quantile_shares[HS_QUANTILE_COUNT] = {0.05, 0.25, 0.5, 0.75, 0.95};
static const char *const hs_quantile_names[HS_QUANTILE_COUNT] = {"q05", "q25", "median", "q75",
                                                                 "q95"};

/* Interpolates linearly between the two nearest values, in linear time. Spoils the array. */
void hs_quantiles_of(double *values, size_t count, double quantiles[HS_QUANTILE_COUNT]);

/* Jarzynski's estimate -kT ln <exp(-W/kT)>. */
struct hs_free_energy {
    double value, se;
    double effective_paths; /* Kish's count of the paths that carry the average */
    bool reliable;          /* if not, the estimate is too high on average, and se too small */
};

enum {
    HS_RELIABLE_PATHS = 50
};

struct hs_free_energy hs_jarzynski(const double *work, size_t count, double kT);

#endif
