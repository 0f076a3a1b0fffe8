#include "laws/motion.h"

#include <complex.h>

#include "kernel/rules.h"
#include "model/functions.h"

enum {
    MAX_POLES = 4,
    SERIES_TERMS = 17,
};

static double norm(double complex z)
{
    return creal(z) * creal(z) + cimag(z) * cimag(z);
}

static double complex exponential(double complex z)
{
    if (cimag(z) == 0)
        return hs_exp(creal(z));
    return hs_exp(creal(z)) * (hs_cos(cimag(z)) + I * hs_sin(cimag(z)));
}

static double complex series_difference(const double complex *z, int count)
{
    double complex sums[MAX_POLES] = {1, 1, 1, 1}; /* of all products of k shifted points */
    double factor = 1;
    for (int k = 2; k < count; k++)
        factor /= k;
    double complex total = factor;
    for (int k = 1; k < SERIES_TERMS && count > 1; k++) {
        sums[0] = 0;
        for (int i = 1; i < count; i++)
            sums[i] = sums[i - 1] + (z[i] - z[0]) * sums[i];
        factor /= count - 1 + k;
        total += factor * sums[count - 1];
    }
    return exponential(z[0]) * total;
}

/* The divided difference of exp over these points: the inverse Laplace transform of the product of
 * 1 / (s - z). Unlike partial fractions, it keeps its digits where poles meet. */
static double complex divided_difference(const double complex *z, int count)
{
    int first = 0;
    int last = 0;
    for (int i = 0; i < count; i++)
        for (int j = i + 1; j < count; j++)
            if (norm(z[j] - z[i]) > norm(z[last] - z[first])) {
                first = i;
                last = j;
            }
    const double complex gap = z[last] - z[first];
    if (!(norm(gap) > 0.25))
        return series_difference(z, count);
    double complex without_first[MAX_POLES];
    double complex without_last[MAX_POLES];
    for (int i = 0; i + 1 < count; i++) {
        without_first[i] = z[i + (i >= first)];
        without_last[i] = z[i + (i >= last)];
    }
    const double complex rise =
        divided_difference(without_first, count - 1) - divided_difference(without_last, count - 1);
    return rise * conj(gap) * (1 / norm(gap));
}

double hs_speed_square(const struct hs_motion *motion)
{
    const double b = motion->damping;
    const double omega = motion->omega_c;
    return motion->diffusion / (1 / b + (1 + motion->rate / omega) / omega);
}

double hs_position_variance(const struct hs_motion *motion)
{
    const double memory = hs_memory(motion);
    return (memory > 0 ? hs_speed_square(motion) * memory : motion->diffusion) / motion->rate;
}

double hs_memory(const struct hs_motion *motion)
{
    return 1 / motion->damping + 1 / motion->omega_c;
}

/* V, or its slope. The velocity's correlation has two poles, or three with both mass and colour. */
static double smooth_displacement(const struct hs_motion *motion, double lag, bool slope)
{
    const double b = motion->damping * lag;
    const double rate = motion->rate * lag;
    const double omega = motion->omega_c * lag;
    if (lag == 0)
        return 0;
    double complex poles[MAX_POLES] = {0, -rate, -omega, -omega};
    if (isfinite(b) && b >= 4 * rate) {
        poles[1] = -b * (1 + sqrt(1 - 4 * rate / b)) / 2;
        poles[2] = b * rate / creal(poles[1]);
    } else if (isfinite(b)) {
        poles[1] = -b / 2 + I * (b / 2 * sqrt(4 * rate / b - 1));
        poles[2] = conj(poles[1]);
    }
    double sum = creal(divided_difference(poles + slope, 3 - slope));
    if (isfinite(b) && isfinite(omega))
        sum += b * creal(divided_difference(poles + slope, 4 - slope));
    return 2 * hs_speed_square(motion) * (slope ? lag : lag * lag) * sum;
}

double hs_displacement(const struct hs_motion *motion, double lag)
{
    return hs_is_brownian(motion) ? 2 * motion->diffusion * fabs(lag)
                                  : smooth_displacement(motion, fabs(lag), false);
}

double hs_displacement_slope(const struct hs_motion *motion, double lag)
{
    return smooth_displacement(motion, lag, true);
}

/* The mean of V over [from, to], with a weight that runs straight from one value to the other. */
static double mean_displacement(const struct hs_motion *motion, double from, double to,
                                double from_weight, double to_weight)
{
    static const enum hs_rule_node nodes[] = {HS_AT_GAUSS3_LOW, HS_AT_CENTRE, HS_AT_GAUSS3_HIGH};
    static const double weights[] = {5.0 / 18, 8.0 / 18, 5.0 / 18};
    double sum = 0;
    for (size_t i = 0; i < HS_COUNT(nodes); i++) {
        const double share = hs_node_share[nodes[i]];
        sum += weights[i] * (from_weight + share * (to_weight - from_weight)) *
               hs_displacement(motion, from + share * (to - from));
    }
    return sum;
}

/* The mean of V between the instants of two windows whose centres are `lag` apart. */
static double between_windows(const struct hs_motion *motion, double window, double lag)
{
    const double overlap = fmax(1 - lag / window, 0); /* the weight where V has its kink */
    const double nearest = fmax(lag - window, 0);
    double mean = mean_displacement(motion, lag, lag + window, 1, 0) +
                  (1 - overlap) * mean_displacement(motion, nearest, lag, overlap, 1);
    if (overlap > 0)
        mean += overlap * mean_displacement(motion, 0, window - lag, overlap, 0);
    return mean;
}

static double within_window(const struct hs_motion *motion, double window)
{
    return window > 0 ? mean_displacement(motion, 0, window, 2, 0) : 0;
}

double hs_read_displacement(const struct hs_motion *motion, struct hs_sampling sampling, double lag)
{
    const double window = sampling.exposure * sampling.dt;
    if (lag == 0)
        return 0;
    const double moved = window > 0
                             ? between_windows(motion, window, lag) - within_window(motion, window)
                             : hs_displacement(motion, lag);
    return moved + 2 * sampling.noise * sampling.noise;
}

double hs_spectrum(const struct hs_motion *motion, double frequency)
{
    const double square = frequency * frequency;
    const double spring = hs_is_brownian(motion) ? 0 : motion->rate - square / motion->damping;
    const double colour = frequency / motion->omega_c;
    return 2 * motion->diffusion / ((square + spring * spring) * (1 + colour * colour));
}

struct hs_blur hs_blur_of(const struct hs_motion *motion, struct hs_sampling sampling)
{
    const double window = sampling.exposure * sampling.dt;
    if (window == 0)
        return (struct hs_blur){0};
    const double from_centre = mean_displacement(motion, 0, window / 2, 1, 1);
    const double within = within_window(motion, window);
    return (struct hs_blur){fmax(from_centre - within / 2, 0), -from_centre / 2, within / 2};
}

struct hs_quotient hs_quotient_of(const struct hs_motion *motion, struct hs_sampling sampling,
                                  bool is_first)
{
    const double dt = sampling.dt;
    const double window = sampling.exposure * dt;
    const double near = dt - window / 2;
    const double far = dt + window / 2;
    double square = hs_read_displacement(motion, sampling, dt);
    if (is_first)
        square = mean_displacement(motion, near, far, 1, 1) - within_window(motion, window) / 2 +
                 2 * sampling.noise * sampling.noise;
    /* Simpson's mean of V's slope over the window. */
    const double slope =
        (hs_displacement_slope(motion, near) + 4 * hs_displacement_slope(motion, dt) +
         hs_displacement_slope(motion, far)) /
        6;
    return (struct hs_quotient){square / (dt * dt), slope / (2 * dt)};
}
