/* An error as the sum of its terms. Each term also states its *doubt*: the size of what it leaves
 * out, and why. A law is given only while the doubt is small against the whole. */
#ifndef HS_LAWS_BUDGET_H
#define HS_LAWS_BUDGET_H

#include "laws/laws.h"

struct hs_budget {
    const struct hs_averages *averages;
    const struct hs_trial *trial;
    const struct hs_field_averages *field;
    double intervals;

    double bias, variance;         /* these grow with the run */
    double end_bias, end_variance; /* and these come from its two ends */
    double bias_doubt[HS_LAW_STATUS_COUNT], variance_doubt[HS_LAW_STATUS_COUNT];
    double order;     /* the lowest of the terms that grow; NaN without one */
    double rate;      /* the fastest at which what they average changes along a path */
    double sharpness; /* the same over the square of a distance, for the sensor's noise */
    bool has_ends, needs_distribution, needs_long_run;
};

/* The value of an average that a term stands on. */
static inline double hs_use(struct hs_budget *budget, struct hs_average average)
{
    budget->needs_distribution |= average.varies;
    return average.value;
}

/* A coordinate's motion, at its mean kT and stiffness. A sharp resonance is damped, since the terms
 * that grow with the run are summed too coarsely for one. */
struct hs_motion hs_motion_of(const struct hs_budget *budget, size_t coordinate);

/* The same at the stiffness that the terms of order p feel. */
struct hs_motion hs_motion_in(const struct hs_budget *budget, size_t coordinate, int p);

/* The rate at which a coordinate relaxes or, with inertia, at which it would without. */
double hs_relaxation_rate(const struct hs_budget *budget, size_t coordinate);

/* The square of the speed at which a coordinate drifts. */
double hs_drift_square(const struct hs_budget *budget, size_t coordinate);

/* The spread of the local relaxation rate, against omega_c plus its mean. */
double hs_unevenness(const struct hs_budget *budget, size_t coordinate);

/* Adds the doubt about a variance that goes as this power of a coordinate's increments' variance,
 * which comes of taking its motion for stationary, normal and free of drift. */
void hs_doubt_motion(struct hs_budget *budget, size_t coordinate, double variance, double power);

/* Takes note that a term's average changes at this rate as the coordinates diffuse. */
void hs_note_rate(struct hs_budget *budget, unsigned coordinates, double rate);

#endif
