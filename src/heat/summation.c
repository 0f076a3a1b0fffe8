#include "heat/summation.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef double block[HS_SAMPLE_ROOM];

struct hs_summation {
    struct hs_summation_setup setup;
    const struct hs_method *method;
    const struct hs_gradient *gradient;
    struct hs_quadrature *quadrature;
    struct hs_totals *totals;
    const char *line_word;
    size_t count;                          /* of the samples at hand, less the history */
    block column[HS_MAX_SAMPLE_WIDTH + 1]; /* those samples, from HS_HISTORY on */
    struct hs_jumps jumps;
    struct hs_increments by_rule[HS_RULE_COUNT];
    struct hs_increments halves, second, fourth;
    struct hs_increments running[HS_RULE_COUNT]; /* [i] is the sum up to sample i */
};

struct hs_summation *hs_summation_create(const struct hs_summation_setup *setup,
                                         struct hs_error *error)
{
    struct hs_summation *summation = hs_allocate(1, sizeof *summation, error);
    if (!summation)
        return NULL;
    summation->setup = *setup;
    summation->method = setup->method;
    summation->gradient = &setup->method->energy->gradient;
    summation->quadrature = hs_quadrature_create(summation->gradient, error);
    if (summation->quadrature)
        return summation;
    free(summation);
    return NULL;
}

void hs_summation_free(struct hs_summation *summation)
{
    if (summation)
        free(summation->quadrature);
    free(summation);
}

static void apply_rules(struct hs_summation *summation, const struct hs_samples *samples)
{
    struct hs_quadrature *quadrature = summation->quadrature;
    const bool *uses = summation->method->uses;
    const struct hs_jumps *jumps = &summation->jumps;
    hs_quadrature_load(quadrature, samples, (struct hs_chords){0, 1, 1, false});
    for (int rule = 0; rule < HS_RULE_COUNT; rule++)
        if (uses[rule] && !hs_rule_needs_middle(&hs_rules[rule]) && !hs_rules[rule].adds_loops)
            hs_quadrature_apply(quadrature, &hs_rules[rule], &summation->by_rule[rule]);
    for (int rule = 0; rule < HS_RULE_COUNT; rule++) {
        struct hs_increments *increments = &summation->by_rule[rule];
        if (uses[rule] && hs_rule_needs_middle(&hs_rules[rule]))
            summation->totals->has_unpaired |= hs_quadrature_pairs(
                quadrature, samples, jumps->parted, &hs_rules[rule], increments);
        else if (uses[rule] && hs_rules[rule].adds_loops)
            hs_quadrature_loops(quadrature, samples, jumps->broken, &hs_rules[rule], increments);
    }
}

static bool depends_on_path(const struct hs_summation *summation, size_t sum)
{
    const struct hs_path_dependence dependence = summation->method->energy->dependence[sum];
    return dependence.is_driven || dependence.circulates;
}

/* Sets the chords of twice this span, which it gives, against pairs of those that it is given. */
static void thin(struct hs_summation *summation, const struct hs_samples *samples, size_t span,
                 const struct hs_increments *fine, struct hs_increments *coarse)
{
    const struct hs_rule *rule = &hs_rules[summation->method->highest];
    if (summation->gradient->has_jumps) {
        /* A jump is no fault of the sampling, so all three chords stay on one side of it. */
        hs_quadrature_load(summation->quadrature, samples, (struct hs_chords){0, span, span, true});
        hs_quadrature_apply(summation->quadrature, rule, &summation->halves);
        fine = &summation->halves;
    }
    const size_t count = hs_quadrature_load(summation->quadrature, samples,
                                            (struct hs_chords){0, 2 * span, 2 * span, false});
    hs_quadrature_apply(summation->quadrature, rule, coarse);
    const double *time = samples->variable[summation->gradient->coordinate_count];
    for (size_t s = 0; s < hs_sum_count(summation->gradient); s++) {
        struct hs_total *total = &summation->totals->sums[s];
        /* By the first law, the total heat has the error of the work. */
        if (s != HS_HEAT && depends_on_path(summation, s))
            hs_thinning_add(span == 1 ? &total->second : &total->fourth,
                            (struct hs_pairs){count, span, time, fine->sum[s], coarse->sum[s]});
    }
}

static void judge_sampling(struct hs_summation *summation, const struct hs_samples *samples)
{
    bool matters = false;
    for (size_t s = 0; s < hs_sum_count(summation->gradient); s++)
        matters |= depends_on_path(summation, s);
    if (!matters)
        return;
    thin(summation, samples, 1, &summation->by_rule[summation->method->highest],
         &summation->second);
    thin(summation, samples, 2, &summation->second, &summation->fourth);
}

static void add_end_force(const struct hs_summation *summation, const struct hs_samples *samples,
                          size_t sample)
{
    const struct hs_gradient *gradient = summation->gradient;
    double point[HS_MAX_SAMPLE_WIDTH + 1];
    double forces[HS_MAX_COORDINATES];
    for (size_t v = 0; v < gradient->variable_count; v++)
        point[v] = samples->variable[v][sample];
    point[gradient->variable_count] = point[gradient->coordinate_count];
    hs_forces_at(summation->method->energy, point, forces);
    for (size_t c = 0; c < gradient->coordinate_count; c++)
        summation->totals->details->end_force_squares[c] += forces[c] * forces[c];
}

/* Jumps and inertia add the same to every rule. */
static void add_details(struct hs_summation *summation, const struct hs_samples *samples,
                        bool ends_stretch)
{
    const struct hs_energy *energy = summation->method->energy;
    const struct hs_gradient *gradient = summation->gradient;
    struct hs_details *details = summation->totals->details;
    struct hs_increments *shared = &summation->jumps.increments;
    if (!gradient->has_jumps)
        memset(shared->sum, 0, hs_sum_count(gradient) * sizeof *shared->sum);
    if (energy->has_inertia)
        hs_add_kinetic_energy(energy, samples, summation->jumps.energies, shared);
    for (int rule = 0; rule < HS_RULE_COUNT; rule++)
        for (size_t s = 0; summation->method->uses[rule] && s < hs_sum_count(gradient); s++)
            for (size_t i = 0; i + 1 < samples->count; i++)
                summation->by_rule[rule].sum[s][i] += shared->sum[s][i];

    for (size_t c = 0; c < gradient->coordinate_count; c++)
        hs_motion_add(&details->motion[c], samples->variable[c],
                      samples->variable[gradient->coordinate_count], samples);
    if (!hs_knows_sensor(summation->method) || samples->history + samples->count == 1)
        return;
    hs_jumps_add_kicks(&summation->jumps, energy, samples, details->kick_squares);
    if (samples->history == 0)
        add_end_force(summation, samples, 0);
    if (ends_stretch)
        add_end_force(summation, samples, samples->count - 1);
}

/* Two sums at once, since each addition waits for the one before. */
static void accumulate_rule(struct hs_summation *summation, int rule, size_t count)
{
    struct hs_total *totals = summation->totals->sums;
    const size_t sum_count = hs_sum_count(summation->gradient);
    for (size_t a = 0; a < sum_count; a += 2) {
        const size_t b = a + 1 < sum_count ? a + 1 : a;
        const struct hs_increments *increments = &summation->by_rule[rule];
        struct hs_increments *running = &summation->running[rule];
        double first = running->sum[a][0] = totals[a].by_rule[rule];
        double second = running->sum[b][0] = totals[b].by_rule[rule];
        for (size_t i = 1; i < count; i++) {
            running->sum[a][i] = first += increments->sum[a][i - 1];
            running->sum[b][i] = second += increments->sum[b][i - 1];
        }
        totals[a].by_rule[rule] = first;
        totals[b].by_rule[rule] = second;
    }
}

static void accumulate(struct hs_summation *summation, size_t count)
{
    struct hs_totals *totals = summation->totals;
    double *energy = summation->jumps.energies;
    for (int rule = 0; rule < HS_RULE_COUNT; rule++)
        if (summation->method->uses[rule])
            accumulate_rule(summation, rule, count);
    if (totals->history == 0)
        totals->energy_origin = energy[0] - totals->energy_change;
    const double origin = totals->energy_origin;
    double sum = totals->energy_sum;
    double squares = totals->energy_squares;
    energy[0] -= origin;
    for (size_t i = 1; i < count; i++) {
        energy[i] -= origin;
        sum += energy[i];
        squares += energy[i] * energy[i];
    }
    totals->energy_sum = sum;
    totals->energy_squares = squares;
    totals->energy_change = energy[count - 1];
}

static double value_at(const struct hs_summation *summation, size_t column, size_t sample)
{
    return summation->column[column][HS_HISTORY + sample];
}

static bool check_finite(const struct hs_summation *summation, const struct hs_samples *samples,
                         struct hs_error *error)
{
    const struct hs_gradient *gradient = summation->gradient;
    const struct hs_increments *running = &summation->running[summation->method->rule];
    const double *energy = summation->jumps.energies;
    /* A sum that is not finite stays so. */
    const size_t last = samples->count - 1;
    if (isfinite(energy[0] + summation->totals->energy_sum + running->sum[HS_HEAT][last] +
                 running->sum[HS_WORK][last]))
        return true;
    size_t i = 0;
    while (i < last && isfinite(energy[i] + running->sum[HS_HEAT][i] + running->sum[HS_WORK][i]))
        i++;
    char place[HS_MAX_COORDINATES * (HS_NAME_SIZE + 24)];
    size_t length = 0;
    for (size_t c = 0; c < gradient->coordinate_count; c++)
        length += (size_t)snprintf(place + length, sizeof place - length, "%s = %g, ",
                                   summation->setup.names[c], value_at(summation, c, i));
    return HS_REFUSE(error,
                     "%s %.0f: the potential or its slope is not finite at %st = %g, or on the way "
                     "there; check the formula and the units",
                     summation->line_word, value_at(summation, gradient->variable_count, i), place,
                     value_at(summation, gradient->coordinate_count, i));
}

static bool report(struct hs_summation *summation, const struct hs_samples *samples,
                   struct hs_error *error)
{
    const struct hs_gradient *gradient = summation->gradient;
    const size_t first = samples->history ? 1 : 0;
    struct hs_running_sums sums = {.count = samples->count - first,
                                   .t = samples->variable[gradient->coordinate_count] + first,
                                   .energy_change = summation->jumps.energies + first};
    for (size_t c = 0; c < gradient->coordinate_count; c++)
        sums.position[c] = samples->variable[c] + first;
    for (int rule = 0; rule < HS_RULE_COUNT; rule++)
        for (size_t s = 0; summation->method->uses[rule] && s < hs_sum_count(gradient); s++) {
            double *running = summation->running[rule].sum[s];
            for (size_t i = 1; i + 1 < samples->count && hs_rule_needs_middle(&hs_rules[rule]);
                 i += 2)
                running[i] = NAN;
            sums.sum[rule][s] = running + first;
        }
    return summation->setup.report(summation->setup.context, &sums, error);
}

static void count_samples(struct hs_totals *totals, const double *t, size_t intervals)
{
    if (totals->samples == 0)
        totals->first_time = t[0];
    if (totals->history == 0) {
        totals->samples++;
        totals->earlier_duration = totals->duration;
        totals->stretch_start = t[0];
    }
    totals->last_time = t[intervals];
    totals->duration = totals->earlier_duration + (totals->last_time - totals->stretch_start);
    totals->samples += intervals;
    totals->intervals += intervals;
}

/* Enters the first intervals in the totals, and keeps the samples from their end on. */
static bool settle(struct hs_summation *summation, size_t intervals, bool ends_stretch,
                   struct hs_error *error)
{
    const struct hs_energy *energy = summation->method->energy;
    const size_t width = summation->gradient->variable_count;
    struct hs_totals *totals = summation->totals;
    struct hs_samples samples = {.count = intervals + 1, .history = totals->history};
    for (size_t v = 0; v < width; v++)
        samples.variable[v] = summation->column[v] + HS_HISTORY;

    hs_jumps_find(&summation->jumps, energy, &samples, totals->starts_track && !totals->samples,
                  totals->details ? &totals->details->jumps : NULL);
    apply_rules(summation, &samples);
    judge_sampling(summation, &samples);
    if (totals->details)
        add_details(summation, &samples, ends_stretch);
    accumulate(summation, samples.count);
    if (!check_finite(summation, &samples, error) ||
        (summation->setup.report && !report(summation, &samples, error)))
        return false;
    for (size_t v = 0; v < width; v++)
        if (summation->setup.abruptness[v])
            hs_abruptness_add(summation->setup.abruptness[v], energy, v, &samples, ends_stretch);
    count_samples(totals, samples.variable[summation->gradient->coordinate_count], intervals);

    totals->history = ends_stretch ? 0 : HS_HISTORY;
    summation->count = ends_stretch ? 0 : summation->count - intervals;
    for (size_t v = 0; !ends_stretch && v <= width; v++)
        memmove(summation->column[v], summation->column[v] + intervals,
                (HS_HISTORY + summation->count) * sizeof(double));
    return true;
}

/* Moves the waiting samples and their history between the totals and the workspace. */
static void move_waiting(struct hs_summation *summation, bool to_workspace)
{
    const size_t room = HS_HISTORY + HS_SETTLED_TOGETHER;
    for (size_t v = 0; v <= summation->gradient->variable_count; v++) {
        double *kept = summation->totals->waiting + v * room;
        memcpy(to_workspace ? summation->column[v] : kept,
               to_workspace ? kept : summation->column[v], room * sizeof(double));
    }
}

bool hs_summation_add(struct hs_summation *summation, struct hs_totals *totals,
                      const struct hs_rows *rows, bool ends_stretch, struct hs_error *error)
{
    summation->totals = totals;
    summation->line_word = rows->line_word;
    summation->count = totals->waiting_count;
    move_waiting(summation, true);
    for (size_t done = 0; done < rows->count;) {
        const size_t room = HS_QUADRATURE_BLOCK + 1 - summation->count;
        const size_t count = rows->count - done < room ? rows->count - done : room;
        for (size_t v = 0; v <= summation->gradient->variable_count; v++)
            memcpy(summation->column[v] + HS_HISTORY + summation->count, rows->column[v] + done,
                   count * sizeof(double));
        summation->count += count;
        done += count;
        if (count == room && !settle(summation, HS_QUADRATURE_BLOCK, false, error))
            return false;
    }
    const size_t intervals = summation->count ? summation->count - 1 : 0;
    const size_t ready = ends_stretch ? intervals : intervals - intervals % HS_SETTLED_TOGETHER;
    if ((ready || (ends_stretch && summation->count)) &&
        !settle(summation, ready, ends_stretch, error))
        return false;
    totals->waiting_count = summation->count;
    move_waiting(summation, false);
    return true;
}
