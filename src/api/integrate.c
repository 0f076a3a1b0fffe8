/* The rules on the caller's arrays. */
#include <math.h>

#include "api/caller.h"
#include "api/landscape.h"

/* The caller's arrays. */
struct series {
    size_t count, coordinate_count;
    const double *const *positions, *t;
    double *sums[HS_MAX_SUMS]; /* NULL for those that are not wanted */
};

static bool check_samples(const struct series *series, struct hs_error *error)
{
    for (size_t c = 0; c < series->coordinate_count; c++)
        if (series->count == 0 || !series->positions || !series->positions[c])
            return HS_REFUSE(error, "there are no samples");
    const double *t = series->t;
    for (size_t i = 0; i < series->count; i++) {
        bool is_finite = !t || isfinite(t[i]);
        for (size_t c = 0; c < series->coordinate_count; c++)
            is_finite = is_finite && isfinite(series->positions[c][i]);
        if (!is_finite)
            return HS_REFUSE(error, "sample %zu is not finite", i);
        if (t && i && t[i] <= t[i - 1])
            return HS_REFUSE(error, "t[%zu] is %g, but must be above t[%zu], %g", i, t[i], i - 1,
                             t[i - 1]);
    }
    return true;
}

/* One block of intervals, from the sample `first` on. */
struct steps {
    size_t first, count;
    bool in_pairs;
};

static void take_steps(struct hs_landscape *landscape, const struct hs_rule *rule,
                       const struct series *series, const struct steps *steps)
{
    const size_t history = steps->first ? HS_HISTORY : 0;
    double indices[HS_SAMPLE_ROOM];
    for (size_t i = 0; !series->t && i <= history + steps->count; i++)
        indices[i] = (double)(steps->first - history + i);
    struct hs_samples samples = {.count = steps->count + 1, .history = history};
    for (size_t c = 0; c < series->coordinate_count; c++)
        samples.variable[c] = series->positions[c] + steps->first;
    samples.variable[series->coordinate_count] =
        series->t ? series->t + steps->first : indices + history;

    const struct hs_gradient *gradient = &landscape->energy.gradient;
    struct hs_jumps *jumps = &landscape->jumps;
    struct hs_increments *increments = &landscape->increments;
    if (gradient->has_jumps)
        hs_jumps_find(jumps, &landscape->energy, &samples, true, &(struct hs_jump_tally){0});
    if (steps->in_pairs) {
        hs_quadrature_pairs(landscape->quadrature, &samples, jumps->parted, rule, increments);
    } else if (rule->adds_loops) {
        hs_quadrature_loops(landscape->quadrature, &samples, jumps->broken, rule, increments);
    } else {
        hs_quadrature_load(landscape->quadrature, &samples, (struct hs_chords){0, 1, 1, false});
        hs_quadrature_apply(landscape->quadrature, rule, increments);
    }
    for (size_t s = 0; gradient->has_jumps && s < hs_sum_count(gradient); s++)
        for (size_t i = 0; i < steps->count; i++)
            increments->sum[s][i] += jumps->increments.sum[s][i];
}

static bool add_up(const struct steps *steps, const double *increments, double *sums,
                   const char *cause, struct hs_error *error)
{
    double sum = sums[steps->first];
    for (size_t i = 1; i <= steps->count; i++) {
        sum += increments[i - 1];
        if (!isfinite(sum))
            return HS_REFUSE(error, "%s is not set or not finite on the way to sample %zu", cause,
                             steps->first + i);
        sums[steps->first + i] = steps->in_pairs && i % 2 && i < steps->count ? NAN : sum;
    }
    return true;
}

static bool integrate(struct hs_landscape *landscape, const char *rule, const struct series *series,
                      struct hs_error *error)
{
    const int number = hs_rule_named(rule ? rule : HS_DEFAULT_RULE, error);
    if (number < 0 || !check_samples(series, error))
        return false;
    for (size_t s = 0; s < HS_MAX_SUMS; s++)
        if (series->sums[s])
            series->sums[s][0] = 0;
    landscape->was_stopped = false;
    struct steps steps = {.in_pairs = hs_rule_needs_middle(&hs_rules[number])};
    for (; steps.first + 1 < series->count; steps.first += steps.count) {
        const size_t left = series->count - 1 - steps.first;
        steps.count = left < HS_QUADRATURE_BLOCK ? left : HS_QUADRATURE_BLOCK;
        take_steps(landscape, &hs_rules[number], series, &steps);
        if (landscape->was_stopped) {
            hs_error_set(error, HS_STOPPED, "the force function asked to stop");
            return false;
        }
        /* The work comes last, since a force that is not finite may spoil it too. */
        for (size_t s = HS_MAX_SUMS; s-- > 0;)
            if (series->sums[s] && !add_up(&steps, landscape->increments.sum[s], series->sums[s],
                                           s == HS_WORK ? "the power dH/dt" : "the force", error))
                return false;
    }
    return true;
}

bool hs_landscape_integrate_baths(struct hs_landscape *landscape, const char *rule, size_t count,
                                  const double *const *positions, const double *t,
                                  double *const *heat, double *work, struct hs_error *error)
{
    error = HS_OR_SPARE(error);
    if (!landscape)
        return HS_REFUSE(error, "the landscape is NULL");
    const struct hs_gradient *gradient = &landscape->energy.gradient;
    struct series series = {count, gradient->coordinate_count, positions, t, {NULL}};
    series.sums[HS_WORK] = work;
    for (size_t c = 0; heat && c < series.coordinate_count; c++)
        series.sums[hs_bath_sum(gradient, c)] = heat[c];
    return integrate(landscape, rule, &series, error);
}

bool hs_landscape_integrate(struct hs_landscape *landscape, const char *rule, size_t count,
                            const double *x, const double *t, double *heat, double *work,
                            struct hs_error *error)
{
    if (hs_landscape_coordinate_count(landscape) > 1)
        return HS_REFUSE(HS_OR_SPARE(error), "the landscape has several coordinates; use "
                                             "hs_landscape_integrate_baths");
    return hs_landscape_integrate_baths(landscape, rule, count, &x, t, &heat, work, error);
}
