#include "heat/error_bars.h"

#include <math.h>

static const double tolerable_share = 0.1;

/* No thermal track exceeds both of these, in kT. */
static const double most_energy = 1e5;
static const double most_energy_in_a_step = 100;

enum {
    FEW_JUMPS = 10, /* whose bias is far below the scatter */
};

struct judgement {
    const struct hs_method *method;
    const struct hs_totals *totals;
    unsigned faults;
};

static void find_fault(struct judgement *judgement, enum hs_fault fault, bool is_there)
{
    judgement->faults |= (unsigned)is_there << fault;
}

/* The rule without its loops. */
static int plain_rule(int rule)
{
    return rule == HS_EXTRAPOLATED ? HS_SIMPSON_LIKE : rule;
}

static struct hs_sampling judge_path(struct judgement *judgement, size_t sum)
{
    const struct hs_method *method = judgement->method;
    const struct hs_path_dependence dependence = method->energy->dependence[sum];
    if (!dependence.is_driven && !dependence.circulates)
        return (struct hs_sampling){0};
    const struct hs_total *total = &judgement->totals->sums[sum == HS_HEAT ? HS_WORK : sum];
    const double *by_rule = total->by_rule;
    const struct hs_evidence evidence = {
        .second = total->second,
        .fourth = total->fourth,
        .intervals = judgement->totals->intervals,
        .circulates = dependence.circulates,
        .has_inertia = method->energy->has_inertia,
        /* A chord lacks the path's spread about it. The trapezoid rule, on the samples alone,
         * does not. */
        .spread = by_rule[method->trapezoid] - by_rule[method->highest],
        .correction = by_rule[HS_EXTRAPOLATED] - by_rule[HS_SIMPSON_LIKE],
    };
    const struct hs_sampling sampling = hs_sampling_judge(&evidence);
    find_fault(judgement, HS_UNRESOLVED, sampling.is_unresolved);
    const struct hs_details *details = judgement->totals->details;
    const size_t broken = details ? details->jumps.broken : 0;
    find_fault(judgement, HS_LOOPS_BROKEN,
               dependence.circulates && broken > FEW_JUMPS &&
                   (double)(broken * HS_LONGEST_LOOP) >
                       tolerable_share * (double)evidence.intervals);
    return sampling;
}

/* The bar that holds 68 % of a normal error with a known mean. */
static double bar_with_bias(double variance, double bias)
{
    return fmax(sqrt(variance + bias * bias), bias + 0.47 * sqrt(variance));
}

/* Where the particle was at a jump between two samples. Its drift bends there, so a diffusing one
 * is on average off the chord too, which costs the variance over 2 kT. */
static double jump_variance(struct judgement *judgement, size_t c)
{
    const struct hs_totals *totals = judgement->totals;
    const struct hs_energy *energy = judgement->method->energy;
    const struct hs_motion *motion = &totals->details->motion[c];
    const double unseen = totals->details->jumps.unseen[c];
    if (unseen == 0)
        return 0;
    const double step = totals->duration / (double)totals->intervals;
    if (energy->mass[c] > 0)
        return unseen * step * hs_velocity_variance(motion) / 4;
    const double variance = unseen * motion->step_squares / totals->duration;
    const bool has_kT = judgement->method->kT_is_known && energy->kT[c] > 0;
    find_fault(judgement, HS_JUMPS_LACK_KT, !has_kT && totals->details->jumps.between > FEW_JUMPS);
    const double bar = bar_with_bias(variance, has_kT ? variance / (2 * energy->kT[c]) : 0);
    return bar * bar;
}

/* What one coordinate adds to a sum's variance by jumps, inertia and the sensor. */
static double detail_variance(struct judgement *judgement, size_t sum, size_t c)
{
    const struct hs_method *method = judgement->method;
    const struct hs_details *details = judgement->totals->details;
    const double mass = method->energy->mass[c];
    const double noise = method->sensor_noise * method->sensor_noise;
    double variance = jump_variance(judgement, c) + noise * details->kick_squares[c];
    if (sum == HS_WORK)
        return variance;
    const struct hs_motion *motion = &details->motion[c];
    variance += noise * details->end_force_squares[c];
    if (mass == 0) {
        /* A reading that averages over e dt is off by D e dt / 6, and its steps have the variance
         * 2 D dt (1 - e/3). */
        const double steps =
            motion->step_squares / (double)judgement->totals->intervals - 2 * noise;
        const double blur = fmax(0, steps) * method->exposure / (12 - 4 * method->exposure);
        return variance + blur * details->end_force_squares[c];
    }
    find_fault(judgement, HS_SLOW_FOR_INERTIA,
               !hs_resolves_velocity(motion, judgement->totals->intervals));
    return variance + hs_kinetic_variance(motion, mass);
}

static struct hs_error_bar judge_sum(struct judgement *judgement, size_t sum)
{
    const struct hs_method *method = judgement->method;
    const struct hs_totals *totals = judgement->totals;
    const struct hs_gradient *gradient = &method->energy->gradient;
    if (sum == HS_WORK && !gradient->does_work)
        return (struct hs_error_bar){0};
    /* Along the chords the first law is exact, so this is the highest rule's own error. It says
     * nothing of the path between the samples. */
    const double residual = totals->sums[HS_WORK].by_rule[method->highest] -
                            totals->sums[HS_HEAT].by_rule[method->highest] - totals->energy_change;
    const double *by_rule = totals->sums[sum].by_rule;
    const double best = by_rule[method->highest];

    struct hs_sampling sampling = judge_path(judgement, sum);
    for (size_t c = 0; totals->details && c < gradient->coordinate_count; c++)
        if (sum < HS_FIRST_BATH || sum == hs_bath_sum(gradient, c)) {
            const double detail = sqrt(detail_variance(judgement, sum, c));
            sampling.error = hypot(sampling.error, detail);
            sampling.corrected_error = hypot(sampling.corrected_error, detail);
        }
    struct hs_error_bar bar = {
        .quadrature = hypot(by_rule[plain_rule(method->rule)] - best, residual),
        .sampling = method->rule == HS_EXTRAPOLATED ? sampling.corrected_error : sampling.error,
        .corrected =
            hypot(hypot(by_rule[HS_SIMPSON_LIKE] - best, residual), sampling.corrected_error),
    };
    bar.whole = hypot(bar.quadrature, bar.sampling);
    return bar;
}

/* What an error is large against: the totals, or where they vanish, the energy's fluctuation. */
static double energy_scale(const struct hs_totals *totals, int rule)
{
    const double count = fmax(1, (double)totals->intervals);
    const double mean = totals->energy_sum / count;
    const double spread = sqrt(fmax(0, totals->energy_squares / count - mean * mean));
    return fmax(spread, fmax(fabs(totals->sums[HS_HEAT].by_rule[rule]),
                             fabs(totals->sums[HS_WORK].by_rule[rule])));
}

static bool is_far_from_kT(const struct hs_method *method, const struct hs_totals *totals)
{
    double kT = 0;
    for (size_t c = 0; method->kT_is_known && c < method->energy->gradient.coordinate_count; c++)
        kT = fmax(kT, method->energy->kT[c]);
    const double most = fmax(most_energy, most_energy_in_a_step * (double)totals->intervals);
    return kT > 0 && energy_scale(totals, method->highest) > most * kT;
}

struct hs_error_bars hs_find_error_bars(const struct hs_method *method,
                                        const struct hs_totals *totals)
{
    struct judgement judgement = {method, totals, 0};
    struct hs_error_bars bars = {0};
    for (size_t sum = 0; sum < hs_sum_count(&method->energy->gradient); sum++)
        bars.sums[sum] = judge_sum(&judgement, sum);

    const struct hs_error_bar heat = bars.sums[HS_HEAT];
    if (!(judgement.faults & (1U << HS_UNRESOLVED | 1U << HS_SLOW_FOR_INERTIA)))
        find_fault(&judgement,
                   heat.sampling < heat.quadrature ? HS_LARGE_QUADRATURE : HS_LARGE_SAMPLING,
                   heat.whole > tolerable_share * energy_scale(totals, method->highest));
    find_fault(&judgement, HS_CROWDED_JUMPS, totals->details && totals->details->jumps.crowded);
    find_fault(&judgement, HS_UNPAIRED, totals->has_unpaired);
    find_fault(&judgement, HS_FAR_FROM_KT, is_far_from_kT(method, totals));
    bars.faults = judgement.faults;
    bars.is_too_coarse = bars.faults & ((2U << HS_LAST_COARSE_FAULT) - 1);
    return bars;
}
