/* One coordinate as a stationary normal process: that of a linear force with its mean stiffness.
 * White noise, colour and inertia differ only in the mean square displacement V that they give, and
 * a sensor only averages V and adds to it. */
#ifndef HS_LAWS_MOTION_H
#define HS_LAWS_MOTION_H

#include <math.h>
#include <stdbool.h>

struct hs_motion {
    double diffusion; /* kT / friction */
    double rate;      /* stiffness / friction */
    double damping;   /* friction / mass; INFINITY without mass */
    double omega_c;
};

/* How a path is read. */
struct hs_sampling {
    double dt;
    double exposure; /* a share of dt */
    double noise;
};

/* Then V is 2 D lag: the laws are for a lag at which the force does not yet show. */
static inline bool hs_is_brownian(const struct hs_motion *motion)
{
    return isinf(motion->damping) && isinf(motion->omega_c);
}

static inline bool hs_is_sharp(struct hs_sampling sampling)
{
    return sampling.exposure == 0 && sampling.noise == 0;
}

/* The variance of the velocity; not for Brownian motion. */
double hs_speed_square(const struct hs_motion *motion);

/* The variance of the position. */
double hs_position_variance(const struct hs_motion *motion);

/* The time over which the velocity is remembered; 0 for Brownian motion. */
double hs_memory(const struct hs_motion *motion);

double hs_displacement(const struct hs_motion *motion, double lag);

/* The slope of V; not for Brownian motion. */
double hs_displacement_slope(const struct hs_motion *motion, double lag);

/* V between two readings. */
double hs_read_displacement(const struct hs_motion *motion, struct hs_sampling sampling,
                            double lag);

/* The two-sided spectrum of the position, at an angular frequency. */
double hs_spectrum(const struct hs_motion *motion, double frequency);

/* What an exposure does to one reading y of the position x, noise apart. */
struct hs_blur {
    double square;     /* <(y - x)^2> */
    double covariance; /* <x (y - x)> */
    double shrinking;  /* <x^2> - <y^2> */
};

struct hs_blur hs_blur_of(const struct hs_motion *motion, struct hs_sampling sampling);

/* The difference quotient over the first or last interval, as an estimate of the velocity at the
 * end. The first reading is not blurred. */
struct hs_quotient {
    double square, covariance; /* the latter with that velocity */
};

struct hs_quotient hs_quotient_of(const struct hs_motion *motion, struct hs_sampling sampling,
                                  bool is_first);

#endif
