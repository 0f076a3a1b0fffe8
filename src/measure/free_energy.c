#include "measure/free_energy.h"

#include <math.h>

/* With fewer runs in effect, the estimate is biased and its error too small. */
static const double enough_for_jarzynski = 50;
static const double enough_for_bennett = 10;

enum {
    MOST_ROUNDS = 200
};

/* The mean of weights that are given by their logarithms. */
struct weights {
    double log_sum, relative_error, effective_count;
};

/* Measured from the largest, no weight overflows. Overwrites the logarithms. */
static double log_sum(double *logs, size_t count)
{
    double largest = -INFINITY;
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        largest = fmax(largest, logs[i]);
    for (size_t i = 0; i < count; i++)
        sum += logs[i] = exp(logs[i] - largest);
    return largest + log(sum);
}

static struct weights weigh(struct hs_values runs, double *logs)
{
    const double total = log_sum(logs, runs.count);
    double squares = 0;
    for (size_t i = 0; i < runs.count; i++)
        squares += logs[i] * logs[i];
    runs.value = logs;
    const struct hs_estimate mean = hs_mean_of(runs).mean;
    const double sum = mean.value * (double)runs.count;
    return (struct weights){total, mean.error / mean.value, sum * sum / squares};
}

struct hs_free_energy_estimate hs_estimate_jarzynski(struct hs_values work, double *scratch)
{
    for (size_t i = 0; i < work.count; i++)
        scratch[i] = -work.value[i];
    const struct weights weights = weigh(work, scratch);
    return (struct hs_free_energy_estimate){
        {log((double)work.count) - weights.log_sum, weights.relative_error},
        weights.effective_count,
        weights.effective_count >= enough_for_jarzynski};
}

/* log(1 / (1 + exp(u))). */
static double log_fermi(double u)
{
    return -fmax(u, 0) - log1p(exp(-fabs(u)));
}

static double *log_acceptances(struct hs_values work, double shift, double *logs)
{
    for (size_t i = 0; i < work.count; i++)
        logs[i] = log_fermi(work.value[i] + shift);
    return logs;
}

/* Both directions accept equally many runs at the crossing, which lies among the works. */
struct hs_free_energy_estimate hs_estimate_bennett(struct hs_values forward,
                                                   struct hs_values reverse, double *scratch)
{
    const double odds = log((double)forward.count / (double)reverse.count);
    double low = INFINITY;
    double high = -INFINITY;
    for (size_t i = 0; i < forward.count + reverse.count; i++) {
        const double work =
            i < forward.count ? forward.value[i] : -reverse.value[i - forward.count];
        low = fmin(low, work - fabs(odds) - 1);
        high = fmax(high, work + fabs(odds) + 1);
    }
    for (int round = 0; round < MOST_ROUNDS && high - low > 1e-14 * (1 + fabs(low)); round++) {
        const double middle = low + (high - low) / 2;
        const double ahead = log_sum(log_acceptances(forward, -middle, scratch), forward.count);
        const double back = log_sum(log_acceptances(reverse, middle, scratch), reverse.count);
        *(ahead < back ? &low : &high) = middle;
    }
    const double crossing = low + (high - low) / 2;
    const struct weights ahead = weigh(forward, log_acceptances(forward, -crossing, scratch));
    const struct weights back = weigh(reverse, log_acceptances(reverse, crossing, scratch));
    const double accepted = exp(ahead.log_sum);
    return (struct hs_free_energy_estimate){
        {crossing + odds, hypot(ahead.relative_error, back.relative_error)},
        accepted,
        accepted >= enough_for_bennett};
}

/* The log odds that a run is a forward one are level + slope * u, with u its work from the centre,
 * or for a reverse run, its work negated. */
struct regression {
    struct hs_values runs[2]; /* forward, reverse */
    double centre, level, slope;
    double score[2], information[3]; /* in the level and the slope */
};

/* The run's u, and by how much its direction exceeds the chance of a forward one. */
static double residual(const struct regression *fit, int side, size_t i, double *u)
{
    *u = (side ? -1 : 1) * fit->runs[side].value[i] - fit->centre;
    return !side - exp(log_fermi(-fit->level - fit->slope * *u));
}

/* The change of the slope that a score brings, in one step of Newton's method. */
static double slope_step(const struct regression *fit, double by_level, double by_slope)
{
    const double *h = fit->information;
    return (h[0] * by_slope - h[1] * by_level) / (h[0] * h[2] - h[1] * h[1]);
}

static void find_score(struct regression *fit)
{
    double *h = fit->information;
    fit->score[0] = fit->score[1] = h[0] = h[1] = h[2] = 0;
    for (int side = 0; side < 2; side++)
        for (size_t i = 0; i < fit->runs[side].count; i++) {
            double u = 0;
            const double miss = residual(fit, side, i, &u);
            const double weight = fabs(miss) * (1 - fabs(miss));
            fit->score[0] += miss;
            fit->score[1] += miss * u;
            h[0] += weight;
            h[1] += weight * u;
            h[2] += weight * u * u;
        }
}

/* From a slope of 0, Newton's steps fall short, and so do not diverge. */
static bool converge(struct regression *fit)
{
    for (int round = 0; round < MOST_ROUNDS / 4; round++) {
        find_score(fit);
        const double step = slope_step(fit, fit->score[0], fit->score[1]);
        const double rise = (fit->score[0] - fit->information[1] * step) / fit->information[0];
        fit->slope += step;
        fit->level += rise;
        if (fabs(step) <= 1e-9 * fabs(fit->slope) && fabs(rise) < 1e-9)
            return true;
    }
    return false;
}

struct hs_estimate hs_crooks_slope(struct hs_values forward, struct hs_values reverse,
                                   double free_energy, double *scratch)
{
    struct regression fit = {{forward, reverse},
                             .centre = free_energy,
                             .level = log((double)forward.count / (double)reverse.count)};
    if (!converge(&fit))
        return (struct hs_estimate){NAN, NAN};
    double error = 0;
    for (int side = 0; side < 2; side++) {
        struct hs_values influence = fit.runs[side];
        for (size_t i = 0; i < influence.count; i++) {
            double u = 0;
            const double miss = residual(&fit, side, i, &u);
            scratch[i] = slope_step(&fit, miss, miss * u);
        }
        influence.value = scratch;
        error = hypot(error, (double)influence.count * hs_mean_of(influence).mean.error);
    }
    return (struct hs_estimate){fit.slope, error};
}
