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
    if (!hs_clock_build(&potential->clock, graph, coefficients, count, error))
        return false;

    int output = 0;
    potential->centre = hs_machine_output(&potential->clock.machine, output++)->lane;
    for (int q = 0; q < HS_QUANTITY_COUNT; q++)
        for (int k = 0; k <= HS_MAX_DEGREE; k++)
            potential->coefficients[q][k] =
                hs_machine_output(&potential->clock.machine, output++)->lane;
    potential->is_polynomial = true;
    potential->degree = energy->degree;
    potential->is_moving = potential->is_driven || !hs_is_number(graph, energy->centre, 0);
    potential->moves_gently = hs_is_number(graph, energy->centre, 0);
    for (int k = HS_GENTLE_DEGREE + 1; k <= energy->degree; k++)
        potential->moves_gently &= !hs_depends_on(graph, energy->coefficient[k], HS_T);
    return true;
}

/* The nodes of a general formula, with room to list any subset of its graph. */
struct formula_nodes {
    hs_node quantities[HS_QUANTITY_COUNT];
    double factors[HS_QUANTITY_COUNT];
    hs_node *inputs; /* x, and then the coefficients */
    struct hs_location *places;
    size_t input_count;
};

static bool compile_need(struct hs_potential *potential, struct hs_graph *graph,
                         const struct formula_nodes *nodes, enum hs_need need,
                         struct hs_error *error)
{
    hs_node outputs[HS_QUANTITY_COUNT];
    for (int q = 0; q < HS_QUANTITY_COUNT; q++)
        outputs[q] = hs_needs[need][q] ? nodes->quantities[q] : HS_ZERO;
    struct hs_quantities *compiled = &potential->interpreted[need];
    const struct hs_signature signature = {nodes->inputs, nodes->input_count, outputs,
                                           HS_QUANTITY_COUNT};
    if (!hs_machine_build(&compiled->machine, graph, signature,
                          (struct hs_locations){nodes->places, NULL}, error))
        return false;
    for (int q = 0; q < HS_QUANTITY_COUNT; q++) {
        compiled->results[q] = hs_machine_output(&compiled->machine, q);
        compiled->factors[q] = nodes->factors[q];
    }
    return true;
}

static bool compile_formula(struct hs_potential *potential, struct hs_graph *graph, hs_node energy,
                            struct hs_error *error)
{
    struct formula_nodes nodes = {0};
    const hs_node x = hs_variable(graph, HS_X);
    for (int q = 0; q < HS_QUANTITY_COUNT; q++) {
        const enum hs_quantity of = derivations[q].of;
        const struct hs_term term = hs_term_of(
            graph, q ? hs_derivative(graph, nodes.quantities[of], derivations[q].by) : energy);
        nodes.quantities[q] = term.rest == HS_NO_NODE ? hs_constant(graph, 1) : term.rest;
        nodes.factors[q] = term.factor * (q ? derivations[q].factor * nodes.factors[of] : 1);
    }

    const size_t room = (size_t)graph->count + 1;
    nodes.inputs = hs_allocate(room, sizeof *nodes.inputs, error);
    nodes.places = hs_allocate(room, sizeof *nodes.places, error);
    bool ok = nodes.inputs && nodes.places;
    if (ok) {
        const size_t count =
            hs_find_coefficients(graph, nodes.quantities, HS_QUANTITY_COUNT, nodes.inputs + 1);
        ok = hs_clock_build(&potential->clock, graph, nodes.inputs + 1, count, error);
        nodes.input_count = 1 + count;
        nodes.inputs[0] = x;
        nodes.places[0] = (struct hs_location){HS_FIRST_BANK, 0};
        for (size_t i = 0; ok && i < count; i++)
            nodes.places[1 + i] = hs_coefficient_place(&potential->clock, i);
    }
    for (enum hs_need need = 0; ok && need < HS_NEED_COUNT; need++)
        ok = compile_need(potential, graph, &nodes, need, error);
    free(nodes.inputs);
    free(nodes.places);
    return ok;
}

struct hs_potential *hs_potential_compile(struct hs_graph *graph, hs_node energy,
                                          struct hs_error *error)
{
    struct hs_potential *potential = hs_allocate(1, sizeof *potential, error);
    if (!potential)
        return NULL;
    potential->is_driven = hs_depends_on(graph, energy, HS_T);
    struct hs_polynomial polynomial;
    if (hs_polynomial_expand(&polynomial, graph, energy)
            ? compile_polynomial(potential, graph, &polynomial, error)
            : compile_formula(potential, graph, energy, error))
        return potential;
    hs_potential_free(potential);
    return NULL;
}

void hs_potential_free(struct hs_potential *potential)
{
    if (!potential)
        return;
    hs_machine_free(&potential->clock.machine);
    for (enum hs_need need = 0; need < HS_NEED_COUNT; need++)
        hs_machine_free(&potential->interpreted[need].machine);
    free(potential);
}
