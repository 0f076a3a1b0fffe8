#include "api/landscape.h"

#include <math.h>
#include <stdlib.h>

#include "api/caller.h"
#include "base/text.h"
#include "description/description.h"

void hs_landscape_free(struct hs_landscape *landscape)
{
    if (!landscape)
        return;
    hs_energy_free(&landscape->energy);
    free(landscape->quadrature);
    free(landscape);
}

/* Completes a landscape that has its gradient, or else frees it. */
static struct hs_landscape *finish(struct hs_landscape *landscape, bool has_gradient,
                                   struct hs_error *error)
{
    if (has_gradient)
        landscape->quadrature = hs_quadrature_create(&landscape->energy.gradient, error);
    if (has_gradient && landscape->quadrature)
        return landscape;
    hs_landscape_free(landscape);
    return NULL;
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
    const struct hs_formula given = {formula, count, names, values};
    return finish(landscape, landscape && compile(&landscape->energy, &given, error), error);
}

/* What sums along the positions alone cannot give. */
static bool check_model(const struct hs_equations *equations, struct hs_error *error)
{
    if (hs_has_inertia(equations))
        return HS_REFUSE(error, "a landscape has no kinetic energy; for a model with a mass, use "
                                "hs_query_measure");
    return equations->control_count == 0 ||
           HS_REFUSE(error, "a landscape knows no controls; for a model with feedback, give them "
                            "as columns to hs_query_measure");
}

static bool compile_options(struct hs_energy *energy, const char *const *words,
                            struct hs_error *error)
{
    static const struct hs_option options[] = {HS_MODEL_OPTIONS, {0}};
    static const struct hs_syntax syntax = {"measure", NULL, NULL, options};
    size_t count = 0;
    while (words && words[count])
        count++;
    struct hs_arguments *arguments = hs_allocate(1, sizeof *arguments, error);
    struct hs_description description = {0};
    struct hs_equations equations = {0};
    const bool ok =
        arguments && hs_arguments_parse(arguments, &syntax, (char *const *)words, count, error) &&
        hs_describe(&description, &(struct hs_description_request){.arguments = arguments},
                    error) &&
        hs_equations_build(&equations, &description.model, description.d, description.parameters,
                           error) &&
        check_model(&equations, error) && hs_energy_compile(energy, &equations, NULL, 0, error);
    hs_equations_free(&equations);
    hs_description_free(&description);
    free(arguments);
    return ok;
}

struct hs_landscape *hs_landscape_from_options(const char *const *words, struct hs_error *error)
{
    error = HS_OR_SPARE(error);
    struct hs_locale_swap swap;
    if (!hs_enter_plain_locale(&swap, error))
        return NULL;
    struct hs_landscape *landscape = hs_allocate(1, sizeof *landscape, error);
    const bool ok = landscape && compile_options(&landscape->energy, words, error);
    hs_leave_plain_locale(swap);
    return finish(landscape, ok, error);
}

/* What the function leaves unset stays NaN, and so cannot pass for a result. */
static void call_function(void *context, const double *const *points, double *const *slopes,
                          size_t count)
{
    struct hs_landscape *landscape = context;
    const size_t time = landscape->energy.gradient.coordinate_count;
    for (size_t v = 0; v <= time; v++)
        for (size_t i = 0; i < count; i++)
            slopes[v][i] = NAN;
    const struct hs_callback *callback = &landscape->callback;
    if (!landscape->was_stopped)
        landscape->was_stopped =
            !(callback->force ? callback->force(callback->context, count, points[0], points[time],
                                                slopes[0], slopes[time])
                              : callback->forces(callback->context, count, points, points[time],
                                                 slopes, slopes[time]));
    for (size_t c = 0; c < time; c++)
        for (size_t i = 0; i < count; i++)
            slopes[c][i] = -slopes[c][i];
}

static struct hs_landscape *from_callback(size_t coordinate_count, struct hs_callback callback,
                                          struct hs_error *error)
{
    if (!callback.force && !callback.forces) {
        hs_error_set(error, HS_BAD_INPUT, "the force function is NULL");
        return NULL;
    }
    if (coordinate_count == 0 || coordinate_count > HS_MAX_COORDINATES) {
        hs_error_set(error, HS_BAD_INPUT, "there are %zu coordinates, but there must be 1 to %d",
                     coordinate_count, HS_MAX_COORDINATES);
        return NULL;
    }
    struct hs_landscape *landscape = hs_allocate(1, sizeof *landscape, error);
    if (!landscape)
        return NULL;
    landscape->callback = callback;
    landscape->energy.gradient = (struct hs_gradient){coordinate_count, coordinate_count + 1,
                                                      call_function, landscape, .does_work = true};
    return finish(landscape, true, error);
}

struct hs_landscape *hs_landscape_from_force(hs_force_function *function, void *context,
                                             struct hs_error *error)
{
    return from_callback(1, (struct hs_callback){.force = function, .context = context},
                         HS_OR_SPARE(error));
}

struct hs_landscape *hs_landscape_from_forces(size_t coordinate_count, hs_forces_function *function,
                                              void *context, struct hs_error *error)
{
    return from_callback(coordinate_count,
                         (struct hs_callback){.forces = function, .context = context},
                         HS_OR_SPARE(error));
}

size_t hs_landscape_coordinate_count(const struct hs_landscape *landscape)
{
    return landscape ? landscape->energy.gradient.coordinate_count : 0;
}
