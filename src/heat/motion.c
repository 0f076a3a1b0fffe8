#include "heat/motion.h"

#include <math.h>

/* Of the interval that starts here. */
static double velocity(const double *x, const double *t)
{
    return (x[1] - x[0]) / (t[1] - t[0]);
}

void hs_motion_add(struct hs_motion *motion, const double *x, const double *t,
                   const struct hs_samples *samples)
{
    const size_t history = samples->history;
    const size_t count = history + samples->count - 1;
    if (count <= history)
        return;
    x -= history;
    t -= history;
    double v[HS_SAMPLE_ROOM] = {0};
    for (size_t i = 0; i < count; i++)
        v[i] = velocity(x + i, t + i);
    for (size_t i = history; i < count; i++) {
        motion->step_squares += (x[i + 1] - x[i]) * (x[i + 1] - x[i]);
        motion->velocity_squares += v[i] * v[i];
        for (size_t lag = 0; lag < HS_MOTION_LAGS && lag < i; lag++) {
            motion->products[lag] += (v[i] - v[i - 1]) * (v[i - lag] - v[i - lag - 1]);
            motion->product_counts[lag]++;
        }
    }
    if (history == 0) {
        motion->end_squares += motion->latest_square + v[0] * v[0];
        motion->end_count += 2;
    }
    motion->latest_square = v[count - 1] * v[count - 1];
}

void hs_add_kinetic_energy(const struct hs_energy *energy, const struct hs_samples *samples,
                           double *energies, struct hs_increments *increments)
{
    const struct hs_gradient *gradient = &energy->gradient;
    const double *t = samples->variable[gradient->coordinate_count];
    if (samples->count == 1 && samples->history == 0)
        return;
    for (size_t c = 0; c < gradient->coordinate_count; c++) {
        const double *x = samples->variable[c];
        const double half_mass = energy->mass[c] / 2;
        double v = samples->history ? velocity(x - 1, t - 1) : velocity(x, t);
        double before = half_mass * v * v;
        energies[0] += before;
        for (size_t i = 0; half_mass > 0 && i + 1 < samples->count; i++) {
            v = velocity(x + i, t + i);
            const double after = half_mass * v * v;
            energies[i + 1] += after;
            increments->sum[HS_HEAT][i] -= after - before;
            if (gradient->coordinate_count > 1)
                increments->sum[hs_bath_sum(gradient, c)][i] -= after - before;
            before = after;
        }
    }
}

/* Three things change the velocity. For each, the products at lags 0, 1, 2 and the variance sought
 * are in a fixed ratio: the bath's kicks 4 : 1 : 0 : 2, a smooth force 4 : 4 : 4 : 1, and the
 * sensor's noise 6 : -4 : 1 : 2. These weights are right for any mixture. */
static const double lag_weights[HS_MOTION_LAGS] = {0.47, 0.12, -0.34};
static const double least_share = 0.25;

double hs_velocity_variance(const struct hs_motion *motion)
{
    if (motion->product_counts[HS_MOTION_LAGS - 1] == 0)
        return NAN;
    double variance = 0;
    for (size_t lag = 0; lag < HS_MOTION_LAGS; lag++)
        variance += lag_weights[lag] * motion->products[lag] / motion->product_counts[lag];
    return fmax(variance, least_share * motion->products[0] / motion->product_counts[0]);
}

/* A step of half the time m / friction misses about a third of the velocity's square. A drift can
 * hide that share, but not that each change of velocity is then undone by the next. */
bool hs_resolves_velocity(const struct hs_motion *motion, size_t intervals)
{
    const double share =
        hs_velocity_variance(motion) * (double)intervals / motion->velocity_squares;
    const double correlation = motion->products[1] / motion->products[0];
    return !(share > 0.4 || (share > 0.05 && correlation < -0.1 - 3 / sqrt((double)intervals)));
}

double hs_kinetic_variance(const struct hs_motion *motion, double mass)
{
    const double slip = mass * hs_velocity_variance(motion);
    return slip * mass * (motion->end_squares + motion->latest_square) +
           motion->end_count * slip * slip / 2;
}
