#include "analysis/slope.h"

#include <math.h>

enum {
    GROUPS = HS_JACKKNIFE_GROUPS,
    FEWEST_GROUPS = 8,
};

static double error_from(double sum, double count, enum hs_error_measure measure)
{
    return measure == HS_ROOT_MEAN_SQUARE ? sqrt(sum / count) : fabs(sum / count);
}

void hs_slope_add(struct hs_slope *slope, struct hs_error_sample sample)
{
    double sums[GROUPS + 1] = {0};
    double counts[GROUPS + 1] = {0};
    for (size_t i = 0; i < sample.count; i++) {
        const double value = sample.values[i];
        if (isfinite(value)) {
            sums[i % GROUPS] += sample.measure == HS_ROOT_MEAN_SQUARE ? value * value : value;
            counts[i % GROUPS]++;
        }
    }
    double sum = 0;
    double count = 0;
    for (int g = 0; g < GROUPS; g++) {
        sum += sums[g];
        count += counts[g];
    }
    const double error = error_from(sum, count, sample.measure);
    slope->negligible_count += error <= sample.negligible;
    if (!isfinite(error) || error <= sample.negligible)
        return;

    const double x = log(sample.dt);
    slope->dt_min = slope->count ? fmin(slope->dt_min, sample.dt) : sample.dt;
    slope->dt_max = fmax(slope->dt_max, sample.dt);
    slope->count++;
    slope->x += x;
    slope->xx += x * x;
    for (int g = 0; g <= GROUPS; g++) {
        const double y = log(error_from(sum - sums[g], count - counts[g], sample.measure));
        slope->y[g] += y;
        slope->xy[g] += x * y;
        if (g < GROUPS && counts[g] > 0)
            slope->groups_seen |= UINT32_C(1) << g;
    }
}

static double fit_without(const struct hs_slope *slope, int group)
{
    const double mean_x = slope->x / (double)slope->count;
    return (slope->xy[group] - mean_x * slope->y[group]) / (slope->xx - mean_x * slope->x);
}

/* Student's 97.5 % quantile by Fisher's expansion: within 0.01 from 7 degrees of freedom on. */
static double student_quantile(double freedom)
{
    const double z = 1.959964;
    return z + (pow(z, 3) + z) / (4 * freedom) +
           (5 * pow(z, 5) + 16 * pow(z, 3) + 3 * z) / (96 * freedom * freedom);
}

static double half_interval(const struct hs_slope *slope)
{
    const double centre = fit_without(slope, GROUPS);
    double groups = 0;
    double squares = 0;
    for (int g = 0; g < GROUPS; g++)
        if (slope->groups_seen >> g & 1U) {
            groups++;
            squares += pow(fit_without(slope, g) - centre, 2);
        }
    if (groups < FEWEST_GROUPS)
        return NAN;
    return student_quantile(groups - 1) * sqrt(squares * (groups - 1) / groups);
}

struct hs_order hs_slope_order(const struct hs_slope *slope)
{
    const bool exact = slope->count == 0 && slope->negligible_count > 0;
    if (slope->count < 2)
        return (struct hs_order){NAN, NAN, NAN, exact, slope->count, NAN, NAN};
    const double value = fit_without(slope, GROUPS);
    const double half = half_interval(slope);
    return (struct hs_order){value,        value - half,  value + half, false,
                             slope->count, slope->dt_min, slope->dt_max};
}
