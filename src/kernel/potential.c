#include "kernel/potential.h"

#include <stdlib.h>

/* Each quantity after the energy is a multiple of the derivative of an earlier one. */
static const struct {
    enum hs_quantity of;
    int by;
    double factor;
} derivations[HS_QUANTITY_COUNT] = {
    [HS_FORCE] = {HS_ENERGY, HS_X, -1},    [HS_FORCE_X] = {HS_FORCE, HS_X, 1},
    [HS_FORCE_XX] = {HS_FORCE_X, HS_X, 1}, [HS_FORCE_T] = {HS_FORCE, HS_T, 1},
    [HS_POWER] = {HS_ENERGY, HS_T, 1},
};

static const bool needs[HS_NEED_COUNT][HS_QUANTITY_COUNT] = {
    [HS_NEED_ENERGY] = {[HS_ENERGY] = true},
    [HS_NEED_FORCE] = {[HS_FORCE] = true},
    [HS_NEED_FLOWS] = {[HS_FORCE] = true, [HS_POWER] = true},
    [HS_NEED_SLOPES] =
        {[HS_FORCE] = true, [HS_FORCE_X] = true, [HS_FORCE_XX] = true, [HS_FORCE_T] = true},
};

static bool build_clock(struct hs_potential *potential, struct hs_graph *graph,
                        const hs_node *coefficients, size_t count, struct hs_error *error)
{
    const hs_node times[] = {hs_variable(graph, HS_T), hs_variable(graph, HS_T_MIDDLE)};
    const struct hs_signature signature = {times, HS_COUNT(times), coefficients, count};
    potential->clock_setting = hs_allocate(1, sizeof *potential->clock_setting, error);
    return potential->clock_setting && hs_machine_build(&potential->clock, graph, signature, error);
}

static bool compile_polynomial(struct hs_potential *potential, struct hs_graph *graph,
                               const struct hs_polynomial *energy, struct hs_error *error)
{
    struct hs_polynomial quantities[HS_QUANTITY_COUNT] = {[HS_ENERGY] = *energy};
    hs_node coefficients[1 + HS_QUANTITY_COUNT * (HS_MAX_DEGREE + 1)] = {energy->centre};
    size_t count = 1;
    for (int q = 0; q < HS_QUANTITY_COUNT; q++) {
        if (q != HS_ENERGY)
            quantities[q] = hs_polynomial_derivative(graph, &quantities[derivations[q].of],
                                                     derivations[q].by, derivations[q].factor);
        for (int k = 0; k <= HS_MAX_DEGREE; k++)
            coefficients[count++] = quantities[q].coefficient[k];
    }
    if (!build_clock(potential, graph, coefficients, count, error))
        return false;

    int output = 0;
    potential->centre = hs_machine_output(&potential->clock, output++)->lane;
    for (int q = 0; q < HS_QUANTITY_COUNT; q++)
        for (int k = 0; k <= HS_MAX_DEGREE; k++)
            potential->coefficients[q][k] = hs_machine_output(&potential->clock, output++)->lane;
    potential->is_polynomial = true;
    potential->degree = energy->degree;
    potential->is_moving = potential->is_driven || !hs_is_number(graph, energy->centre, 0);
    potential->moves_gently = hs_is_number(graph, energy->centre, 0);
    for (int k = HS_GENTLE_DEGREE + 1; k <= energy->degree; k++)
        potential->moves_gently &= !hs_depends_on(graph, energy->coefficient[k], HS_T);
    return true;
}

/* Lists the largest parts of the roots that vary with time alone, and returns how many. */
static size_t find_coefficients(struct hs_graph *graph, const hs_node *roots, size_t root_count,
                                hs_node *found)
{
    bool *needed = calloc((size_t)graph->count, sizeof *needed);
    graph->full |= !needed;
    for (size_t i = 0; needed && i < root_count; i++)
        needed[roots[i]] = true;
    size_t count = 0;
    for (hs_node node = graph->count - 1; needed && node >= 0; node--) {
        const struct hs_node_data *data = &graph->nodes[node];
        if (!needed[node] || !data->variables)
            continue;
        if (!hs_depends_on(graph, node, HS_X)) {
            found[count++] = node;
        } else if (data->a != HS_NO_NODE) {
            needed[data->a] = true;
            needed[data->b == HS_NO_NODE ? data->a : data->b] = true;
        }
    }
    free(needed);
    return count;
}

/* The nodes of a general formula, with room to list any subset of its graph. */
struct formula_nodes {
    hs_node x, quantities[HS_QUANTITY_COUNT];
    double factors[HS_QUANTITY_COUNT];
    hs_node *coefficients, *inputs;
};

static bool build_routine(struct hs_potential *potential, struct hs_graph *graph,
                          const struct formula_nodes *nodes, enum hs_need need,
                          struct hs_error *error)
{
    hs_node outputs[HS_QUANTITY_COUNT];
    for (int q = 0; q < HS_QUANTITY_COUNT; q++)
        outputs[q] = needs[need][q] ? nodes->quantities[q] : nodes->x;
    nodes->inputs[0] = nodes->x;
    const size_t count = find_coefficients(graph, outputs, HS_QUANTITY_COUNT, nodes->inputs + 1);

    struct hs_routine *routine = &potential->routines[need];
    const struct hs_signature signature = {nodes->inputs, 1 + count, outputs, HS_QUANTITY_COUNT};
    routine->coefficients = hs_allocate(count, sizeof *routine->coefficients, error);
    if (!routine->coefficients || !hs_machine_build(&routine->machine, graph, signature, error))
        return false;
    for (int q = 0; q < HS_QUANTITY_COUNT; q++) {
        routine->results[q] = hs_machine_output(&routine->machine, q);
        routine->factors[q] = nodes->factors[q];
    }
    /* Both lists are in falling order, and the routine's is a part of the clock's. */
    for (size_t i = 0, output = 0; i < count; i++) {
        while (nodes->coefficients[output] != nodes->inputs[1 + i])
            output++;
        routine->coefficients[i] = hs_machine_output(&potential->clock, (int)output)->lane;
    }
    return true;
}

static bool compile_formula(struct hs_potential *potential, struct hs_graph *graph, hs_node energy,
                            struct hs_error *error)
{
    struct formula_nodes nodes = {.x = hs_variable(graph, HS_X)};
    for (int q = 0; q < HS_QUANTITY_COUNT; q++) {
        const enum hs_quantity of = derivations[q].of;
        const struct hs_term term = hs_term_of(
            graph, q ? hs_derivative(graph, nodes.quantities[of], derivations[q].by) : energy);
        nodes.quantities[q] = term.rest == HS_NO_NODE ? hs_constant(graph, 1) : term.rest;
        nodes.factors[q] = term.factor * (q ? derivations[q].factor * nodes.factors[of] : 1);
    }

    const size_t room = (size_t)graph->count + 1;
    nodes.coefficients = hs_allocate(2 * room, sizeof(hs_node), error);
    if (!nodes.coefficients)
        return false;
    nodes.inputs = nodes.coefficients + room;
    const size_t count =
        find_coefficients(graph, nodes.quantities, HS_QUANTITY_COUNT, nodes.coefficients);
    bool ok = build_clock(potential, graph, nodes.coefficients, count, error);
    for (enum hs_need need = 0; ok && need < HS_NEED_COUNT; need++)
        ok = build_routine(potential, graph, &nodes, need, error);
    free(nodes.coefficients);
    return ok;
}

static bool compile(struct hs_potential *potential, struct hs_graph *graph,
                    const struct hs_formula *formula, struct hs_error *error)
{
    const hs_node energy = hs_parse_formula(graph, formula, error);
    if (energy == HS_NO_NODE)
        return false;
    potential->is_driven = hs_depends_on(graph, energy, HS_T);
    struct hs_polynomial polynomial;
    if (hs_polynomial_expand(&polynomial, graph, energy))
        return compile_polynomial(potential, graph, &polynomial, error);
    return compile_formula(potential, graph, energy, error);
}

struct hs_potential *hs_potential_compile(const struct hs_formula *formula, struct hs_error *error)
{
    struct hs_graph *graph = hs_graph_create(error);
    struct hs_potential *potential = hs_allocate(1, sizeof *potential, error);
    if (!graph || !potential || !compile(potential, graph, formula, error)) {
        hs_potential_free(potential);
        potential = NULL;
    }
    hs_graph_free(graph);
    return potential;
}

void hs_potential_free(struct hs_potential *potential)
{
    if (!potential)
        return;
    hs_machine_free(&potential->clock);
    free(potential->clock_setting);
    for (enum hs_need need = 0; need < HS_NEED_COUNT; need++) {
        hs_machine_free(&potential->routines[need].machine);
        free(potential->routines[need].coefficients);
    }
    free(potential);
}

bool hs_potential_check(const struct hs_formula *formula, struct hs_error *error)
{
    struct hs_potential *potential = hs_potential_compile(formula, error);
    const bool ok = potential != NULL;
    hs_potential_free(potential);
    return ok;
}
