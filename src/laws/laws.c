#include "laws/laws.h"

/* The edges of the laws' range. At each, a prediction may be off by a fifth. */
static const double SMALL_STEP = 0.15;      /* dt, in relaxation times */
static const double LONG_RUN = 5;           /* t_end, in relaxation or correlation times */
static const double SMALL_LAG = 0.25;       /* in kT */
static const int64_t FINE_REFERENCE = 10;   /* refine */
static const double LATE_PROBE = 10 - 1e-6; /* a probe's time, in steps */

/* The error wanders as a Brownian motion B does; this is the median of max |B| over unit time. */
static const double MEDIAN_REACH = 1.149;

const struct hs_law_words hs_law_words[HS_LAW_STATUS_COUNT] = {
    [HS_LAW_APPLIES] = {"applies", "the law applies"},
    [HS_LAW_EXACT] = {"exact", "exact for this potential, at any dt"},
    [HS_LAW_UNKNOWN] = {"unknown", "no law is known for this rule and potential"},
    [HS_LAW_NOT_SMOOTH] = {"not_smooth", "the potential has a kink, or too large a formula"},
    [HS_LAW_SENSOR] = {"sensor", "the sensor blurs or adds noise"},
    [HS_LAW_COLOURED_NOISE] = {"coloured_noise", "the noise is coloured"},
    [HS_LAW_NOT_CONFINING] = {"not_confining", "the potential does not confine, or d is 0"},
    [HS_LAW_COARSE_REFERENCE] = {"coarse_reference", "the true work is not resolved within dt"},
    [HS_LAW_FAST_DRIVING] = {"fast_driving", "the driving is too fast for equilibrium averages"},
    [HS_LAW_NOT_RELAXED] = {"not_relaxed", "the run is too short for equilibrium averages"},
    [HS_LAW_DT_TOO_LARGE] = {"dt_too_large", "dt is not small against the relaxation time"},
    [HS_LAW_JUMPS] = {"jumps", "the potential or the force jumps"},
    [HS_LAW_FEEDBACK] = {"feedback", "a controller acts on the particle"},
    [HS_LAW_NOT_SIMULATED] = {"not_simulated", "the averages would need too much simulation"},
    [HS_LAW_UNRESOLVED] = {"unresolved", "the reference is not resolved"},
};

static double double_factorial(int n)
{
    double product = 1;
    for (; n > 1; n -= 2)
        product *= n;
    return product;
}

/* The rule's error on the term F^(k)(c) (x - c)^k / k! of the force, for a chord of length 1. */
static double error_constant(const struct hs_rule *rule, int k)
{
    double sum = k % 2 ? 0 : -pow(0.5, k) / (k + 1);
    for (int node = 0; node < HS_NODE_COUNT; node++)
        sum += rule->weight[node] * pow(hs_node_share[node] - 0.5, k);
    return sum / (double_factorial(k) * double_factorial(k - 1));
}

/* One interval's error is H^(derivative)(c) sigma^derivative times a random number, which has this
 * mean or, apart from what telescopes, this variance. */
struct leading_term {
    int derivative;
    double mean, variance;
};

static struct leading_term leading_term(const struct hs_rule *rule)
{
    const double middle = rule->weight[HS_AT_MIDDLE_TIME];
    const int p = rule->exact_degree + 1;
    const double constant = error_constant(rule, p - 1);
    struct leading_term term = {p, 0, 0};
    if (p % 2 == 0)
        term.mean = -constant * double_factorial(p - 1);
    else
        term.variance =
            constant * constant * (double_factorial(2 * p - 1) - pow(double_factorial(p), 2));

    /* m stands off the chord by a normal variate of variance sigma^2 / 4. */
    if (p == 2)
        term.variance += pow(middle - rule->bend, 2) / 4;
    if (p == 3)
        term.variance += middle * middle / 32;
    return term;
}

static void add_static_part(struct hs_law *law, struct leading_term term,
                            const struct hs_averages *averages, double d)
{
    const int p = term.derivative;
    const struct hs_average *average = &averages->of[p];
    if (average->vanishes)
        return;
    law->bias = (struct hs_power){term.mean * average->mean * pow(2 * d, p / 2.0), p / 2.0 - 1};
    law->variance = (struct hs_power){term.variance * average->square * pow(2 * d, p), p - 1};
    /* The rate at which that derivative, seen along a path, starts to forget its value. */
    const double rate = d * averages->of[p + 1].square / average->square;
    law->relaxation_time = fmin(law->relaxation_time, fmin(1 / rate, averages->shortest_piece));
}

/* The work done on the path's unseen excursions from the chord. */
static void add_driven_part(struct hs_law *law, const struct hs_rule *rule,
                            const struct hs_averages *averages, double d)
{
    const double unseen = 1.0 / 12 - rule->bend * (1 - rule->bend) / 4;
    const double offset = 1.0 / 12 + 2 * error_constant(rule, 2);
    law->driven_variance = (struct hs_power){2 * d * unseen * averages->of[HS_H_XT].square, 2};
    law->driven_bias = (struct hs_power){-2 * d * offset * averages->of[HS_H_XXT].mean, 1};
    const double rate = sqrt(averages->of[HS_H_XTT].square / averages->of[HS_H_XT].square);
    law->relaxation_time = fmin(law->relaxation_time, fmin(1 / rate, averages->shortest_piece));
}

static double lowest_order(const struct hs_law *law)
{
    double order = NAN;
    if (law->bias.factor != 0)
        order = law->bias.exponent;
    if (law->variance.factor != 0)
        order = fmin(order, law->variance.exponent / 2);
    if (law->driven_variance.factor != 0)
        order = fmin(order, law->driven_variance.exponent / 2);
    return order;
}

/* Whether Boltzmann averages stand for those along a path. */
static enum hs_law_status equilibrium_status(const struct hs_averages *averages,
                                             const struct hs_start *start, double t_end)
{
    if (averages->lag > SMALL_LAG)
        return HS_LAW_FAST_DRIVING;
    const bool forgets_start = start->equilibrium || t_end >= LONG_RUN * averages->correlation_time;
    const bool ends_are_negligible = t_end * sqrt(averages->of[HS_H_XX].square) >= LONG_RUN;
    return averages->starts_inside && forgets_start && ends_are_negligible ? HS_LAW_APPLIES
                                                                           : HS_LAW_NOT_RELAXED;
}

static struct hs_law without_terms(enum hs_law_status status)
{
    return (struct hs_law){.status = status, .order = NAN, .relaxation_time = NAN, .dt_limit = NAN};
}

struct hs_law hs_law_of(const struct hs_rule *rule, const struct hs_averages *averages,
                        const struct hs_start *start, double d, double t_end)
{
    if (!averages->smooth)
        return without_terms(HS_LAW_NOT_SMOOTH);
    const struct leading_term term = leading_term(rule);
    const int p = term.derivative;
    if (p >= HS_HIGHEST_DERIVATIVE || (p > 3 && hs_rule_needs_middle(rule)))
        return without_terms(HS_LAW_UNKNOWN);
    if (!averages->driven && averages->of[p].vanishes)
        return without_terms(HS_LAW_EXACT);
    if (!averages->confines)
        return without_terms(HS_LAW_NOT_CONFINING);

    struct hs_law law = {.relaxation_time = 1 / sqrt(averages->of[HS_H_XX].square)};
    add_static_part(&law, term, averages, d);
    const bool feels_driving = averages->driven && p > 2;
    if (feels_driving)
        add_driven_part(&law, rule, averages, d);
    law.order = lowest_order(&law);
    law.dt_limit = SMALL_STEP * law.relaxation_time;
    if (isnan(law.order) || !isfinite(hs_law_rms(&law, 1, 1)))
        return without_terms(HS_LAW_UNKNOWN);
    if (!averages->of[p].uniform || (feels_driving && !averages->of[HS_H_XT].uniform))
        law.status = equilibrium_status(averages, start, t_end);
    return law;
}

static double at(struct hs_power power, double dt)
{
    return power.factor * pow(dt, power.exponent);
}

/* The bias and a multiple of the standard deviation, added in quadrature. */
static double error_size(const struct hs_law *law, double dt, double t_end, double deviations)
{
    const double bias = t_end * (at(law->bias, dt) + at(law->driven_bias, dt));
    const double variance = t_end * (at(law->variance, dt) + at(law->driven_variance, dt));
    return hypot(bias, deviations * sqrt(variance));
}

double hs_law_rms(const struct hs_law *law, double dt, double t_end)
{
    return error_size(law, dt, t_end, 1);
}

static enum hs_law_status status_in(const struct hs_law *law, const struct hs_task *task,
                                    enum hs_coarse coarse)
{
    if (coarse == HS_SAMPLED && hs_has_sensor(task))
        return HS_LAW_SENSOR;
    if (law->status != HS_LAW_EXACT && isfinite(task->omega_c))
        return HS_LAW_COLOURED_NOISE;
    if (law->status != HS_LAW_APPLIES)
        return law->status;
    if (law->driven_variance.factor != 0 && (coarse != HS_SAMPLED || task->refine < FINE_REFERENCE))
        return HS_LAW_COARSE_REFERENCE;
    return task->dt > law->dt_limit ? HS_LAW_DT_TOO_LARGE : HS_LAW_APPLIES;
}

struct hs_prediction hs_predict(const struct hs_rule *rule, const struct hs_averages *averages,
                                const struct hs_start *start, const struct hs_task *task,
                                enum hs_coarse coarse)
{
    const double span = task->dt * (double)task->intervals;
    const struct hs_law law = hs_law_of(rule, averages, start, task->d, span);
    const enum hs_law_status status = status_in(&law, task, coarse);
    if (status != HS_LAW_APPLIES && status != HS_LAW_EXACT)
        return (struct hs_prediction){status, NAN, NAN, NAN, law.dt_limit, false};
    return (struct hs_prediction){status, hs_law_rms(&law, task->dt, span), NAN,
                                  error_size(&law, task->dt, span, MEDIAN_REACH), law.dt_limit, false};
}

double hs_predict_moment_error(const struct hs_task *task, int moment, double t, double share)
{
    if (isfinite(task->omega_c) || task->d == 0 || t < LATE_PROBE * task->dt)
        return NAN;
    /* A ratio of independent normal variates: the size of a Cauchy variate. */
    return (moment + 1) * task->dt / (6 * t) * tan(M_PI_2 * share);
}
