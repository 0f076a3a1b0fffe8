/* The error of the work: a rule takes the path for its chords while the force changes with t. */
#include "laws/aliasing.h"
#include "laws/terms.h"

/* The part of an average that the bath's motion multiplies, as if kT were constant. */
static double thermal(const struct hs_budget *budget, size_t c, const struct hs_weighted *weighted)
{
    const double kT = budget->averages->coordinates[c].kT.value;
    return kT > 0 ? weighted->warm.value / kT : 0;
}

/* What the mean velocity may change by in a run: it starts with the force that coloured noise does
 * not yet balance, and ends with the drift. */
static double unsteady_speed_square(const struct hs_budget *budget, size_t c)
{
    const struct hs_coordinate_averages *averages = &budget->averages->coordinates[c];
    const double start =
        averages->ends[HS_START].force_square.value / (averages->friction * averages->friction);
    return hs_drift_square(budget, c) + (averages->mass == 0 && start > 0 ? start : 0);
}

/* Where a trap moves, the error is the force's rate of change times that of the path's integral. */
static void add_scatter(struct hs_budget *budget, size_t c, const struct hs_motion *motion)
{
    const struct hs_trial *trial = budget->trial;
    const struct hs_weighted *change = &budget->field->components[c].change_square;
    const struct hs_sampling quiet = {trial->sampling.dt, trial->sampling.exposure, 0};
    const struct hs_motion still = {0, 0, INFINITY, INFINITY};
    const double dt = quiet.dt;
    const double bend = trial->rule->bend;
    const double moving = trial->t_end * thermal(budget, c, change);
    const double noisy = trial->t_end * hs_use(budget, change->plain);
    const double variance = moving * hs_integral_variance(motion, quiet, bend);
    budget->variance += variance + noisy * hs_integral_variance(&still, trial->sampling, bend);
    budget->needs_long_run |= change->plain.varies && budget->averages->is_boltzmann;

    /* The trapezoid sum errs by dt^2 / 12 times the change of velocity between the run's ends, and
     * an exposure adds to that. A kink in the protocol acts like another end. */
    const double lever = dt * dt * ((1 - 1.5 * bend) / 12 + quiet.exposure * quiet.exposure / 24);
    const double speed_square = hs_displacement(motion, dt) / (dt * dt);
    const double ends = moving / trial->t_end * lever * lever * 2 * speed_square;
    if (!hs_is_brownian(motion)) {
        budget->end_variance += ends;
        budget->variance_doubt[HS_LAW_NOT_RELAXED] +=
            ends / 2 + change->plain.value * lever * lever * unsteady_speed_square(budget, c);
    }
    budget->variance_doubt[HS_LAW_DT_TOO_LARGE] +=
        ends * trial->t_end / (2 * budget->averages->driving.shortest_piece);
    /* Loops weigh the first and the last few samples unevenly. */
    if (trial->rule->adds_loops && hs_is_brownian(motion))
        budget->end_variance += moving / trial->t_end * dt * dt * hs_displacement(motion, dt) / 2;
    /* A full exposure leaves nothing of the leading term, so the next one shows. */
    const double rate = hs_relaxation_rate(budget, c) * dt;
    budget->variance_doubt[HS_LAW_DT_TOO_LARGE] +=
        moving * hs_displacement(motion, dt) * dt * rate * rate / 100 * quiet.exposure;
}

/* Where a trap stiffens, the chords' mean square counts: they cut the path's corners. */
static void add_stiffening(struct hs_budget *budget, size_t c, const struct hs_motion *motion)
{
    const struct hs_trial *trial = budget->trial;
    const struct hs_rule *rule = trial->rule;
    const struct hs_weighted *stiffening = &budget->field->components[c].slope_change;
    const struct hs_sampling quiet = {trial->sampling.dt, trial->sampling.exposure, 0};
    const struct hs_spans spans = hs_spans_of(rule);
    const double cut = 1.0 / 6 + 4 * hs_span_constant(rule, 2);
    const double noise = trial->sampling.noise * trial->sampling.noise;
    double lost = hs_blur_of(motion, quiet).shrinking;
    for (int k = 0; k < spans.count; k++)
        lost += cut * spans.of[k].weight *
                hs_read_displacement(motion, quiet, spans.of[k].length * quiet.dt);
    const double bias =
        trial->t_end / 2 *
        (thermal(budget, c, stiffening) * lost - stiffening->plain.value * noise * (1 - 2 * cut));
    budget->bias += bias;
    if (!hs_is_brownian(motion))
        hs_doubt_motion(budget, c, bias * bias, 2);
}

/* Where the stiffening depends on the position, its integral scatters from path to path. The rule's
 * telescoped error holds that integral too, and for the trapezoid cancels it. */
static void add_uneven_stiffening(struct hs_budget *budget, size_t c,
                                  const struct hs_motion *motion)
{
    const struct hs_trial *trial = budget->trial;
    const struct hs_variation *variation = &budget->field->components[c].slope_change_variation;
    const double spread = hs_use(budget, variation->square) - variation->squared_mean.value;
    if (!(spread > 0 && variation->gradient_square.value > 0))
        return;
    const struct hs_sampling sampling = trial->sampling;
    const struct hs_spans spans = hs_spans_of(trial->rule);
    const double cut = 1.0 / 12 - hs_span_constant(trial->rule, 2);
    double lever = (hs_blur_of(motion, sampling).shrinking - sampling.noise * sampling.noise) / 2;
    for (int k = 0; k < spans.count; k++)
        lever += cut * spans.of[k].weight *
                 hs_read_displacement(motion, sampling, spans.of[k].length * sampling.dt);
    /* Rayleigh's quotient gives the time in which it forgets its value. */
    const double time = spread / variation->gradient_square.value;
    const double t_end = trial->t_end;
    const double variance = lever * lever * spread * 2 * t_end * time * t_end / (t_end + 2 * time);
    budget->variance += variance;
    if (!hs_is_brownian(motion))
        hs_doubt_motion(budget, c, variance, 2);
    /* The paths lag behind Boltzmann's distribution, and that shifts its mean. The telescoped error
     * doubts the same lag. */
    double *doubt = &budget->bias_doubt[HS_LAW_FAST_DRIVING];
    *doubt =
        fmax(*doubt, fabs(lever) * t_end * sqrt(spread * time * budget->averages->entropy_rate));
}

/* A driving that is not straight in time also meets the rule's plain error of quadrature. */
static void doubt_curved_driving(struct hs_budget *budget, size_t c, const struct hs_motion *motion)
{
    const struct hs_trial *trial = budget->trial;
    const struct hs_field_component *component = &budget->field->components[c];
    const double dt = trial->sampling.dt;
    const double exposure = trial->sampling.exposure;
    const double acceleration = component->acceleration_square.value;
    if (hs_vanishes(component->acceleration_square))
        return;
    const double frequency = sqrt(acceleration / component->change_square.plain.value);
    const double constant = 1.0 / 12 + hs_error_constant(trial->rule, 2) + exposure * exposure / 24;
    const double lever = dt * dt * constant * sqrt(acceleration);
    /* Only the part of the drift that lags behind the driving adds up. */
    const double rate = hs_relaxation_rate(budget, c);
    const double lagging = frequency / sqrt(frequency * frequency + rate * rate);
    const double drift = sqrt(hs_drift_square(budget, c));
    budget->rate = fmax(budget->rate, frequency);
    budget->bias_doubt[HS_LAW_FAST_DRIVING] += lever * drift * trial->t_end * lagging;
    budget->variance_doubt[HS_LAW_FAST_DRIVING] +=
        lever * lever *
        (2 * motion->diffusion * trial->t_end +
         drift * drift / (rate * rate + frequency * frequency));
}

/* In a step that holds a knot, the reference takes the power from one side of it. */
static void doubt_knots(struct hs_budget *budget)
{
    const struct hs_trial *trial = budget->trial;
    const struct hs_driving *driving = &budget->averages->driving;
    if (!trial->refine || budget->field != budget->averages->fields)
        return;
    const double step = trial->sampling.dt / (double)trial->refine;
    const double power_square =
        budget->averages->power_square.value * fmax(trial->t_end / driving->shortest_piece, 1);
    for (size_t k = 0; k < driving->knot_count && power_square > 0; k++) {
        const double missed = remainder(driving->knots[k], step);
        budget->variance_doubt[HS_LAW_COARSE_REFERENCE] += power_square * missed * missed;
    }
}

void hs_add_driving(struct hs_budget *budget)
{
    doubt_knots(budget);
    for (size_t c = 0; c < budget->averages->coordinate_count; c++) {
        if (hs_vanishes(budget->field->components[c].change_square.plain))
            continue;
        const struct hs_motion motion = hs_motion_of(budget, c);
        budget->order = fmin(budget->order, 1);
        add_scatter(budget, c, &motion);
        add_stiffening(budget, c, &motion);
        add_uneven_stiffening(budget, c, &motion);
        doubt_curved_driving(budget, c, &motion);
    }
}
