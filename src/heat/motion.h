/* Velocities from positions: the kinetic energy, and how well the samples tell it.
 *
 * The velocity at a sample is the mean over the interval before it, or at the first, after it. */
#ifndef HS_HEAT_MOTION_H
#define HS_HEAT_MOTION_H

#include "heat/energy.h"

enum {
    HS_MOTION_LAGS = 3
};

/* Sums over the intervals of one coordinate. Starts zeroed. */
struct hs_motion {
    double step_squares, velocity_squares;
    /* Of the change of velocity from one interval to the next, times itself at each lag. */
    double products[HS_MOTION_LAGS], product_counts[HS_MOTION_LAGS];
    double end_squares, end_count; /* of the velocities at the two ends of each stretch */
    double latest_square;          /* which is among those */
};

void hs_motion_add(struct hs_motion *motion, const double *x, const double *t,
                   const struct hs_samples *samples);

/* Adds the kinetic energy to that of each sample, and gives the heat that it takes up. */
void hs_add_kinetic_energy(const struct hs_energy *energy, const struct hs_samples *samples,
                           double *energies, struct hs_increments *increments);

/* The mean square by which an interval's velocity misses that at its end. NaN if the track is too
 * short to tell. */
double hs_velocity_variance(const struct hs_motion *motion);

/* False if the velocity changes too much within a step, or noise hides it. */
bool hs_resolves_velocity(const struct hs_motion *motion, size_t intervals);

/* The variance that this leaves in the change of kinetic energy. */
double hs_kinetic_variance(const struct hs_motion *motion, double mass);

#endif
