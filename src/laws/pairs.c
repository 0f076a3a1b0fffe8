/* The terms that are products of two displacements: those of the rules of second order, which feel
 * the symmetric part of the field's slopes, and the area, which feels the curl. */
#include "laws/aliasing.h"
#include "laws/terms.h"

/* The motions of two coordinates, as warm as they are where the weighted quantity is large. */
static void take_pair(struct hs_motion pair[2], const struct hs_budget *budget, size_t i, size_t j,
                      const struct hs_weighted *weighted)
{
    const struct hs_coordinate_averages *coordinates = budget->averages->coordinates;
    const double even = weighted->plain.value * coordinates[i].kT.value * coordinates[j].kT.value;
    const double warmth = even > 0 ? sqrt(weighted->warm.value / even) : 1;
    pair[0] = i == j ? hs_motion_in(budget, i, 2) : hs_motion_of(budget, i);
    pair[1] = i == j ? pair[0] : hs_motion_of(budget, j);
    pair[0].diffusion *= warmth;
    pair[1].diffusion *= warmth;
}

static void add_pair_variance(struct hs_budget *budget, size_t i, size_t j, double variance)
{
    budget->variance += variance;
    budget->order = fmin(budget->order, 0.5);
    hs_doubt_motion(budget, i, variance / 2, 2);
    hs_doubt_motion(budget, j, variance / 2, 2);
}

/* A rule that is not centred errs by its constant times J_ii times the increment's square. */
static void add_square_bias(struct hs_budget *budget, size_t c, double constant)
{
    const struct hs_field_component *component = &budget->field->components[c];
    const struct hs_coordinate_averages *averages = &budget->averages->coordinates[c];
    const struct hs_sampling sampling = budget->trial->sampling;
    const double slope = hs_use(budget, component->slope.plain);
    const double spread = sqrt(fmax(component->slope_square.value - slope * slope, 0));
    const double noise = 2 * sampling.noise * sampling.noise;
    const double factor = constant * budget->intervals;
    struct hs_motion motion = hs_motion_of(budget, c);
    const double square = hs_read_displacement(&motion, sampling, sampling.dt);
    double mean = slope * noise;
    if (averages->kT.value > 0)
        mean += component->slope.warm.value / averages->kT.value * (square - noise);
    if (averages->mass == 0 && !hs_is_brownian(&motion)) {
        /* Coloured noise moves a particle less where the well is stiffer. */
        motion.rate += spread / averages->friction;
        const double less = square - hs_read_displacement(&motion, sampling, sampling.dt);
        mean += spread * less;
        budget->bias_doubt[HS_LAW_COLOURED_NOISE] += fabs(factor) * spread * less / 2;
    }
    budget->bias += factor * mean;
    hs_doubt_motion(budget, c, factor * mean * factor * mean, 2);
    budget->bias_doubt[HS_LAW_DT_TOO_LARGE] +=
        fabs(factor * slope) * hs_drift_square(budget, c) * sampling.dt * sampling.dt / 2;

    /* The slope's own integral scatters, over the time in which the slope forgets its value. */
    const struct hs_order *order = &budget->field->orders[0];
    const double rate = order->next.value / (3 * order->part[0].value);
    if (component->slope.plain.varies && spread > 0 && rate > 0) {
        const double time = spread * spread / (component->slope_square.value * rate);
        const double variance = factor * factor * square * square * spread * spread *
                                fmin(2 * time / budget->trial->t_end, 1);
        budget->variance += variance;
        budget->variance_doubt[HS_LAW_NOT_RELAXED] += variance;
    }
}

/* What the products of increments add besides that bias: their scatter, and their correlation. */
static void doubt_products(struct hs_budget *budget, size_t i, size_t j, double strain,
                           const struct hs_motion pair[2])
{
    const struct hs_sampling sampling = budget->trial->sampling;
    const double memory = fmax(hs_memory(&pair[0]), hs_memory(&pair[1])) + sampling.dt;
    const double square = strain * hs_read_displacement(&pair[0], sampling, sampling.dt) *
                          hs_read_displacement(&pair[1], sampling, sampling.dt);
    budget->variance_doubt[HS_LAW_UNKNOWN] += budget->intervals * square * memory / sampling.dt;
    if (i != j)
        budget->bias_doubt[HS_LAW_UNKNOWN] +=
            budget->intervals * sqrt(square) / 2 *
            fmin(memory * sqrt(hs_relaxation_rate(budget, i) * hs_relaxation_rate(budget, j)), 1);
}

/* On a smooth path the middle sample's errors sum to dt^2 / 16 times the change of J v^2. That
 * shows where coloured noise does not yet balance the force, and the noise doubles it. */
static void doubt_middle_rush(struct hs_budget *budget, double middle)
{
    const struct hs_average *rush = budget->field->orders[0].rush;
    const double dt = budget->trial->sampling.dt;
    const double lever = middle * dt * dt / 8;
    budget->variance_doubt[HS_LAW_NOT_RELAXED] +=
        lever * lever * fmax(rush[HS_START].value - rush[HS_FINISH].value, 0);
}

void hs_add_second_order(struct hs_budget *budget)
{
    const struct hs_trial *trial = budget->trial;
    const double constant = hs_error_constant(trial->rule, 1);
    const double middle = trial->rule->weight[HS_AT_MIDDLE_TIME] - trial->rule->bend;
    doubt_middle_rush(budget, middle);
    for (size_t j = 0; j < budget->averages->coordinate_count; j++)
        for (size_t i = 0; i <= j; i++) {
            const struct hs_weighted *weighted = &budget->field->strain[hs_pair(i, j)];
            if (hs_vanishes(weighted->plain))
                continue;
            const double strain = hs_use(budget, weighted->plain);
            struct hs_motion pair[2];
            take_pair(pair, budget, i, j, weighted);
            if (middle != 0)
                add_pair_variance(budget, i, j,
                                  trial->t_end * middle * middle * strain / (i == j ? 2 : 1) *
                                      hs_middle_variance(pair, trial->sampling));
            if (constant == 0)
                continue;
            budget->order = 0;
            doubt_products(budget, i, j, strain, pair);
            if (i == j)
                add_square_bias(budget, i, constant);
        }
}

/* The mean error of one chord that spans `lag`, between readings blurred over `window`. */
static double chord_bias(const struct hs_budget *budget, double curvature, double lag,
                         double window)
{
    const struct hs_linear *linear = budget->averages->linear;
    const int bath = budget->trial->bath;
    if (!linear)
        return curvature * (lag * lag + window * window / 6);
    const double sharp = hs_linear_chord_bias(linear, bath, lag);
    if (window == 0)
        return sharp;
    return (hs_linear_chord_bias(linear, bath, lag - window) + 10 * sharp +
            hs_linear_chord_bias(linear, bath, lag + window)) /
           12;
}

/* The leading term of that over lag^2, in Brownian motion. */
static double curvature_of(struct hs_budget *budget, double third_order_constant)
{
    const struct hs_field_averages *field = budget->field;
    if (budget->averages->linear)
        return 0;
    return -(hs_use(budget, field->circulation) +
             (1.0 / 3 - 4 * third_order_constant) * hs_use(budget, field->uneven_circulation)) /
           2;
}

/* The doubt about the leading term, as a share of one plain chord's. */
static void doubt_leading_bias(struct hs_budget *budget, double size, double memory)
{
    const struct hs_trial *trial = budget->trial;
    const struct hs_sampling sampling = trial->sampling;
    const double uneven = fabs(budget->field->uneven_circulation.value) * trial->t_end;
    double rate = budget->rate;
    for (size_t c = 0; c < budget->averages->coordinate_count; c++)
        rate = fmax(rate, hs_relaxation_rate(budget, c));
    const double step = rate * sampling.dt;
    budget->bias_doubt[HS_LAW_DT_TOO_LARGE] +=
        size * (trial->rule->adds_loops ? 8 * step * step : step);
    budget->bias_doubt[HS_LAW_UNKNOWN] += size * memory / (memory + sampling.dt / 3);
    budget->bias_doubt[HS_LAW_UNKNOWN] +=
        uneven * sampling.noise * sampling.noise * budget->sharpness / rate;
    if (sampling.exposure > 0)
        budget->bias_doubt[HS_LAW_UNKNOWN] += uneven * sampling.dt / 12;
}

static void add_area_bias(struct hs_budget *budget, double memory)
{
    const struct hs_trial *trial = budget->trial;
    const double dt = trial->sampling.dt;
    const double window = trial->sampling.exposure * dt;
    const struct hs_spans spans = hs_spans_of(trial->rule);
    /* A smooth path leaves its chords less. */
    const double roughness = dt / (dt + 3 * memory);
    const double curvature = roughness * curvature_of(budget, hs_span_constant(trial->rule, 2));
    const double plain = chord_bias(budget, curvature, dt, window) / dt;
    double rate = 0;
    for (int k = 0; k < spans.count; k++) {
        const double length = spans.of[k].length;
        const double own = chord_bias(budget, curvature, length * dt, window) / (length * dt);
        rate += spans.of[k].weight * own;
        /* The first intervals close no loop. */
        if (length > 1)
            budget->end_bias -= spans.of[k].weight * (own - plain) * (length - 1) * dt;
    }
    if (trial->refine) {
        const double step = dt / (double)trial->refine;
        const double fine = curvature_of(budget, hs_error_constant(&hs_rules[HS_FINE_RULE], 2));
        rate -= chord_bias(budget, fine * step / (step + 3 * memory), step, 0) / step;
    }
    budget->bias += rate * trial->t_end;
    const struct hs_linear *linear = budget->averages->linear;
    if (!linear)
        doubt_leading_bias(budget, fabs(plain) * trial->t_end, memory);
    else if (!budget->averages->starts_relaxed)
        budget->bias_doubt[HS_LAW_NOT_RELAXED] +=
            fabs(plain) * linear->correlation_time * linear->fastest_rate * (dt + memory);
}

void hs_add_area(struct hs_budget *budget)
{
    const struct hs_trial *trial = budget->trial;
    const struct hs_field_averages *field = budget->field;
    if (!field->has_curl)
        return;
    unsigned coordinates = 0;
    double memory = 0;
    for (size_t j = 0; j < budget->averages->coordinate_count; j++)
        for (size_t i = 0; i < j; i++) {
            const struct hs_weighted *curl = &field->curl[hs_pair(i, j)];
            if (hs_vanishes(curl->plain))
                continue;
            struct hs_motion pair[2];
            take_pair(pair, budget, i, j, curl);
            double variance = hs_area_variance(pair, trial->sampling, trial->rule);
            /* The reference misses the area within its own steps, and so does the rule. */
            if (trial->refine) {
                const struct hs_sampling fine = {trial->sampling.dt / (double)trial->refine, 0, 0};
                variance -= hs_area_variance(pair, fine, &hs_rules[HS_FINE_RULE]);
            }
            add_pair_variance(budget, i, j, trial->t_end * hs_use(budget, curl->plain) * variance);
            coordinates |= 1U << i | 1U << j;
            memory = fmax(memory, fmax(hs_memory(&pair[0]), hs_memory(&pair[1])));
        }
    hs_note_rate(budget, coordinates, field->curl_next.value / field->curl_square.value);
    add_area_bias(budget, memory);
}
