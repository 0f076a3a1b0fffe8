#include "heat/sampling.h"

#include <math.h>

/* How the variance grows when the step doubles: on a diffusing path, and on independent samples. */
static const double diffusive_growth = 4;
static const double independent_growth = 2;
/* A harmonic trap gives this when the step equals its relaxation time. */
static const double least_resolved_growth = 3;
/* For the area of a diffusing path, and for what a gyrator gives when the step reaches its faster
 * relaxation time. */
static const double area_growth = 2;
static const double least_resolved_area_growth = 1.2;
/* On an inertial path, whose velocity diffuses; D then shows 60 times the variance. */
static const double inertial_growth = 16;
static const double inertial_ratio = 60;
/* The variance of the loops, over that of the areas which the chords miss: 2 (7^2 + 2^2 +
 * 3^2)/12^2, from their weights on steps that are 1, 2 and 3 apart. */
static const double loop_variance = 31.0 / 36;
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

/* The growth that a track shows, and the factor within which that is known. NaN if it shows none.
 */
struct growth {
    double seen, doubt;
};

static struct growth find_growth(struct hs_thinning second, struct hs_thinning fourth)
{
    if (!(second.squares > 0 && fourth.squares > 0))
        return (struct growth){NAN, NAN};
    return (struct growth){diffusive_growth * (fourth.squares / fourth.step_cubes) /
                               (second.squares / second.step_cubes),
                           sqrt(scatter(second) + scatter(fourth))};
}

/* The squares of D, over the variance, between a diffusing path and a smooth one. */
static double inertial_divisor(double growth)
{
    const double way = log(fmin(growth, inertial_growth) / diffusive_growth) /
                       log(inertial_growth / diffusive_growth);
    return (diffusive_growth - 1) * pow(inertial_ratio / (diffusive_growth - 1), way);
}

/* Believes in less growth than diffusion's only as far as the track shows it. */
static struct hs_sampling judge_driven(const struct hs_evidence *evidence, double squares,
                                       struct growth growth)
{
    const double believed =
        fmax(independent_growth, fmin(diffusive_growth, growth.seen * exp(growth.doubt)));
    const bool is_smooth = evidence->has_inertia && growth.seen > diffusive_growth;
    const double variance = squares / (is_smooth ? inertial_divisor(growth.seen) : believed - 1);

    /* On a smooth path the changes share a sign. The error then goes as the step squared, and is a
     * third of their sum. With inertia their sum scatters by 15 times the variance. */
    const double drift = evidence->second.sum - evidence->spread;
    const double chance =
        is_smooth ? (inertial_growth - 1) * variance : significant * significant * squares;
    const double smooth = fmax(0, drift * drift - chance) / 9;
    const double error = sqrt(variance + evidence->spread * evidence->spread + smooth);
    /* On a diffusing path the loops take away the bias, and add next to no scatter. */
    return (struct hs_sampling){error, is_smooth ? error : sqrt(variance),
                                growth.seen * exp(significant * growth.doubt) <
                                    least_resolved_growth};
}

/* The loops tell a bias about as well as the scatter hides it. This function of the two is chosen
 * to cover 64 to 69 % of the errors, whatever the true bias is. */
static double bar_with_seen_bias(double deviation, double bias)
{
    const double seen = bias == 0 ? 0 : bias * bias / (bias * bias + 0.5 * deviation * deviation);
    return fmax(0.7 * deviation, fabs(bias) + 0.64 * seen * deviation);
}

/* D shows an area's variance once and that of driving 3 times, and they grow by 2 and 4. Believes
 * in driving only as far as the track shows it. */
static struct hs_sampling judge_circulating(const struct hs_evidence *evidence, double squares,
                                            struct growth growth)
{
    const double believed = fmax(area_growth, growth.seen * exp(-growth.doubt));
    const double driven_share =
        fmin(1, (believed - area_growth) / (diffusive_growth - area_growth));
    const bool is_smooth = evidence->has_inertia && believed > diffusive_growth;
    const double driven =
        driven_share * squares / (is_smooth ? inertial_divisor(believed) : diffusive_growth - 1);
    const double areas = (1 - driven_share) * squares;
    return (struct hs_sampling){bar_with_seen_bias(sqrt(driven + areas), evidence->correction),
                                sqrt(driven + areas + loop_variance * (is_smooth ? driven : areas)),
                                growth.seen * exp(significant * growth.doubt) <
                                    least_resolved_area_growth};
}

struct hs_sampling hs_sampling_judge(const struct hs_evidence *evidence)
{
    const struct hs_thinning second = evidence->second;
    if (second.pairs == 0)
        return (struct hs_sampling){NAN, NAN, false};
    const double squares = second.squares * (double)evidence->intervals / (2 * second.pairs);
    const struct growth growth = find_growth(second, evidence->fourth);
    return evidence->circulates ? judge_circulating(evidence, squares, growth)
                                : judge_driven(evidence, squares, growth);
}
