/* The error that sampling leaves in a sum, judged from the track itself.
 *
 * Between two samples the path leaves the chord, which matters under driving or circulation. How
 * much shows when the track is read again at every 2nd and every 4th sample. docs/error-bars.md
 * derives the estimate. */
#ifndef HS_HEAT_SAMPLING_H
#define HS_HEAT_SAMPLING_H

#include <stdbool.h>
#include <stddef.h>

/* Sums over pairs of intervals of D: the sum along two chords, less that along one. Starts
 * zeroed. */
struct hs_thinning {
    double pairs, sum, squares, fourth_powers;
    double step_cubes; /* what the squares go as, on a diffusing path */
};

/* fine[2i] and fine[2i + 1] span coarse[i]; they begin at time[2i * stride] and so on. */
struct hs_pairs {
    size_t count, stride;
    const double *time, *fine, *coarse;
};

void hs_thinning_add(struct hs_thinning *thinning, struct hs_pairs pairs);

/* What is known of one sum along a track. */
struct hs_evidence {
    struct hs_thinning second, fourth;
    size_t intervals;
    bool circulates;   /* the sum depends on the area that the path sweeps */
    bool has_inertia;  /* the path may be smooth between samples */
    double spread;     /* the trapezoid rule's sum, less the highest rule's */
    double correction; /* what the loops add to the sum, where it circulates */
};

/* Each is one standard error, or NaN if the track is too short to tell. */
struct hs_sampling {
    double error, corrected_error; /* without the loops, and with them */
    bool is_unresolved;            /* neighbouring samples are nearly independent */
};

struct hs_sampling hs_sampling_judge(const struct hs_evidence *evidence);

#endif
