#include "heat/energy.h"

#include <math.h>
#include <stdlib.h>

static void evaluate_slopes(void *evaluator, const double *const *points, double *const *slopes,
                            size_t count)
{
    hs_evaluate(evaluator, points, slopes, count);
}

static int graph_variable(const struct hs_gradient *gradient, size_t v)
{
    const size_t time = gradient->coordinate_count;
    if (v == time)
        return HS_T;
    return v < time ? hs_coordinate_variable(v) : hs_measured_variable(v - time - 1);
}

/* The sum of all that switches in time, with weights that no two changes can cancel. */
static hs_node build_phase(const struct hs_equations *equations)
{
    struct hs_graph *graph = equations->graph;
    hs_node roots[1 + HS_MAX_COORDINATES] = {equations->energy};
    for (size_t c = 0; c < equations->coordinate_count; c++)
        roots[1 + c] = equations->coordinates[c].applied_force;
    bool *reached = hs_graph_reach(graph, roots, 1 + equations->coordinate_count);
    hs_node last = 0;
    for (size_t i = 0; i <= equations->coordinate_count; i++)
        last = roots[i] > last ? roots[i] : last;
    hs_node phase = HS_ZERO;
    double weight = 1;
    for (hs_node node = 0; reached && node <= last; node++) {
        const struct hs_node_data data = graph->nodes[node];
        if (!reached[node] || data.variables != hs_variable_bit(HS_T_MIDDLE) ||
            (data.operation != HS_OP_LESS && data.operation != HS_OP_FLOOR))
            continue;
        phase = hs_add(graph, phase, hs_scale(graph, weight, node));
        weight = 1 + fmod(weight * weight + M_PI, 1);
    }
    free(reached);
    return phase;
}

static void find_dependence(struct hs_energy *energy, const struct hs_equations *equations)
{
    struct hs_gradient *gradient = &energy->gradient;
    const struct hs_node_data *nodes = equations->graph->nodes;
    const uint64_t coordinates = hs_coordinate_mask(equations);
    const uint64_t in_potential = nodes[equations->energy].variables;
    uint64_t used = in_potential;
    uint64_t moving = 0;
    uint64_t held = 0;
    for (size_t v = gradient->coordinate_count; v < gradient->variable_count; v++)
        *(gradient->holds[v] == HS_SMOOTH ? &moving : &held) |=
            hs_variable_bit(graph_variable(gradient, v));

    struct hs_path_dependence total = {0};
    for (size_t c = 0; c < gradient->coordinate_count; c++) {
        const struct hs_coordinate_terms *terms = &equations->coordinates[c];
        const uint64_t others = coordinates & ~hs_variable_bit(hs_coordinate_variable(c));
        const uint64_t in_force = nodes[terms->force].variables;
        used |= nodes[terms->applied_force].variables;
        total.circulates |= (nodes[terms->applied_force].variables & others) != 0;
        energy->dependence[hs_bath_sum(gradient, c)] =
            (struct hs_path_dependence){(in_force & moving) != 0, (in_force & others) != 0};
    }
    total.is_driven = used & moving;
    energy->dependence[HS_WORK] = energy->dependence[HS_HEAT] = total;

    for (size_t v = 0; v < gradient->variable_count; v++) {
        energy->is_used[v] = used & hs_variable_bit(graph_variable(gradient, v));
        energy->is_in_potential[v] = in_potential & hs_variable_bit(graph_variable(gradient, v));
    }
    energy->uses_time = used & (hs_variable_bit(HS_T) | hs_variable_bit(HS_T_MIDDLE));
    gradient->ignores_time = !energy->uses_time;
    gradient->has_applied_force = hs_has_applied_force(equations);
    gradient->does_work = (used & ~coordinates) || gradient->has_applied_force;
    gradient->has_jumps = (used & held) || hs_has_jumps(equations);
    gradient->has_sides = held;
}

static size_t list_slopes(struct hs_energy *energy, const struct hs_equations *equations,
                          hs_node slopes[HS_MAX_SLOPES])
{
    struct hs_gradient *gradient = &energy->gradient;
    struct hs_graph *graph = equations->graph;
    size_t count = 0;
    for (; count < gradient->variable_count; count++)
        slopes[count] = hs_derivative(graph, equations->energy, graph_variable(gradient, count));
    for (size_t c = 0; gradient->has_applied_force && c < gradient->coordinate_count; c++) {
        slopes[count++] = equations->coordinates[c].applied_force;
        slopes[c] = hs_subtract(graph, slopes[c], equations->coordinates[c].applied_force);
    }
    for (size_t s = 0; s < count; s++)
        gradient->has_sides |= hs_depends_on(graph, slopes[s], HS_T_MIDDLE);
    gradient->may_share_ends = !gradient->has_sides;
    return count;
}

bool hs_energy_compile(struct hs_energy *energy, const struct hs_equations *equations,
                       const enum hs_hold *holds, size_t control_count, struct hs_error *error)
{
    struct hs_graph *graph = equations->graph;
    const size_t coordinate_count = equations->coordinate_count;
    const size_t width = coordinate_count + 1 + control_count;
    *energy = (struct hs_energy){.gradient = {.coordinate_count = coordinate_count,
                                              .variable_count = width,
                                              .evaluate = evaluate_slopes},
                                 .has_inertia = hs_has_inertia(equations)};
    for (size_t k = 0; k < control_count; k++)
        energy->gradient.holds[coordinate_count + 1 + k] = holds[k];
    for (size_t c = 0; c < coordinate_count; c++) {
        const struct hs_node_data kT = graph->nodes[equations->coordinates[c].kT];
        energy->mass[c] = equations->coordinates[c].mass;
        energy->kT[c] = kT.variables ? NAN : kT.value;
    }
    find_dependence(energy, equations);

    hs_node inputs[HS_MAX_SAMPLE_WIDTH + 1];
    hs_node slopes[HS_MAX_SLOPES];
    for (size_t v = 0; v < width; v++)
        inputs[v] = hs_variable(graph, graph_variable(&energy->gradient, v));
    inputs[width] = hs_variable(graph, HS_T_MIDDLE);
    const size_t slope_count = list_slopes(energy, equations, slopes);
    const hs_node phase = build_phase(equations);
    if (phase != HS_ZERO) {
        energy->phase =
            hs_evaluator_create(graph, (struct hs_signature){inputs + width, 1, &phase, 1}, error);
        if (!energy->phase)
            return false;
    }
    energy->value = hs_evaluator_create(
        graph, (struct hs_signature){inputs, width + 1, &equations->energy, 1}, error);
    if (energy->value)
        energy->slopes = hs_evaluator_create(
            graph, (struct hs_signature){inputs, width + 1, slopes, slope_count}, error);
    energy->gradient.context = energy->slopes;
    return energy->slopes != NULL;
}

void hs_energy_free(struct hs_energy *energy)
{
    hs_evaluator_free(energy->value);
    hs_evaluator_free(energy->slopes);
    hs_evaluator_free(energy->phase);
}

void hs_forces_at(const struct hs_energy *energy, const double *point,
                  double forces[HS_MAX_COORDINATES])
{
    const double *inputs[HS_MAX_SAMPLE_WIDTH + 1];
    double *outputs[HS_MAX_SLOPES];
    double slopes[HS_MAX_SLOPES];
    for (size_t v = 0; v <= energy->gradient.variable_count; v++)
        inputs[v] = &point[v];
    for (size_t s = 0; s < HS_MAX_SLOPES; s++)
        outputs[s] = &slopes[s];
    hs_evaluate(energy->slopes, inputs, outputs, 1);
    for (size_t c = 0; c < energy->gradient.coordinate_count; c++)
        forces[c] = -slopes[c];
}
