#include "kernel/demands.h"

#include <math.h>
#include <string.h>

#include "model/interval.h"

static const double MOST_PIECES = 1024;

enum {
    WELL_PIECES = 16, /* of the visited range, in each of which a well is sought */
    WELL_HALVINGS = 24,
};

/* Some places in the visited range and the run, as shares of the way through. */
static const double places[] = {0.3, 0.7};

static void move_to(struct hs_bounds *bounds, const struct hs_equations *equations,
                    const struct hs_extent *extent, double share)
{
    for (size_t c = 0; c < equations->coordinate_count; c++) {
        const double place = extent->low[c] + share * (extent->high[c] - extent->low[c]);
        hs_bounds_set(bounds, hs_coordinate_variable(c), place, place);
    }
    for (size_t k = 0; k < equations->control_count; k++)
        hs_bounds_set(bounds, HS_FIRST_CONTROL_VARIABLE + (int)k, equations->controls[k].start,
                      equations->controls[k].start);
}

static hs_node drift_slope(const struct hs_equations *equations, size_t i, size_t j)
{
    const struct hs_coordinate_terms *terms = &equations->coordinates[i];
    return hs_scale(equations->graph, 1 / terms->friction,
                    hs_derivative(equations->graph, terms->force, hs_coordinate_variable(j)));
}

static bool add_winding(struct hs_demands *demands, const struct hs_equations *equations,
                        const struct hs_extent *extent, const size_t pair[2],
                        struct hs_error *error)
{
    struct hs_graph *graph = equations->graph;
    const hs_node roots[] = {
        hs_multiply(graph, drift_slope(equations, pair[0], pair[1]),
                    drift_slope(equations, pair[1], pair[0])),
        hs_add(graph, drift_slope(equations, pair[0], pair[0]),
               drift_slope(equations, pair[1], pair[1])),
    };
    double rotation = 0;
    double decay = 0;
    struct hs_bounds bounds;
    const bool ok = hs_bounds_create(&bounds, graph, roots, HS_COUNT(roots), error);
    for (size_t i = 0; ok && i < HS_COUNT(places); i++) {
        const double t = places[i] * extent->duration;
        move_to(&bounds, equations, extent, places[i]);
        rotation -= hs_bounds_value(&bounds, roots[0], HS_T, t);
        decay += fabs(hs_bounds_value(&bounds, roots[1], HS_T, t)) + 1 / extent->duration;
    }
    hs_bounds_free(&bounds);
    demands->winding = fmax(demands->winding, rotation / decay);
    const size_t count = HS_COUNT(places);
    demands->rotation = fmax(demands->rotation, rotation / (double)count);
    return ok;
}

/* Where the force changes from a push to a pull within the span, or NaN. */
static double find_bottom(struct hs_bounds *bounds, hs_node force, int variable,
                          struct hs_range span)
{
    if (!(hs_bounds_value(bounds, force, variable, span.low) > 0 &&
          hs_bounds_value(bounds, force, variable, span.high) <= 0))
        return NAN;
    for (int i = 0; i < WELL_HALVINGS; i++) {
        const double middle = span.low / 2 + span.high / 2;
        *(hs_bounds_value(bounds, force, variable, middle) > 0 ? &span.low : &span.high) = middle;
    }
    return span.high;
}

/* The force is taken so near the bottom that only a kink, rounded or not, has any. */
static bool add_kinks(struct hs_demands *demands, const struct hs_equations *equations,
                      const struct hs_extent *extent, size_t c, double fine_step,
                      struct hs_error *error)
{
    const struct hs_coordinate_terms *terms = &equations->coordinates[c];
    const int variable = hs_coordinate_variable(c);
    if (terms->mass > 0 || hs_is_polynomial(equations->graph, terms->force, variable))
        return true;
    const double piece = (extent->high[c] - extent->low[c]) / WELL_PIECES;
    const double near =
        hs_thermal_move(terms, demands->kT, fine_step) / 10 + ldexp(piece, 1 - WELL_HALVINGS);
    struct hs_bounds bounds;
    const bool ok = hs_bounds_create(&bounds, equations->graph, &terms->force, 1, error);
    for (size_t i = 0; ok && i < HS_COUNT(places); i++) {
        const double t = places[i] * extent->duration;
        move_to(&bounds, equations, extent, places[i]);
        hs_bounds_set(&bounds, HS_T, t, t);
        for (int k = 0; k < WELL_PIECES; k++) {
            const struct hs_range span = {extent->low[c] + k * piece,
                                          extent->low[c] + (k + 1) * piece};
            const double bottom = find_bottom(&bounds, terms->force, variable, span);
            if (isnan(bottom))
                continue;
            const double force =
                hs_bounds_value(&bounds, terms->force, variable, bottom - near) / 2 -
                hs_bounds_value(&bounds, terms->force, variable, bottom + near) / 2;
            demands->kink_power = fmax(demands->kink_power, force * force / terms->friction);
        }
    }
    hs_bounds_free(&bounds);
    return ok;
}

static bool find_rates(struct hs_demands *demands, const struct hs_equations *equations,
                       const struct hs_extent *extent, struct hs_error *error)
{
    const struct hs_coordinate_terms *terms = equations->coordinates;
    bool ok = true;
    for (size_t i = 0; i < equations->coordinate_count; i++) {
        if (terms[i].mass > 0) {
            demands->most_damping = fmax(demands->most_damping, terms[i].friction / terms[i].mass);
            demands->least_damping =
                fmin(demands->least_damping, terms[i].friction / terms[i].mass);
            continue;
        }
        for (size_t j = 0; ok && j < i && hs_has_applied_force(equations); j++)
            ok = terms[j].mass > 0 ||
                 add_winding(demands, equations, extent, (size_t[]){i, j}, error);
    }
    return ok;
}

static bool add_blur(struct hs_demands *demands, struct hs_graph *graph, hs_node kT,
                     double duration, int pieces, struct hs_error *error)
{
    double widths = 0;
    double middles = 0;
    struct hs_bounds bounds;
    const bool ok = hs_bounds_create(&bounds, graph, &kT, 1, error);
    for (int piece = 0; ok && piece < pieces; piece++) {
        hs_bounds_set(&bounds, HS_T, duration * piece / pieces, duration * (piece + 1) / pieces);
        hs_bounds_update(&bounds);
        widths += bounds.nodes[kT].range.high - bounds.nodes[kT].range.low;
        middles += (bounds.nodes[kT].range.high + bounds.nodes[kT].range.low) / 2;
    }
    hs_bounds_free(&bounds);
    if (widths != 0)
        demands->kT_blur = isfinite(widths) ? fmax(demands->kT_blur, widths / middles) : INFINITY;
    return ok;
}

static bool find_time_scales(struct hs_demands *demands, const struct hs_equations *equations,
                             const struct hs_extent *extent, double fine_step,
                             struct hs_error *error)
{
    if (!hs_time_scale(&demands->driving, equations, extent, error))
        return false;
    if (isinf(demands->driving.size) || strcmp(demands->driving.key, "kT") != 0)
        return true;
    demands->warming = demands->driving;
    const int pieces = (int)fmin(MOST_PIECES, ceil(extent->duration / fine_step));
    struct hs_equations steady = *equations;
    bool ok = true;
    for (size_t c = 0; ok && c < equations->coordinate_count; c++) {
        steady.coordinates[c].kT = hs_constant(steady.graph, demands->kT);
        ok = add_blur(demands, steady.graph, equations->coordinates[c].kT, extent->duration, pieces,
                      error);
    }
    return ok && hs_time_scale(&demands->driving, &steady, extent, error);
}

bool hs_find_demands(struct hs_demands *demands, const struct hs_equations *equations,
                     const struct hs_extent *extent, double fine_step, struct hs_error *error)
{
    *demands = (struct hs_demands){.least_damping = INFINITY, .warming.size = INFINITY};
    bool ok = hs_highest_kT(&demands->kT, equations, extent->duration, error) &&
              find_rates(demands, equations, extent, error) &&
              find_time_scales(demands, equations, extent, fine_step, error);
    for (size_t c = 0; ok && c < equations->coordinate_count; c++)
        ok = hs_length_scale(&demands->lengths[c], equations, c, extent, error) &&
             add_kinks(demands, equations, extent, c, fine_step, error);
    return ok && hs_graph_is_whole(equations->graph, error);
}
