#include "laws/laws.h"

#include "laws/terms.h"

/* The edges of the laws' range. At each, a prediction may be off by a fifth. */
static const double SMALL_STEP = 0.15;    /* dt, in relaxation times */
static const double SMALL_ANGLE = 0.5;    /* dt times the frequency of an oscillation */
static const double SMALL_NOISE = 0.05;   /* the sensor's variance times the budget's sharpness */
static const double LONG_RUN = 5;         /* t_end, in relaxation times */
static const double NEARLY_WHITE = 30;    /* omega_c, in relaxation rates */
static const double SMALL_DOUBT = 0.3;    /* as a share of the mean square */
static const int64_t FINE_REFERENCE = 10; /* refine */
static const double FINE_EXPOSURE = 4;    /* in fine steps */
static const double FINE_STEP = 0.3;      /* as a share of the velocity's memory */

/* The error wanders as a Brownian motion B does; this is the median of max |B| over unit time. */
static const double MEDIAN_REACH = 1.149;
static const double SMALL_ENDS = 0.05; /* their share of the mean square, for that to hold */

static struct hs_budget open_budget(const struct hs_averages *averages,
                                    const struct hs_trial *trial)
{
    const bool is_total = trial->bath == HS_ALL_BATHS || averages->coordinate_count == 1;
    return (struct hs_budget){.averages = averages,
                              .trial = trial,
                              .field = &averages->fields[is_total ? 0 : 1 + trial->bath],
                              .intervals = trial->t_end / trial->sampling.dt,
                              .order = NAN};
}

static bool is_driven(const struct hs_budget *budget)
{
    bool found = false;
    for (size_t c = 0; c < budget->averages->coordinate_count; c++)
        found |= !hs_vanishes(budget->field->components[c].change_square.plain);
    return found;
}

/* The variance of the reference's own quadrature: of a bath's heat, or of the applied force's work.
 */
static double reference_variance(const struct hs_budget *budget)
{
    const struct hs_averages *averages = budget->averages;
    const bool is_total = budget->field == averages->fields;
    if (!budget->trial->refine || (is_total && !averages->applied_field))
        return 0;
    struct hs_trial fine = *budget->trial;
    fine.rule = &hs_rules[HS_FINE_RULE];
    fine.sampling = (struct hs_sampling){fine.sampling.dt / (double)fine.refine, 0, 0};
    struct hs_budget own = open_budget(averages, &fine);
    if (is_total)
        own.field = &averages->fields[averages->applied_field];
    return hs_add_quadrature(&own) ? own.variance + own.end_variance : NAN;
}

static bool is_resolved(const struct hs_budget *budget)
{
    const struct hs_trial *trial = budget->trial;
    const double refine = (double)trial->refine;
    const double exposure = trial->sampling.exposure;
    if (!trial->refine)
        return true;
    const bool is_fine = trial->refine >= FINE_REFERENCE;
    bool resolved = exposure == 0 || exposure * refine >= FINE_EXPOSURE;
    /* Only the errors of order 1 and above feel the work. */
    resolved &= is_fine || !is_driven(budget) || trial->rule->exact_degree == 1;
    for (size_t c = 0; c < budget->averages->coordinate_count; c++) {
        const struct hs_motion motion = hs_motion_of(budget, c);
        const double fastest = fmax(isfinite(motion.damping) ? motion.damping : 0,
                                    isfinite(motion.omega_c) ? motion.omega_c : 0);
        const bool feels_fine_path = is_driven(budget) || budget->field->has_curl;
        resolved &= fastest * trial->sampling.dt <= FINE_STEP * refine &&
                    (fastest == 0 || is_fine || (trial->is_exact_in_noise && !feels_fine_path));
    }
    return resolved;
}

struct rates {
    double relaxation; /* the fastest, counting an oscillation by how it limits dt */
    double settling;   /* the slowest at which a coordinate forgets its state */
    double fastest;    /* that the noise must outrun to be white */
    bool has_bath, has_mass, is_brownian;
};

static struct rates rates_of(const struct hs_budget *budget)
{
    struct rates rates = {.settling = INFINITY};
    for (size_t c = 0; c < budget->averages->coordinate_count; c++) {
        const struct hs_coordinate_averages *averages = &budget->averages->coordinates[c];
        const double rate = hs_relaxation_rate(budget, c);
        const double damping = averages->friction / averages->mass;
        const double swinging = SMALL_STEP / SMALL_ANGLE * sqrt(rate * damping);
        const double own = swinging < rate ? swinging : rate;
        if (own > rates.relaxation || isnan(own))
            rates.relaxation = own;
        rates.settling = fmin(rates.settling, rate > 0 ? fmin(rate, damping) : INFINITY);
        rates.fastest = fmax(rates.fastest, averages->mass > 0 ? fmax(rate, damping) : rate);
        rates.has_bath |= averages->kT.value > 0;
        rates.has_mass |= averages->mass > 0;
    }
    rates.is_brownian = isinf(budget->trial->omega_c) && !rates.has_mass;
    return rates;
}

/* Why the averages that this law stands on are unsound. */
static enum hs_law_status soundness(const struct hs_budget *budget, struct rates rates)
{
    const struct hs_averages *averages = budget->averages;
    if (averages->driving.is_brief && !averages->is_simulated)
        return HS_LAW_FAST_DRIVING;
    if (!budget->needs_distribution)
        return HS_LAW_APPLIES;
    if (averages->is_boltzmann && budget->trial->omega_c < NEARLY_WHITE * rates.fastest)
        return HS_LAW_NOT_SIMULATED;
    return averages->distribution;
}

/* The cause of the largest doubt, if all together are too large. */
static enum hs_law_status doubt_in(const struct hs_budget *budget, const struct hs_law *law)
{
    enum hs_law_status cause = HS_LAW_UNKNOWN;
    double largest = 0;
    double total = law->bias_doubt * (2 * fabs(law->bias) + law->bias_doubt);
    for (int status = 0; status < HS_LAW_STATUS_COUNT; status++) {
        const double bias = budget->bias_doubt[status];
        const double doubt = budget->variance_doubt[status] + bias * (2 * fabs(law->bias) + bias);
        total += budget->variance_doubt[status];
        if (doubt > largest) {
            largest = doubt;
            cause = (enum hs_law_status)status;
        }
    }
    return total <= SMALL_DOUBT * law->rms * law->rms ? HS_LAW_APPLIES : cause;
}

static enum hs_law_status range_of(const struct hs_budget *budget, const struct hs_law *law,
                                   struct rates rates)
{
    const struct hs_trial *trial = budget->trial;
    const double noise = trial->sampling.noise;
    const bool is_short = trial->t_end * rates.settling < LONG_RUN;
    const bool is_plain_square = budget->needs_distribution && budget->averages->is_boltzmann &&
                                 trial->rule->exact_degree == 1 && !budget->has_ends;
    if (is_short && rates.is_brownian && (budget->needs_long_run || is_plain_square) &&
        !budget->field->has_curl && !budget->has_ends)
        return HS_LAW_NOT_RELAXED;
    if (!is_resolved(budget))
        return HS_LAW_COARSE_REFERENCE;
    if (trial->sampling.dt > law->dt_limit)
        return HS_LAW_DT_TOO_LARGE;
    if (noise * noise * budget->sharpness > SMALL_NOISE)
        return HS_LAW_SENSOR;
    return doubt_in(budget, law);
}

static struct hs_law without_law(enum hs_law_status status)
{
    const double none = status == HS_LAW_EXACT ? 0 : NAN;
    return (struct hs_law){status, false, none, none, none, none, none, none, NAN, NAN, NAN};
}

static struct hs_law sum_up(const struct hs_budget *budget, struct rates rates)
{
    const struct hs_trial *trial = budget->trial;
    const double variance = budget->variance + budget->end_variance;
    struct hs_law law = {.bias = budget->bias + budget->end_bias,
                         .rate_bias = budget->bias / trial->t_end};
    for (int status = 0; status < HS_LAW_STATUS_COUNT; status++)
        law.bias_doubt += budget->bias_doubt[status];
    law.rate_doubt = law.bias_doubt / trial->t_end;
    law.rms = sqrt(law.bias * law.bias + variance);
    law.median_max_error = budget->end_variance <= SMALL_ENDS * law.rms * law.rms
                               ? sqrt(law.bias * law.bias + MEDIAN_REACH * MEDIAN_REACH * variance)
                               : NAN;
    law.order = rates.is_brownian && hs_is_sharp(trial->sampling) ? budget->order : NAN;
    const double rate = budget->rate > rates.relaxation ? budget->rate : rates.relaxation;
    law.relaxation_time = 1 / rate;
    if (law.relaxation_time > budget->averages->driving.shortest_piece)
        law.relaxation_time = budget->averages->driving.shortest_piece;
    /* The sensor's noise at the two ends is the same at any dt. */
    const bool feels_dt = !isnan(budget->order) || trial->sampling.exposure > 0 || rates.has_mass;
    law.dt_limit = feels_dt ? SMALL_STEP * law.relaxation_time : INFINITY;
    return law;
}

struct hs_law hs_law_of(const struct hs_averages *averages, const struct hs_trial *trial)
{
    if (averages->obstacle != HS_LAW_APPLIES)
        return without_law(averages->obstacle);
    struct hs_budget budget = open_budget(averages, trial);
    if (!hs_add_quadrature(&budget))
        return without_law(HS_LAW_UNKNOWN);
    hs_add_area(&budget);
    /* In Brownian motion the work's error is of higher order than these two rules' own. */
    const struct rates rates = rates_of(&budget);
    if (trial->rule->exact_degree > 1 || !rates.is_brownian || isnan(budget.order))
        hs_add_driving(&budget);
    hs_add_end_positions(&budget);
    hs_add_end_velocities(&budget);
    const double reference = reference_variance(&budget);
    if (isnan(budget.order) && !budget.has_ends)
        return without_law(reference == 0 ? HS_LAW_EXACT : HS_LAW_COARSE_REFERENCE);
    if (!rates.has_bath)
        return without_law(HS_LAW_NOT_CONFINING);
    budget.variance_doubt[HS_LAW_COARSE_REFERENCE] += 1.5 * reference;

    /* Where a run is short, the part that telescopes is no longer small. */
    if (budget.needs_long_run && (!rates.is_brownian || budget.has_ends))
        budget.variance_doubt[HS_LAW_NOT_RELAXED] +=
            budget.variance * fmin(1 / (trial->t_end * rates.settling), 1);
    struct hs_law law = sum_up(&budget, rates);
    if (!(isfinite(law.rms) && law.rms > 0) || isnan(law.dt_limit)) {
        const bool is_sound = averages->distribution == HS_LAW_APPLIES;
        law = without_law(averages->driving.is_brief ? HS_LAW_FAST_DRIVING
                          : is_sound                 ? HS_LAW_UNKNOWN
                                                     : averages->distribution);
        law.wants_simulation = law.status != HS_LAW_UNKNOWN;
        return law;
    }
    law.status = soundness(&budget, rates);
    law.wants_simulation = law.status != HS_LAW_APPLIES;
    if (law.status == HS_LAW_APPLIES)
        law.status = range_of(&budget, &law, rates);
    const bool is_unsettled = law.status == HS_LAW_NOT_RELAXED && !averages->starts_relaxed;
    law.wants_simulation |=
        averages->is_boltzmann && (law.status == HS_LAW_FAST_DRIVING || is_unsettled);
    return law;
}

bool hs_try_simulated(struct hs_law *law, const struct hs_averages *simulated,
                      const struct hs_trial *trial)
{
    const struct hs_law better = hs_law_of(simulated, trial);
    const bool serves = !better.wants_simulation || isnan(law->rms);
    if (serves)
        *law = better;
    return serves;
}
