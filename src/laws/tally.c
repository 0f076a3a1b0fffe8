#include "laws/tally.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

struct hs_evaluator *hs_state_evaluator(const struct hs_equations *equations,
                                        const hs_node *outputs, size_t count,
                                        struct hs_error *error)
{
    struct hs_graph *graph = equations->graph;
    const size_t coordinates = equations->coordinate_count;
    hs_node inputs[2 + 2 * HS_MAX_COORDINATES];
    inputs[0] = hs_variable(graph, HS_T);
    inputs[1] = hs_variable(graph, HS_T_MIDDLE);
    for (size_t c = 0; c < coordinates; c++) {
        inputs[2 + c] = equations->coordinates[c].position;
        inputs[2 + coordinates + c] = hs_variable(graph, HS_FIRST_VELOCITY_VARIABLE + (int)c);
    }
    const struct hs_signature signature = {inputs, 2 + 2 * coordinates, outputs, count};
    return hs_evaluator_create(graph, signature, error);
}

void hs_evaluate_states(struct hs_evaluator *evaluator, size_t coordinate_count,
                        const struct hs_states *states, double *const *outputs)
{
    double t[HS_MAX_STATES_AT_ONCE];
    for (size_t i = 0; i < states->count; i++)
        t[i] = states->t;
    const double *inputs[2 + 2 * HS_MAX_COORDINATES] = {t, t};
    for (size_t c = 0; c < coordinate_count; c++) {
        inputs[2 + c] = states->position[c];
        inputs[2 + coordinate_count + c] = states->velocity[c];
    }
    hs_evaluate(evaluator, inputs, outputs, states->count);
}

static void enter(struct hs_tally *tally, const struct hs_graph *graph, struct hs_average *average,
                  hs_node node, bool squares)
{
    const struct hs_term term = hs_term_of(graph, node);
    const double factor = squares ? term.factor * term.factor : term.factor;
    *average = (struct hs_average){factor, !hs_is_shared(graph, node)};
    if (term.rest == HS_NO_NODE)
        return;
    size_t formula = 0;
    while (formula < tally->formula_count &&
           (tally->formulas[formula] != term.rest || tally->squares[formula] != squares))
        formula++;
    tally->formula_count += formula == tally->formula_count;
    tally->formulas[formula] = term.rest;
    tally->squares[formula] = squares;
    tally->entries[tally->entry_count++] = (struct hs_tally_entry){average, factor, formula};
}

void hs_tally_enter(struct hs_tally *tally, const struct hs_graph *graph,
                    struct hs_average *average, hs_node node)
{
    enter(tally, graph, average, node, false);
}

void hs_tally_enter_squared_mean(struct hs_tally *tally, const struct hs_graph *graph,
                                 struct hs_average *average, hs_node node)
{
    enter(tally, graph, average, node, true);
}

bool hs_tally_compile(struct hs_tally *tally, const struct hs_equations *equations,
                      struct hs_error *error)
{
    const size_t count = tally->formula_count;
    tally->coordinate_count = equations->coordinate_count;
    if (!count)
        return true;
    tally->values = hs_allocate(count, HS_MAX_STATES_AT_ONCE * sizeof *tally->values, error);
    if (!tally->values)
        return false;
    for (size_t k = 0; k < count; k++)
        tally->outputs[k] = tally->values + k * HS_MAX_STATES_AT_ONCE;
    tally->evaluator = hs_state_evaluator(equations, tally->formulas, count, error);
    return tally->evaluator != NULL;
}

/* Four sums at once, since one would wait on each addition. */
static double weighted_sum(const double *weights, const double *values, size_t count)
{
    double sums[4] = {0};
    size_t i = 0;
    for (; i + 4 <= count; i += 4)
        for (size_t k = 0; k < 4; k++)
            sums[k] += weights[i + k] * values[i + k];
    for (; i < count; i++)
        sums[0] += weights[i] * values[i];
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

void hs_tally_add(struct hs_tally *tally, const struct hs_states *states, double share)
{
    double means[HS_MAX_TALLIED];
    memset(means, 0, tally->formula_count * sizeof *means);
    for (size_t first = 0; tally->evaluator && first < states->count;
         first += HS_MAX_STATES_AT_ONCE) {
        const size_t left = states->count - first;
        struct hs_states part = {.t = states->t};
        part.count = left < HS_MAX_STATES_AT_ONCE ? left : HS_MAX_STATES_AT_ONCE;
        for (size_t c = 0; c < tally->coordinate_count; c++) {
            part.position[c] = states->position[c] ? states->position[c] + first : NULL;
            part.velocity[c] = states->velocity[c] ? states->velocity[c] + first : NULL;
        }
        double weights[HS_MAX_STATES_AT_ONCE];
        for (size_t i = 0; i < part.count; i++)
            weights[i] = states->weight ? states->weight[first + i] : 1.0 / states->count;
        hs_evaluate_states(tally->evaluator, tally->coordinate_count, &part, tally->outputs);
        for (size_t k = 0; k < tally->formula_count; k++)
            means[k] += weighted_sum(weights, tally->outputs[k], part.count);
    }
    for (size_t k = 0; k < tally->formula_count; k++)
        tally->sums[k] += share * (tally->squares[k] ? means[k] * means[k] : means[k]);
}

void hs_tally_store(struct hs_tally *tally, double scale, bool has_distribution)
{
    for (size_t i = 0; i < tally->entry_count; i++) {
        const struct hs_tally_entry *entry = &tally->entries[i];
        entry->average->value = entry->average->varies && !has_distribution
                                    ? NAN
                                    : entry->factor * (scale * tally->sums[entry->formula]);
    }
    memset(tally->sums, 0, tally->formula_count * sizeof *tally->sums);
}

void hs_tally_close(struct hs_tally *tally)
{
    hs_evaluator_free(tally->evaluator);
    free(tally->values);
}
