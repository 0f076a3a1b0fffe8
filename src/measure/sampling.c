#include "measure/sampling.h"

#include <math.h>

/* How the variance grows when the step doubles: on a diffusing path, and on independent samples. */
static const double diffusive_growth = 4;
static const double independent_growth = 2;
/* A harmonic trap gives this when the step equals its relaxation time. */
static const double least_resolved_growth = 3;
static const double significant = 3; /* standard errors */

void hs_thinning_add(struct hs_thinning *thinning, struct hs_pairs pairs)
{
    for (size_t i = 0; i < pairs.count; i++) {
        const double *time = pairs.time + 2 * i * pairs.stride;
        const double a = time[pairs.stride] - time[0];
        const double b = time[2 * pairs.stride] - time[pairs.stride];
        const double change = pairs.fine[2 * i] + pairs.fine[2 * i + 1] - pairs.coarse[i];
        /* Steps a and b leave a variance in a^3 + b^3, of which D shows a b (a + b). */
        const double square = change * change * ((a * a - a * b + b * b) / (a * b));
        thinning->step_cubes += a * a * a + b * b * b;
        thinning->sum += change;
        thinning->squares += square;
        thinning->fourth_powers += square * square;
    }
    thinning->pairs += (double)pairs.count;
}

/* The relative variance of a sum of squares of normal variates, whatever their sizes. */
static double scatter(struct hs_thinning thinning)
{
    return 2.0 / 3 * thinning.fourth_powers / thinning.squares / thinning.squares;
}

struct hs_sampling hs_sampling_judge(struct hs_thinning second, struct hs_thinning fourth,
                                     size_t intervals, double bias)
{
    if (second.pairs == 0)
        return (struct hs_sampling){NAN, false};
    const double squares = second.squares * (double)intervals / (2 * second.pairs);

    /* Believe in less growth than diffusion's only as far as the track shows it. */
    double growth = diffusive_growth;
    bool is_unresolved = false;
    if (second.squares > 0 && fourth.squares > 0) {
        const double seen = diffusive_growth * (fourth.squares / fourth.step_cubes) /
                            (second.squares / second.step_cubes);
        const double doubt = sqrt(scatter(second) + scatter(fourth));
        growth = fmax(independent_growth, fmin(diffusive_growth, seen * exp(doubt)));
        is_unresolved = seen * exp(significant * doubt) < least_resolved_growth;
    }

    /* On a smooth path the changes share a sign. The error then goes as the step squared, and is a
     * third of their sum. */
    const double drift = second.sum - bias;
    const double smooth = fmax(0, drift * drift - significant * significant * squares) / 9;
    return (struct hs_sampling){sqrt(squares / (growth - 1) + bias * bias + smooth), is_unresolved};
}
