#include "check.h"

#include <stdlib.h>

#include "analysis/slope.h"
#include "analysis/statistics.h"

static double uniform(unsigned short seed[3])
{
    return 1 - erand48(seed);
}

static double normal(unsigned short seed[3])
{
    const double radius = sqrt(-2 * log(uniform(seed)));
    return radius * cos(2 * M_PI * uniform(seed));
}

static int ascending(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static void quantiles_agree_with_sorting(void **state)
{
    (void)state;
    unsigned short seed[3] = {1, 2, 3};
    for (size_t trial = 0; trial < 2000; trial++) {
        double values[200];
        double sorted[201];
        const size_t count = 1 + trial % 200;
        size_t present = 0;
        for (size_t i = 0; i < count; i++) {
            const double value = trial % 3 ? normal(seed) : round(normal(seed));
            values[i] = i > 0 && uniform(seed) < 0.2 ? NAN : value;
            if (!isnan(values[i]))
                sorted[present++] = value;
        }
        qsort(sorted, present, sizeof *sorted, ascending);
        sorted[present] = sorted[present - 1];
        double quantiles[HS_QUANTILE_COUNT];
        hs_quantiles_of(values, count, quantiles);
        for (int q = 0; q < HS_QUANTILE_COUNT; q++) {
            double rank = 0;
            const double share = modf(hs_quantile_shares[q] * (double)(present - 1), &rank);
            const double *pair = &sorted[(size_t)rank];
            assert_close(quantiles[q], (1 - share) * pair[0] + share * pair[1], 1e-12);
        }
    }
}

static void a_small_spread_survives_a_large_mean(void **state)
{
    (void)state;
    const struct hs_spread spread = hs_spread_of((double[]){1e9 - 1, NAN, 1e9, 1e9 + 1}, 4);
    assert_close(spread.mean, 1e9, 0);
    assert_close(spread.sd, 1, 1e-12);
    assert_close(spread.mean_se, 1 / sqrt(3), 1e-12);
}

static void small_samples_give_nan_not_zero(void **state)
{
    (void)state;
    double none[] = {NAN};
    double quantiles[HS_QUANTILE_COUNT];
    hs_quantiles_of(none, 1, quantiles);
    assert_true(isnan(quantiles[HS_MEDIAN]));
    assert_true(isnan(hs_spread_of(none, 1).mean));
    assert_true(isnan(hs_spread_of((double[]){2}, 1).rms_se));
    assert_true(isnan(hs_jarzynski(none, 1, 1).value));
}

/* For normal work, the free energy is the mean less variance / 2kT. */
static void jarzynski_holds_where_exponentials_would_overflow(void **state)
{
    (void)state;
    static double work[20000];
    const size_t count = sizeof work / sizeof *work;
    unsigned short seed[3] = {4, 5, 6};
    for (size_t i = 0; i < count; i++)
        work[i] = -5000 + normal(seed);
    const struct hs_free_energy energy = hs_jarzynski(work, count, 2);
    const double se = 2 * sqrt(expm1(0.25) / (double)count);
    assert_true(energy.reliable);
    assert_close(energy.se, se, 0.05 * se);
    assert_close(energy.value, -5000.25, 4 * se);
    assert_false(hs_jarzynski(work, count, 0.2).reliable);
}

enum {
    PATHS = 256,
    STEPS = 4,
    TRIALS = 1000,
};

/* Errors of order 1.5 at uneven dt, of which this share of the variance is common to all dt. */
static struct hs_order fit_once(unsigned short seed[3], double shared)
{
    static const double steps[STEPS] = {0.03, 0.001, 0.0012, 0.01};
    double common[PATHS];
    for (int i = 0; i < PATHS; i++)
        common[i] = normal(seed);
    struct hs_slope slope = {0};
    for (int k = 0; k < STEPS; k++) {
        double values[PATHS];
        for (int i = 0; i < PATHS; i++)
            values[i] =
                pow(steps[k], 1.5) * (sqrt(shared) * common[i] + sqrt(1 - shared) * normal(seed));
        hs_slope_add(&slope,
                     (struct hs_error_sample){steps[k], values, PATHS, HS_ROOT_MEAN_SQUARE, 0});
    }
    return hs_slope_order(&slope);
}

static void the_interval_covers_at_its_rate_whatever_is_shared(void **state)
{
    (void)state;
    unsigned short seed[3] = {7, 8, 9};
    const double shares[] = {0, 0.98};
    for (int s = 0; s < 2; s++) {
        double covered = 0;
        for (int trial = 0; trial < TRIALS; trial++) {
            const struct hs_order order = fit_once(seed, shares[s]);
            covered += order.low <= 1.5 && 1.5 <= order.high;
        }
        assert_close(covered / TRIALS, 0.95, 3.5 * sqrt(0.95 * 0.05 / TRIALS));
    }
}

static void negligible_errors_are_exact_and_have_no_slope(void **state)
{
    (void)state;
    struct hs_slope slope = {0};
    struct hs_error_sample sample = {0.1, (double[]){1e-15, -2e-15}, 2, HS_ROOT_MEAN_SQUARE, 1e-12};
    assert_false(hs_slope_order(&slope).exact);
    hs_slope_add(&slope, sample);
    sample.dt = 0.2;
    hs_slope_add(&slope, sample);
    assert_true(hs_slope_order(&slope).exact);
    assert_true(isnan(hs_slope_order(&slope).value));
    sample.negligible = 0;
    hs_slope_add(&slope, sample);
    assert_false(hs_slope_order(&slope).exact);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(quantiles_agree_with_sorting),
        cmocka_unit_test(a_small_spread_survives_a_large_mean),
        cmocka_unit_test(small_samples_give_nan_not_zero),
        cmocka_unit_test(jarzynski_holds_where_exponentials_would_overflow),
        cmocka_unit_test(the_interval_covers_at_its_rate_whatever_is_shared),
        cmocka_unit_test(negligible_errors_are_exact_and_have_no_slope),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
