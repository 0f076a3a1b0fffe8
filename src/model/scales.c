#include "model/scales.h"

#include <math.h>
#include <stdlib.h>

#include "model/bursts.h"

enum {
    LINES = 5, /* along which a formula is followed, each with its own values of the others */
    PIECES = 4,
    KT_SAMPLES = 16,
};

static const double KT_IN_TIME = 0.02;
static const double KT_IN_SPACE = 0.1;
static const double SHARE_OF_RANGE = 0.01;

/* One formula, to be followed along one variable. */
struct request {
    const struct hs_equations *equations;
    const struct hs_extent *extent;
    const char *key;
    struct hs_line line;
};

/* The first line passes through the middle of the extent; the others cross it in several ways. */
static void place_line(const struct request *request, struct hs_bounds *bounds, size_t number)
{
    static const double shares[LINES] = {0.5, 0, 1, 0.29, 0.73};
    const struct hs_equations *equations = request->equations;
    const struct hs_extent *extent = request->extent;
    for (size_t c = 0; c < equations->coordinate_count; c++) {
        const double share = shares[number * (1 + c % (LINES - 1)) % LINES];
        const double place = extent->low[c] + share * (extent->high[c] - extent->low[c]);
        hs_bounds_set(bounds, hs_coordinate_variable(c), place, place);
    }
    for (size_t k = 0; k < equations->control_count; k++)
        hs_bounds_set(bounds, HS_FIRST_CONTROL_VARIABLE + (int)k, equations->controls[k].start,
                      equations->controls[k].start);
    hs_bounds_set(bounds, HS_T, shares[number] * extent->duration,
                  shares[number] * extent->duration);
}

static uint64_t mask_of(int variable)
{
    return hs_variable_bit(variable) | (variable == HS_T ? hs_variable_bit(HS_T_MIDDLE) : 0);
}

/* A well that passes a line's position splits its one ramp in two there. Other lines see it whole.
 */
static struct hs_burst whole_burst(const struct hs_burst *bursts, size_t count)
{
    struct hs_burst narrowest = bursts[0];
    for (size_t i = 1; i < count; i++)
        if (bursts[i].width < narrowest.width)
            narrowest = bursts[i];
    struct hs_burst whole = narrowest;
    for (size_t i = 0; i < count; i++)
        if (bursts[i].width > whole.width && bursts[i].width < PIECES * narrowest.width)
            whole = bursts[i];
    return whole;
}

static bool narrow(struct hs_scale *scale, const struct request *request, struct hs_error *error)
{
    struct hs_graph *graph = request->equations->graph;
    struct hs_line line = request->line;
    if (line.value != HS_NO_NODE)
        line.slope = hs_derivative(graph, line.value, line.variable);
    const hs_node roots[] = {line.slope, line.value == HS_NO_NODE ? line.slope : line.value};
    const bool has_others = graph->nodes[roots[1]].variables & ~mask_of(line.variable);
    const size_t count = has_others ? LINES : 1;
    struct hs_burst bursts[LINES] = {{0}};
    struct hs_bounds bounds;
    bool ok = hs_bounds_create(&bounds, graph, roots, HS_COUNT(roots), error);
    line.bounds = &bounds;
    for (size_t number = 0; ok && number < count; number++) {
        place_line(request, &bounds, number);
        ok = hs_narrowest_burst(&bursts[number], &line, error);
        scale->has_cliff |= bursts[number].has_cliff;
    }
    hs_bounds_free(&bounds);
    const struct hs_burst burst = whole_burst(bursts, count);
    if (ok && burst.width < scale->size)
        *scale =
            (struct hs_scale){burst.width, fmax(burst.place, line.variable == HS_T ? 0 : -INFINITY),
                              request->key, burst.is_jump_pair, scale->has_cliff};
    return ok;
}

bool hs_highest_kT(double *kT, const struct hs_equations *equations, double duration,
                   struct hs_error *error)
{
    *kT = 0;
    bool ok = true;
    for (size_t c = 0; ok && c < equations->coordinate_count; c++) {
        const hs_node node = equations->coordinates[c].kT;
        if (!equations->graph->nodes[node].variables) {
            *kT = fmax(*kT, equations->graph->nodes[node].value);
            continue;
        }
        struct hs_bounds bounds;
        ok = hs_bounds_create(&bounds, equations->graph, &node, 1, error);
        /* By the golden section, so as to fall into step with no cycle. */
        for (int i = 0; ok && i < KT_SAMPLES; i++)
            *kT = fmax(*kT, hs_bounds_value(&bounds, node, HS_T, duration * fmod(i * 0.618034, 1)));
        hs_bounds_free(&bounds);
    }
    return ok;
}

static bool narrow_in_time(struct hs_scale *scale, struct request request, const char *key,
                           hs_node node, struct hs_error *error)
{
    request.key = key;
    request.line.value = node;
    return !(request.equations->graph->nodes[node].variables & mask_of(HS_T)) ||
           narrow(scale, &request, error);
}

bool hs_time_scale(struct hs_scale *scale, const struct hs_equations *equations,
                   const struct hs_extent *extent, struct hs_error *error)
{
    *scale = (struct hs_scale){.size = INFINITY};
    double kT = 0;
    const struct request other = {equations, extent,
                                  .line = {.variable = HS_T,
                                           .span = {HS_BEFORE_START, extent->duration},
                                           .least_change = INFINITY,
                                           .least_share = SHARE_OF_RANGE}};
    struct request energy = other;
    bool ok = hs_highest_kT(&kT, equations, extent->duration, error);
    energy.line.least_change = kT > 0 ? KT_IN_TIME * kT : INFINITY;
    ok = ok && narrow_in_time(scale, energy, "potential", equations->energy, error);
    for (size_t c = 0; ok && c < equations->coordinate_count; c++)
        ok = narrow_in_time(scale, other, "applied_force", equations->coordinates[c].applied_force,
                            error) &&
             narrow_in_time(scale, other, "kT", equations->coordinates[c].kT, error);
    return ok;
}

bool hs_is_polynomial(struct hs_graph *graph, hs_node root, int variable)
{
    bool *reached = hs_graph_reach(graph, &root, 1);
    bool found = reached;
    for (hs_node node = 0; found && node <= root; node++) {
        const struct hs_node_data *data = &graph->nodes[node];
        found = !reached[node] || !hs_depends_on(graph, node, variable) ||
                data->operation <= HS_OP_MULTIPLY ||
                (data->operation == HS_OP_DIVIDE && !hs_depends_on(graph, data->b, variable));
    }
    free(reached);
    return found;
}

bool hs_length_scale(struct hs_scale *scale, const struct hs_equations *equations,
                     size_t coordinate, const struct hs_extent *extent, struct hs_error *error)
{
    *scale = (struct hs_scale){.size = INFINITY};
    const int variable = hs_coordinate_variable(coordinate);
    const hs_node applied_force = equations->coordinates[coordinate].applied_force;
    double kT = 0;
    if (!hs_highest_kT(&kT, equations, extent->duration, error))
        return false;
    const struct request energy = {equations,
                                   extent,
                                   "potential",
                                   {.value = equations->energy,
                                    .variable = variable,
                                    .span = {extent->low[coordinate], extent->high[coordinate]},
                                    .least_change = kT > 0 ? KT_IN_SPACE * kT : INFINITY,
                                    .least_share = kT > 0 ? 0 : SHARE_OF_RANGE}};
    struct request force = energy;
    force.key = "applied_force";
    force.line.value = HS_NO_NODE;
    force.line.slope = applied_force;
    return (hs_is_polynomial(equations->graph, equations->energy, variable) ||
            narrow(scale, &energy, error)) &&
           (hs_is_polynomial(equations->graph, applied_force, variable) ||
            narrow(scale, &force, error));
}

double hs_thermal_move(const struct hs_coordinate_terms *terms, double kT, double time)
{
    const double diffusive = terms->friction > 0 ? sqrt(2 * kT * time / terms->friction) : INFINITY;
    return terms->mass > 0 ? fmin(diffusive, sqrt(kT / terms->mass) * time) : diffusive;
}

double hs_step_for_length(const struct hs_coordinate_terms *terms, double kT, double length)
{
    const double move = length / HS_MOVES_IN_LENGTH_SCALE;
    if (!(kT > 0) || isinf(move))
        return INFINITY;
    return fmax(move * move * terms->friction / (2 * kT), move * sqrt(terms->mass / kT));
}
