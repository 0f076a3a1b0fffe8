/* A rule errs by C times the Taylor term of order p. Its Hermite part of degree m is correlated
 * between intervals as the mth power of the increments' correlation, and that of degree 1
 * telescopes. */
#include "laws/skew.h"
#include "laws/spans.h"
#include "laws/terms.h"
#include "model/functions.h"

enum {
    NEAR_LAGS = 8, /* in intervals: up to here each is summed, with the sensor's effect */
    TABLE_SIZE = 2 * (NEAR_LAGS + HS_LONGEST_LOOP) + 1,
    MOST_LAGS = 400,
};

static const double FORGOTTEN = 8; /* memories, after which increments are uncorrelated */
static const double SHORTENING =
    0.3; /* of the variance, for each power of a step in local relaxation times */

static double whole_power(double base, int exponent)
{
    double product = 1;
    for (int k = 0; k < exponent; k++)
        product *= base;
    return product;
}

double hs_error_constant(const struct hs_rule *rule, int k)
{
    double sum = k % 2 ? 0 : -whole_power(0.5, k) / (k + 1);
    for (int node = 0; node < HS_NODE_COUNT; node++)
        sum += rule->weight[node] * whole_power(hs_node_share[node] - 0.5, k);
    for (int factor = 2; factor <= k; factor++)
        sum /= factor;
    return sum;
}

double hs_span_constant(const struct hs_rule *rule, int k)
{
    return hs_error_constant(hs_rule_needs_middle(rule) ? &hs_rules[HS_TRAPEZOID_RULE] : rule, k);
}

/* One motion that stands for all the coordinates of an order. */
struct increments {
    size_t coordinate;
    struct hs_motion motion;
    struct hs_sampling sampling;
    double unit;              /* the parts hold the diffusion, so variances are divided by it */
    double table[TABLE_SIZE]; /* V by half intervals; 0 until it is needed */
    /* Of the derivative along the path: the share of its square that is its mean's, and the degree
     * of the Hermite polynomial that forgets as fast as the rest does. */
    double steady_share, degree;
};

static double moved(struct increments *increments, int half_intervals)
{
    double *entry = &increments->table[half_intervals < 0 ? -half_intervals : half_intervals];
    const double lag = (double)(entry - increments->table) * increments->sampling.dt / 2;
    if (*entry == 0)
        *entry =
            hs_read_displacement(&increments->motion, increments->sampling, lag) / increments->unit;
    return *entry;
}

/* Between the increments from a to b and from c to d, in half intervals. */
static double covariance(struct increments *increments, int a, int b, int c, int d)
{
    return (moved(increments, d - a) + moved(increments, c - b) - moved(increments, c - a) -
            moved(increments, d - b)) /
           2;
}

/* The correlation of the derivative times a Hermite part of degree m, times the increments'
 * variances to the power m / 2. `together` is their covariance, `kept` the correlation of the
 * positions, and `crossed` the product of the two covariances of position with increment. */
static double part_covariance(const struct increments *increments, int m, double together,
                              double kept, double crossed)
{
    double changing = 0;
    double factor = 1;
    for (int k = 0; k <= m && factor > 0; k++) {
        const double left = fmax(increments->degree - k, 0);
        changing += factor * (kept == 1 ? 1 : hs_pow(kept, left)) * whole_power(together, m - k) *
                    whole_power(-crossed, k);
        factor *= crossed == 0 ? 0 : left / (k + 1) * (m - k) / (k + 1);
    }
    return increments->steady_share * whole_power(together, m) +
           (1 - increments->steady_share) * changing;
}

/* The covariance of the errors of all chords that start `lag` intervals apart, over C^2. */
static double covariance_at(struct increments *increments, const struct hs_order *order, int p,
                            const struct hs_spans *spans, double lag)
{
    const struct hs_motion *motion = &increments->motion;
    const double dt = increments->sampling.dt;
    const double stride = fmax(lag / NEAR_LAGS, 1);
    double kept = 1;
    double crossed = 0;
    double far = 0;
    if (!hs_is_brownian(motion) && lag > 0) {
        const double variance = hs_position_variance(motion);
        const double before = hs_displacement(motion, (lag - stride) * dt);
        const double here = hs_displacement(motion, lag * dt);
        const double after = hs_displacement(motion, (lag + stride) * dt);
        const double slope = (after - before) / (4 * stride);
        kept = fmax(1 - here / (2 * variance), 0);
        crossed = slope * slope / (variance * increments->unit);
        far = (after - 2 * here + before) / (2 * stride * stride * increments->unit);
    }
    double sum = 0;
    for (int a = 0; a < spans->count; a++)
        for (int b = 0; b < spans->count; b++) {
            const int first = (int)spans->of[a].length;
            const int second = (int)spans->of[b].length;
            const int start = lag > NEAR_LAGS ? 0 : 2 * (int)lag;
            const double together =
                lag > NEAR_LAGS ? first * second * far
                                : covariance(increments, 0, 2 * first, start, start + 2 * second);
            const double variances = moved(increments, 2 * first) * moved(increments, 2 * second);
            const double weight = spans->of[a].weight / first * spans->of[b].weight / second;
            for (int k = 0; k < p / 2; k++)
                sum += weight * order->part[k].value * whole_power(variances, k) *
                       part_covariance(increments, p - 2 * k, together, kept,
                                       first * second * crossed);
        }
    return sum;
}

static double chord_variance(struct increments *increments, const struct hs_order *order, int p,
                             const struct hs_spans *spans, double intervals)
{
    const double memory = hs_memory(&increments->motion) / increments->sampling.dt;
    const double reach = fmin(spans->of[spans->count - 1].length + FORGOTTEN * memory, intervals);
    double sum = covariance_at(increments, order, p, spans, 0);
    double lag = 1;
    for (int k = 0; k < MOST_LAGS && lag <= reach; k++) {
        const double width = lag <= NEAR_LAGS ? 1 : (lag - 0.5) / 4;
        sum += 2 * width * covariance_at(increments, order, p, spans, lag + (width - 1) / 2);
        lag += width;
    }
    return intervals * sum;
}

/* Where the middle sample stands off the chord by e, a rule that cancels its linear effect still
 * errs by the third-order term with e^2 for two of its increments. */
static double middle_variance(struct increments *increments, const struct hs_order *order,
                              double intervals)
{
    double sum = 0;
    for (int start = 0; start <= 4; start += 2) {
        double halves[2][2];
        for (int i = 0; i < 2; i++)
            for (int j = 0; j < 2; j++)
                halves[i][j] = covariance(increments, i, i + 1, start + j, start + j + 1);
        const double chords = halves[0][0] + halves[0][1] + halves[1][0] + halves[1][1];
        const double offsets = (halves[0][0] - halves[0][1] - halves[1][0] + halves[1][1]) / 4;
        const double mixed = (halves[1][0] - halves[0][1]) / 2;
        sum += (start ? 2 : 1) * offsets * (2 * chords * offsets - 4 * mixed * mixed);
    }
    return intervals * sum * order->part[0].value / 6;
}

/* Takes the coordinate whose increments are largest against its diffusion. Returns by what share
 * the smallest fall short of them. */
static double choose_motion(struct increments *increments, const struct hs_budget *budget,
                            const struct hs_order *order, int p)
{
    const double dt = budget->trial->sampling.dt;
    double largest = 0;
    double smallest = INFINITY;
    double warmth = 1;
    *increments = (struct increments){.sampling = budget->trial->sampling, .motion.diffusion = NAN};
    for (size_t c = 0; c < budget->averages->coordinate_count; c++) {
        const struct hs_coordinate_averages *averages = &budget->averages->coordinates[c];
        const double diffusion = averages->kT.value / averages->friction;
        if (!(order->coordinates >> c & 1U) || diffusion == 0)
            continue;
        const struct hs_motion motion = hs_motion_in(budget, c, p);
        const double size = hs_displacement(&motion, dt) / diffusion;
        smallest = fmin(smallest, size);
        if (size > largest) {
            largest = size;
            increments->coordinate = c;
            increments->motion = motion;
            warmth = motion.diffusion / diffusion;
        }
    }
    /* The mean of the D that the parts hold, against which the sensor's noise is weighed. */
    increments->unit = hs_pow(order->part[0].value / order->plain.value, 1.0 / p);
    increments->motion.diffusion = increments->unit * warmth;
    return 1 - smallest / largest;
}

static double rate_of(const struct hs_order *order, int p)
{
    return order->next.value / ((p + 1) * order->part[0].value);
}

static void describe_derivative(struct increments *increments, const struct hs_order *order, int p)
{
    struct hs_motion *motion = &increments->motion;
    const double rate = fmax(rate_of(order, p), 0);
    double factorial = 1;
    for (int k = 2; k <= p; k++)
        factorial *= k;
    increments->steady_share = fmin(
        factorial * order->coefficient.value * order->coefficient.value / order->plain.value, 1);
    if (hs_is_brownian(motion) || rate == 0 || increments->steady_share == 1)
        return;
    motion->rate = fmax(motion->rate, 1e-3 * rate); /* so that the position has a variance */
    increments->degree = fmax(rate * hs_position_variance(motion) /
                                  (increments->unit * (1 - increments->steady_share)),
                              1);
}

/* The part that is linear in the increment sums to `factor` times the change of a function between
 * the ends, less what time alone changes of it. Returns the variance that it adds. */
static double add_telescoped(struct hs_budget *budget, const struct hs_order *order, double factor,
                             bool is_brownian)
{
    const struct hs_averages *averages = budget->averages;
    const double t_end = budget->trial->t_end;
    double spreads[HS_END_COUNT];
    for (int end = 0; end < HS_END_COUNT; end++) {
        const double mean = order->end_mean[end].value;
        spreads[end] = fmax(order->end_square[end].value - mean * mean, 0);
    }
    /* Where the field has a curl, the area's bias holds this one. */
    const double change = order->end_mean[HS_FINISH].value - order->end_mean[HS_START].value;
    const double bias =
        budget->field->has_curl ? 0 : factor * (change - t_end * order->end_change.value);
    const bool is_driven = averages->driving.is_driven;
    if (averages->is_boltzmann && is_driven)
        budget->bias_doubt[HS_LAW_FAST_DRIVING] +=
            fabs(factor) * t_end * 2 * averages->entropy_rate * sqrt(spreads[HS_FINISH]);
    /* In equilibrium its share of a Brownian path's error is a relaxation time over the run's. */
    if (averages->is_boltzmann && is_brownian) {
        if (is_driven || !averages->starts_relaxed)
            budget->bias_doubt[is_driven ? HS_LAW_FAST_DRIVING : HS_LAW_NOT_RELAXED] += fabs(bias);
        return 0;
    }
    *(is_driven ? &budget->bias : &budget->end_bias) += bias;
    budget->bias_doubt[HS_LAW_NOT_RELAXED] += is_brownian ? 0 : fabs(factor * change) / 4;
    const double variance = factor * factor * (spreads[HS_START] + spreads[HS_FINISH]);
    budget->end_variance += variance;
    return variance;
}

/* What coloured noise adds at the order p: the mean that the increments' skew gives it. */
static void add_skew(struct hs_budget *budget, int p)
{
    const struct hs_trial *trial = budget->trial;
    const struct hs_order *order = &budget->field->orders[hs_order_index(p)];
    if (hs_vanishes(order->skew) || !(order->part[0].value > 0))
        return;
    const double dt = trial->sampling.dt;
    const double constant = hs_span_constant(trial->rule, p - 1);
    const struct hs_spans spans = hs_spans_of(trial->rule);
    struct increments increments;
    choose_motion(&increments, budget, order, p);
    describe_derivative(&increments, order, p);
    struct hs_motion *motion = &increments.motion;
    const double memory = hs_memory(motion);
    motion->rate = fmax(motion->rate, 1e-3 / (memory + dt));

    double bias = 0;
    for (int k = 0; k < spans.count; k++) {
        const double lag = spans.of[k].length * dt;
        const double share =
            increments.steady_share * hs_skew(motion, lag, 0) +
            (1 - increments.steady_share) * hs_skew(motion, lag, fmax(increments.degree, 1));
        bias += trial->t_end * constant * hs_use(budget, order->skew) * spans.of[k].weight * share *
                lag * lag *
                whole_power(moved(&increments, (int)(2 * spans.of[k].length)), p / 2 - 1);
    }
    budget->bias += bias;
    hs_doubt_motion(budget, increments.coordinate, bias * bias, p);
    const double unevenness = hs_unevenness(budget, increments.coordinate);
    budget->bias_doubt[HS_LAW_COLOURED_NOISE] += fabs(bias) * unevenness * unevenness / 4;
    budget->bias_doubt[HS_LAW_UNKNOWN] +=
        fabs(bias) * trial->sampling.exposure * dt / (dt + 3 * memory);
}

/* Coloured noise does not yet balance the force at the start, so a path that starts high on a wall
 * rushes down it. A mixture of spans may cancel the leading error of that. */
static void doubt_rush(struct hs_budget *budget, int p)
{
    const struct hs_order *order = &budget->field->orders[hs_order_index(p)];
    const struct hs_spans spans = hs_spans_of(budget->trial->rule);
    const double dt = budget->trial->sampling.dt;
    const double rush = order->rush[HS_START].value - order->rush[HS_FINISH].value;
    if (!(rush > 0))
        return;
    double left = 0;
    for (int k = 0; k < spans.count; k++)
        left += spans.of[k].weight * whole_power(spans.of[k].length, p - 1);
    const double lever = hs_span_constant(budget->trial->rule, p - 1) * whole_power(dt, p - 1) *
                         (fabs(left) + dt * fabs(order->stiff.value) / order->part[0].value / 4);
    budget->variance_doubt[HS_LAW_NOT_RELAXED] += lever * lever * rush;
}

static void add_odd_order(struct hs_budget *budget, const struct hs_order *order, int p)
{
    const struct hs_rule *rule = budget->trial->rule;
    const double dt = budget->trial->sampling.dt;
    const double constant = hs_error_constant(rule, p - 1);
    const double middle = rule->weight[HS_AT_MIDDLE_TIME] / 2;
    const struct hs_spans spans = hs_spans_of(rule);
    struct increments increments;
    const double mismatch = choose_motion(&increments, budget, order, p);
    const bool is_brownian = hs_is_brownian(&increments.motion);
    const double drift = sqrt(hs_drift_square(budget, increments.coordinate)) * dt;
    describe_derivative(&increments, order, p);

    double variance = 0;
    double linear = 0; /* the factor of the part that telescopes */
    if (hs_rule_needs_middle(rule)) {
        variance = middle * middle * middle_variance(&increments, order, budget->intervals);
        linear = middle * (moved(&increments, 1) - moved(&increments, 2) / 4) / 3;
    } else {
        variance =
            constant * constant * chord_variance(&increments, order, p, &spans, budget->intervals);
        for (int k = 0; k < spans.count; k++)
            linear += constant * spans.of[k].weight *
                      whole_power(moved(&increments, 2 * (int)spans.of[k].length), p / 2);
        /* A drift adds to the mean square of each of the p increments. */
        if (is_brownian && budget->averages->is_simulated)
            variance *= 1 + p * drift * drift / (increments.unit * moved(&increments, 2));
    }
    const double ends = add_telescoped(budget, order, linear, is_brownian);
    budget->variance += variance;
    budget->needs_long_run = true;
    hs_doubt_motion(budget, increments.coordinate, variance + ends, p);
    budget->variance_doubt[HS_LAW_UNKNOWN] += (variance + ends) * fmin(p * mismatch, 1);

    const double longest = spans.of[spans.count - 1].length;
    budget->bias_doubt[HS_LAW_DT_TOO_LARGE] += fabs(
        budget->intervals * constant * longest * order->coefficient.value * whole_power(drift, p));
    /* The error gathers where the well is stiffest, and there the force shortens each increment. */
    if (is_brownian)
        budget->variance_doubt[HS_LAW_DT_TOO_LARGE] +=
            variance * SHORTENING * p * dt * fmax(order->stiff.value / order->part[0].value, 0);
    /* Longer chords meet the end of the law's range sooner. */
    if (rule->adds_loops)
        budget->variance_doubt[HS_LAW_DT_TOO_LARGE] +=
            variance * 2 * longest * dt *
            fmax(rate_of(order, p), hs_relaxation_rate(budget, increments.coordinate));
}

bool hs_add_quadrature(struct hs_budget *budget)
{
    const struct hs_rule *rule = budget->trial->rule;
    const int p = rule->exact_degree + 1;
    if (p > HS_HIGHEST_ORDER || (p > 2 && p % 2 == 0) || (p > 3 && hs_rule_needs_middle(rule)))
        return false;
    const struct hs_order *order = &budget->field->orders[hs_order_index(p)];
    if (order->too_large)
        return budget->field->has_curl && p > 3; /* the area then hides it */
    if (!order->coordinates)
        return true;
    if (hs_use(budget, order->part[0]) == 0) {
        /* Only coordinates with no heat bath take part. */
        budget->order = fmin(budget->order, (p - 1) / 2.0);
        return hs_is_sharp(budget->trial->sampling);
    }
    hs_note_rate(budget, order->coordinates, rate_of(order, p));
    if (p == 2) {
        hs_add_second_order(budget);
    } else {
        budget->order = fmin(budget->order, (p - 1) / 2.0);
        add_odd_order(budget, order, p);
    }
    const int odd = p == 2 && hs_rule_needs_middle(rule) ? 3 : p;
    add_skew(budget, odd);
    doubt_rush(budget, odd);
    return true;
}
