#include "laws/skew.h"

#include "kernel/rules.h"
#include "model/functions.h"

enum {
    INNER_PANELS = 4,
    MOST_PANELS = 96,
};

static const double FORGOTTEN = 4;  /* relaxation times and memories */
static const double WIDENING = 1.5; /* of the panels, into the past */

/* The displacement that an impulse leaves after a time, where without a well it would be 1. */
static double response(const struct hs_motion *motion, double time)
{
    const struct hs_motion white = {0.5, motion->rate, motion->damping, INFINITY};
    if (time <= 0)
        return 0;
    return isinf(motion->damping) ? hs_exp(-motion->rate * time)
                                  : hs_displacement_slope(&white, time);
}

/* V, with the well's effect in Brownian motion too. */
static double displacement(const struct hs_motion *motion, double lag)
{
    if (!hs_is_brownian(motion))
        return hs_displacement(motion, lag);
    return 2 * hs_position_variance(motion) * (1 - hs_exp(-motion->rate * fabs(lag)));
}

/* What the anharmonic force at time s adds to that mean, for the increment from 0 to `lag`. It
 * moves the increment, and it moves the centre at which H''' is taken. */
static double kick_at(const struct hs_motion *motion, double lag, double degree, double s)
{
    const double variance = hs_position_variance(motion);
    const double to_start = displacement(motion, s);
    const double to_end = displacement(motion, lag - s);
    const double with_increment = (to_start - to_end) / 2;
    const double with_centre = fmax(1 - (to_start + to_end) / (4 * variance), 0);
    const double at_start = response(motion, -s);
    const double at_end = response(motion, lag - s);
    const double square = with_increment * with_increment;
    if (degree == 0)
        return -3 * (at_end - at_start) * square;
    return -hs_pow(with_centre, degree - 1) * square *
           (3 * (at_end - at_start) * with_centre +
            degree * (at_end + at_start) / 2 * with_increment / variance);
}

double hs_skew(const struct hs_motion *motion, double lag, double degree)
{
    /* White noise gives 0. Taking its sum away cancels the error of the panels. */
    const struct hs_motion white = {motion->diffusion, motion->rate, motion->damping, INFINITY};
    const double earliest = -FORGOTTEN * (1 / motion->rate + hs_memory(motion));
    double high = lag;
    double width = lag / INNER_PANELS;
    double sum = 0;
    for (int panel = 0; panel < MOST_PANELS && high > earliest; panel++) {
        if (panel == INNER_PANELS)
            width = fmin(1 / motion->omega_c, 1 / motion->rate) / 4;
        for (int node = HS_AT_GAUSS2_LOW; node <= HS_AT_GAUSS2_HIGH; node++) {
            const double s = high - hs_node_share[node] * width;
            sum += width / 2 * (kick_at(motion, lag, degree, s) - kick_at(&white, lag, degree, s));
        }
        high -= width;
        width *= panel < INNER_PANELS ? 1 : WIDENING;
    }
    return sum / (motion->diffusion * motion->diffusion * lag * lag * lag);
}
