/* The error that sampling leaves in the work, and so in the heat, judged from the track itself.
 *
 * Between two samples the path leaves the chord, and where H is driven that changes the work. How
 * much shows when the track is read again at every 2nd and every 4th sample. docs/measure.md
 * derives the estimate. */
#ifndef HS_MEASURE_SAMPLING_H
#define HS_MEASURE_SAMPLING_H

#include <stdbool.h>
#include <stddef.h>

/* Sums over pairs of intervals of D: the work along two chords, less that along one. Starts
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

struct hs_sampling {
    double error;       /* one standard error; NaN if the track is too short to tell */
    bool is_unresolved; /* neighbouring samples are nearly independent */
};

/* `bias` is the mean work that the chords miss. */
struct hs_sampling hs_sampling_judge(struct hs_thinning second, struct hs_thinning fourth,
                                     size_t intervals, double bias);

#endif
