#include "calibrate/goodness.h"

#include <math.h>
#include <string.h>

#include "calibrate/sorting.h"

const char *const hs_fit_test_names[HS_FIT_TEST_COUNT] = {"size", "memory", "position", "step",
                                                          "time"};

enum {
    LAGS = 16,
    MOST_BINS = 16,
    READINGS_IN_A_BIN = 200, /* at least, so that the mean of their squares is near normal */
    KEYS_FOR_EDGES = 1024,
    GROUPINGS = HS_FIT_TEST_COUNT - HS_TEST_POSITION,
};

static const double false_alarms = 1e-3;
static const double outlying = 8; /* standard deviations */

struct bin {
    double count, sum, squares;
};

/* The misses sorted by a key that was known before each. */
struct grouping {
    double keys[KEYS_FOR_EDGES], edges[MOST_BINS];
    struct bin bins[MOST_BINS];
};

struct tally {
    struct hs_row earlier[LAGS], products[LAGS], product_squares[LAGS];
    const struct hs_stretches *stretches;
    struct hs_goodness *goodness;
    size_t bin_count, key_count, seen;
    struct grouping groupings[GROUPINGS];
    double count, squares, fourths, skews;
};

static void find_keys(const struct tally *tally, const struct hs_pass_place *place, size_t lane,
                      double keys[GROUPINGS])
{
    const struct hs_stretch *stretch = &tally->stretches->items[place->first_stretch + lane];
    const double prediction = place->filters->cumulants.k[HS_K_Y].lane[lane];
    keys[0] = prediction;
    keys[1] = prediction - stretch->rows[(place->row - 1) * tally->stretches->width + HS_ROW_X];
    keys[2] = (double)(stretch->place + place->row - stretch->warm_up);
}

static void collect_keys(void *context, const struct hs_pass_place *place)
{
    struct tally *tally = context;
    const size_t stride = (tally->stretches->readings / KEYS_FOR_EDGES + 1) | 1;
    HS_EACH_LANE (i) {
        if (place->readings->counts.lane[i] == 0 || tally->seen--)
            continue;
        tally->seen = stride - 1;
        double keys[GROUPINGS];
        find_keys(tally, place, i, keys);
        for (size_t g = 0; g < GROUPINGS; g++)
            tally->groupings[g].keys[tally->key_count] = keys[g];
        tally->key_count++;
    }
}

static void place_edges(const struct tally *tally, struct grouping *grouping)
{
    hs_sort_numbers(grouping->keys, tally->key_count);
    for (size_t b = 1; b < MOST_BINS; b++)
        grouping->edges[b] = b < tally->bin_count
                                 ? grouping->keys[b * tally->key_count / tally->bin_count]
                                 : INFINITY;
}

static void add_miss(struct tally *tally, const struct hs_pass_place *place, size_t lane, double z)
{
    double keys[GROUPINGS];
    find_keys(tally, place, lane, keys);
    for (size_t g = 0; g < GROUPINGS; g++) {
        struct grouping *grouping = &tally->groupings[g];
        size_t b = 0;
        for (size_t half = MOST_BINS / 2; half; half /= 2)
            b += half * (keys[g] >= grouping->edges[b + half]);
        grouping->bins[b].count++;
        grouping->bins[b].sum += z;
        grouping->bins[b].squares += z * z;
    }
    tally->count++;
    tally->squares += z * z;
    tally->fourths += z * z * z * z;
    tally->goodness->outliers += fabs(z) > outlying;
    if (fabs(z) > tally->goodness->worst_miss) {
        tally->goodness->worst_miss = fabs(z);
        tally->goodness->worst_time = place->readings->t.lane[lane];
    }
}

static void add_misses(void *context, const struct hs_pass_place *place)
{
    struct tally *tally = context;
    const struct hs_filter *filter = place->filters;
    if (place->row == 1)
        memset(tally->earlier, 0, sizeof tally->earlier);
    struct hs_row z = {{0}};
    HS_EACH_LANE (i) {
        if (place->readings->counts.lane[i] == 0)
            continue;
        const double per_deviation = 1 / sqrt(filter->variance.lane[i]);
        const double skew =
            filter->cumulants.k[HS_K_YYY].lane[i] * per_deviation * per_deviation * per_deviation;
        z.lane[i] = filter->miss.lane[i] * per_deviation;
        tally->skews += skew * skew;
        add_miss(tally, place, i, z.lane[i]);
    }
    for (size_t lag = 0; lag < LAGS; lag++) {
        const struct hs_row *earlier = &tally->earlier[(place->row + LAGS - 1 - lag) % LAGS];
        HS_EACH_LANE (i) {
            const double product = z.lane[i] * earlier->lane[i];
            tally->products[lag].lane[i] += product;
            tally->product_squares[lag].lane[i] += product * product;
        }
    }
    tally->earlier[place->row % LAGS] = z;
}

/* The upper tail of chi-squared with 2 * pairs degrees of freedom. */
static double chi_squared_tail(double value, size_t pairs)
{
    double term = exp(-value / 2);
    double sum = 0;
    for (size_t n = 1; n <= pairs && term > 0; n++) {
        sum += term;
        term *= value / 2 / (double)n;
    }
    return sum;
}

/* A mean of squares as a normal deviate. Wilson and Hilferty's cube root takes out its skew. */
static double square_deviate(double ratio, double count, double excess)
{
    const double variance = excess / (9 * count);
    return (cbrt(ratio) - 1 + variance) / sqrt(variance);
}

static void conclude(const struct tally *tally, struct hs_goodness *goodness)
{
    const double variance = tally->squares / tally->count;
    const double excess = fmax(2, tally->fourths / tally->count / variance / variance - 1);
    goodness->variance = variance;
    goodness->correlation = hs_row_sum(&tally->products[0]) / tally->squares;
    goodness->skew = sqrt(tally->skews / tally->count);
    /* The values' bias grows as about 3 skew^4, and their relative errors are 3 / sqrt(count). */
    goodness->is_too_skewed =
        goodness->skew > 0.5 || pow(goodness->skew, 4) * sqrt(tally->count) > 1;
    double *p_values = goodness->p_values;
    p_values[HS_TEST_SIZE] = erfc(fabs(square_deviate(variance, tally->count, excess)) / M_SQRT2);

    double memory = 0;
    for (size_t lag = 0; lag < LAGS; lag++) {
        const double sum = hs_row_sum(&tally->products[lag]);
        memory += sum == 0 ? 0 : sum * sum / hs_row_sum(&tally->product_squares[lag]);
    }
    p_values[HS_TEST_MEMORY] = chi_squared_tail(memory, LAGS / 2);

    for (size_t g = 0; g < GROUPINGS; g++) {
        double sum = 0;
        size_t filled = 0;
        for (const struct bin *bin = tally->groupings[g].bins;
             bin < tally->groupings[g].bins + MOST_BINS; bin++) {
            if (bin->count == 0)
                continue;
            const double size =
                square_deviate(bin->squares / bin->count / variance, bin->count, excess);
            sum += bin->sum * bin->sum / bin->count / variance + size * size;
            filled++;
        }
        p_values[HS_TEST_POSITION + g] = chi_squared_tail(sum, filled);
    }

    double least = 1;
    for (size_t test = 0; test < HS_FIT_TEST_COUNT; test++)
        least = fmin(least, p_values[test]);
    goodness->p_value = -expm1(HS_FIT_TEST_COUNT * log1p(-least)); /* by Sidak's rule */
    goodness->passes = goodness->p_value >= false_alarms && !goodness->outliers;
}

bool hs_goodness_test(struct hs_goodness *goodness, const struct hs_pass *pass,
                      const struct hs_trial *trial)
{
    *goodness = (struct hs_goodness){0};
    struct tally *tally = hs_allocate(1, sizeof *tally, pass->error);
    if (!tally)
        return false;
    tally->stretches = pass->plan->stretches;
    tally->goodness = goodness;
    tally->bin_count =
        (size_t)fmin(MOST_BINS, 1 + (double)tally->stretches->readings / READINGS_IN_A_BIN);
    bool ok = hs_pass_run(pass, trial, 1, collect_keys, tally);
    for (size_t g = 0; g < GROUPINGS; g++)
        place_edges(tally, &tally->groupings[g]);
    ok = ok && hs_pass_run(pass, trial, 1, add_misses, tally);
    if (ok)
        conclude(tally, goodness);
    free(tally);
    return ok;
}

static const char *memory_hint(const struct hs_goodness *goodness,
                               const struct hs_dynamics *dynamics)
{
    if (!dynamics->fits_friction)
        return "Add friction to --fit, or check --friction, --exposure and the sensor's noise";
    if (goodness->correlation > 0 && dynamics->exposure < 1)
        return "A longer --exposure, a filter in the sensor, inertia or drift would do that";
    if (goodness->correlation < 0 && !dynamics->fits_sensor_noise)
        return "The sensor's noise would do that: add sensor_noise to --fit";
    return "Drift, vibration, a filter in the sensor or a fluid with memory would do that";
}

#define MISFIT "the model does not fit, so its values and errors may be wrong: "

void hs_goodness_note(const struct hs_goodness *goodness, const struct hs_dynamics *dynamics,
                      struct hs_notes *notes)
{
    const double *p = goodness->p_values;
    const double limit = -expm1(log1p(-false_alarms) / HS_FIT_TEST_COUNT);
    if (goodness->is_too_skewed)
        hs_note(notes,
                "the force bends so much within one step (the steps' skewness is %.2g) that the "
                "values may be off by more than their errors; sample faster",
                goodness->skew);
    if (p[HS_TEST_SIZE] < limit) {
        hs_note(notes, MISFIT "the readings miss its predictions by %.3g times what it expects. %s",
                sqrt(goodness->variance),
                dynamics->fits_friction
                    ? "Check the units, --kT and the values that are not fitted"
                    : "Add friction to --fit, or check --friction, --kT and the units");
        if (fabs(log(goodness->variance)) > 1)
            return; /* the other tests would only echo it */
    }
    if (goodness->outliers)
        hs_note(notes,
                MISFIT "it misses %zu of the readings by over %g standard deviations, the worst by "
                       "%.3g at t = %.9g. Look for glitches or jumps there",
                goodness->outliers, outlying, goodness->worst_miss, goodness->worst_time);
    if (p[HS_TEST_MEMORY] < limit)
        hs_note(notes, MISFIT "its misses are correlated (%+.2g between neighbours; p = %.1g). %s",
                goodness->correlation, p[HS_TEST_MEMORY], memory_hint(goodness, dynamics));
    if (fmin(p[HS_TEST_POSITION], p[HS_TEST_STEP]) < limit)
        hs_note(notes,
                MISFIT "its misses depend on the position or the force (p = %.1g). The potential "
                       "may have another shape or centre, or the friction may vary",
                fmin(p[HS_TEST_POSITION], p[HS_TEST_STEP]));
    if (p[HS_TEST_TIME] < limit)
        hs_note(notes,
                MISFIT "its misses differ between parts of the data (p = %.1g). The instrument may "
                       "drift, or the tracks may be of unlike particles",
                p[HS_TEST_TIME]);
}
