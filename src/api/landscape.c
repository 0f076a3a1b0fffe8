/* The rules on the caller's arrays. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "api/caller.h"
#include "base/text.h"
#include "heat/jumps.h"
#include "heatsweep/heatsweep.h"

struct hs_landscape {
    struct hs_energy energy; /* of a formula */
    hs_force_function *function;
    void *context;
    bool was_stopped;
    struct hs_quadrature *quadrature;
    struct hs_jumps jumps;
    struct hs_increments increments;
};

void hs_landscape_free(struct hs_landscape *landscape)
{
    if (!landscape)
        return;
    hs_energy_free(&landscape->energy);
    free(landscape->quadrature);
    free(landscape);
}

static bool check_formula(const struct hs_formula *formula, struct hs_error *error)
{
    if (!formula->text || (formula->parameter_count && (!formula->names || !formula->values)))
        return HS_REFUSE(error, "the formula, or its parameters' names or values, are NULL");
    if (formula->parameter_count > HS_MAX_PARAMETERS)
        return HS_REFUSE(error, "there are more than the limit of %d parameters",
                         HS_MAX_PARAMETERS);
    for (size_t i = 0; i < formula->parameter_count; i++) {
        const char *name = formula->names[i];
        if (!name || hs_is_reserved_name(name) || hs_find_name(name, formula->names, i) >= 0)
            return HS_REFUSE(error, "parameter %zu needs a name that is its own, not '%s'", i,
                             name ? name : "");
        if (!isfinite(formula->values[i]))
            return HS_REFUSE(error, "the parameter %s is not finite", name);
    }
    return true;
}

static bool compile(struct hs_energy *energy, const struct hs_formula *formula,
                    struct hs_error *error)
{
    struct hs_locale_swap swap;
    if (!check_formula(formula, error) || !hs_enter_plain_locale(&swap, error))
        return false;
    struct hs_graph *graph = hs_graph_create(error);
    const hs_node node = graph ? hs_parse_formula(graph, formula, error) : HS_NO_NODE;
    const struct hs_equations equations = {graph, node, .coordinate_count = 1};
    const bool ok = node != HS_NO_NODE && hs_energy_compile(energy, &equations, NULL, 0, error);
    if (graph)
        hs_graph_free(graph);
    hs_leave_plain_locale(swap);
    return ok;
}

struct hs_landscape *hs_landscape_from_formula(const char *formula, size_t count,
                                               const char *const *names, const double *values,
                                               struct hs_error *error)
{
    error = HS_OR_SPARE(error);
    struct hs_landscape *landscape = hs_allocate(1, sizeof *landscape, error);
    if (landscape &&
        compile(&landscape->energy, &(struct hs_formula){formula, count, names, values}, error))
        landscape->quadrature = hs_quadrature_create(&landscape->energy.gradient, error);
    if (landscape && landscape->quadrature)
        return landscape;
    hs_landscape_free(landscape);
    return NULL;
}

/* What the function leaves unset stays NaN, and so cannot pass for a result. */
static void call_function(void *context, const double *const *points, double *const *slopes,
                          size_t count)
{
    struct hs_landscape *landscape = context;
    for (size_t i = 0; i < count; i++)
        slopes[HS_X][i] = slopes[HS_T][i] = NAN;
    if (!landscape->was_stopped)
        landscape->was_stopped = !landscape->function(landscape->context, count, points[HS_X],
                                                      points[HS_T], slopes[HS_X], slopes[HS_T]);
    for (size_t i = 0; i < count; i++)
        slopes[HS_X][i] = -slopes[HS_X][i];
}

struct hs_landscape *hs_landscape_from_force(hs_force_function *function, void *context,
                                             struct hs_error *error)
{
    error = HS_OR_SPARE(error);
    if (!function) {
        hs_error_set(error, HS_BAD_INPUT, "the force function is NULL");
        return NULL;
    }
    struct hs_landscape *landscape = hs_allocate(1, sizeof *landscape, error);
    if (!landscape)
        return NULL;
    landscape->function = function;
    landscape->context = context;
    landscape->quadrature = hs_quadrature_create(
        &(struct hs_gradient){1, HS_T + 1, call_function, landscape, .does_work = true}, error);
    if (landscape->quadrature)
        return landscape;
    hs_landscape_free(landscape);
    return NULL;
}

static bool check_samples(size_t count, const double *x, const double *t, struct hs_error *error)
{
    if (count == 0 || !x)
        return HS_REFUSE(error, "there are no samples");
    for (size_t i = 0; i < count; i++) {
        if (!isfinite(x[i]) || (t && !isfinite(t[i])))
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

static void take_steps(struct hs_landscape *landscape, const struct hs_rule *rule, const double *x,
                       const double *t, const struct steps *steps)
{
    const size_t history = steps->first ? HS_HISTORY : 0;
    double indices[HS_SAMPLE_ROOM];
    for (size_t i = 0; !t && i <= history + steps->count; i++)
        indices[i] = (double)(steps->first - history + i);
    const struct hs_samples samples = {
        steps->count + 1,
        history,
        {[HS_X] = x + steps->first, [HS_T] = t ? t + steps->first : indices + history}};
    struct hs_jumps *jumps = &landscape->jumps;
    struct hs_increments *increments = &landscape->increments;
    if (landscape->energy.gradient.has_jumps)
        hs_jumps_find(jumps, &landscape->energy, &samples, true, &(struct hs_jump_tally){0});
    if (steps->in_pairs) {
        hs_quadrature_pairs(landscape->quadrature, &samples, jumps->parted, rule, increments);
    } else if (rule->adds_loops) {
        hs_quadrature_loops(landscape->quadrature, &samples, jumps->parted, rule, increments);
    } else {
        hs_quadrature_load(landscape->quadrature, &samples, (struct hs_chords){0, 1, 1, false});
        hs_quadrature_apply(landscape->quadrature, rule, increments);
    }
    for (size_t s = 0; landscape->energy.gradient.has_jumps && s < HS_FIRST_BATH; s++)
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

bool hs_landscape_integrate(struct hs_landscape *landscape, const char *rule, size_t count,
                            const double *x, const double *t, double *heat, double *work,
                            struct hs_error *error)
{
    error = HS_OR_SPARE(error);
    if (!landscape)
        return HS_REFUSE(error, "the landscape is NULL");
    const int number = hs_rule_named(rule ? rule : HS_DEFAULT_RULE, error);
    if (number < 0 || !check_samples(count, x, t, error))
        return false;
    if (heat)
        heat[0] = 0;
    if (work)
        work[0] = 0;
    landscape->was_stopped = false;
    struct steps steps = {.in_pairs = hs_rule_needs_middle(&hs_rules[number])};
    for (; steps.first + 1 < count; steps.first += steps.count) {
        const size_t left = count - 1 - steps.first;
        steps.count = left < HS_QUADRATURE_BLOCK ? left : HS_QUADRATURE_BLOCK;
        take_steps(landscape, &hs_rules[number], x, t, &steps);
        if (landscape->was_stopped) {
            hs_error_set(error, HS_STOPPED, "the force function asked to stop");
            return false;
        }
        if ((heat &&
             !add_up(&steps, landscape->increments.sum[HS_HEAT], heat, "the force", error)) ||
            (work &&
             !add_up(&steps, landscape->increments.sum[HS_WORK], work, "the power dH/dt", error)))
            return false;
    }
    return true;
}
