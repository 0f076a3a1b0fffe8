#include "laws/averaging.h"

#include <math.h>
#include <stdlib.h>

#include "laws/ensemble.h"
#include "laws/equilibrium.h"
#include "model/functions.h"

/* In correlation times. */
static const double LONG_BURN_IN = 3;
static const double MOSTLY_STEADY = 20;

static bool has_kink(const struct hs_equations *equations)
{
    struct hs_graph *graph = equations->graph;
    hs_node roots[1 + HS_MAX_COORDINATES] = {equations->energy};
    for (size_t c = 0; c < equations->coordinate_count; c++)
        roots[1 + c] = equations->coordinates[c].applied_force;
    bool *reached = hs_graph_reach(graph, roots, 1 + equations->coordinate_count);
    bool found = !reached;
    for (hs_node node = 0; reached && node < graph->count; node++) {
        const enum hs_operation operation = graph->nodes[node].operation;
        if (reached[node] && !hs_is_shared(graph, node))
            found |= operation == HS_OP_ABS || operation == HS_OP_MIN || operation == HS_OP_MAX ||
                     operation == HS_OP_LESS || operation == HS_OP_FLOOR;
    }
    free(reached);
    return found;
}

static enum hs_law_status obstacle_in(const struct hs_equations *equations)
{
    struct hs_error refusal;
    bool has_friction = true;
    for (size_t c = 0; c < equations->coordinate_count; c++)
        has_friction &= equations->coordinates[c].friction > 0;
    if (equations->control_count)
        return HS_LAW_FEEDBACK;
    if (has_kink(equations))
        return HS_LAW_NOT_SMOOTH;
    return has_friction && hs_require_functions(&refusal) ? HS_LAW_APPLIES : HS_LAW_UNKNOWN;
}

static void add_everywhere(struct hs_averaging *averaging, const struct hs_states *states)
{
    hs_tally_add(&averaging->quantities.run, states, 1);
    for (int end = 0; end < HS_END_COUNT; end++)
        hs_tally_add(&averaging->quantities.ends[end], states, 1);
}

/* Every average is then quadratic in the state, so two points along each column of the covariance's
 * root give it exactly. */
static void add_steady_state(struct hs_averaging *averaging, const struct hs_linear *linear)
{
    struct hs_matrix root;
    double points[HS_MAX_STATE][2 * HS_MAX_STATE];
    struct hs_states states = {.count = 2 * linear->size};
    hs_linear_root(linear, &root);
    for (size_t i = 0; i < linear->size; i++)
        for (size_t k = 0; k < states.count; k++)
            points[i][k] =
                linear->mean[i] + (k % 2 ? -1 : 1) * sqrt(linear->size) * root.at[i][k / 2];
    for (size_t c = 0; c < linear->coordinate_count; c++) {
        states.position[c] = points[c];
        states.velocity[c] = linear->velocity[c] ? points[linear->velocity[c]] : NULL;
    }
    add_everywhere(averaging, &states);
}

/* Keeps the linear system if the run is mostly in its steady state. */
static bool find_linear(struct hs_averaging *averaging, struct hs_error *error)
{
    const struct hs_system *system = averaging->system;
    struct hs_averages *averages = averaging->averages;
    if (averages->driving.is_driven)
        return true;
    struct hs_linear *linear = hs_allocate(1, sizeof *linear, error);
    if (!linear)
        return false;
    if (hs_linear_solve(linear, &averaging->equations, system->omega_c, 0, 0)) {
        averages->starts_relaxed =
            (system->model->start.equilibrium && isinf(system->omega_c)) ||
            averaging->equations.burn_in >= LONG_BURN_IN * linear->correlation_time;
        if (averages->starts_relaxed || system->t_end >= MOSTLY_STEADY * linear->correlation_time)
            averages->linear = linear;
    }
    if (!averages->linear)
        free(linear);
    return true;
}

static void add_origin(void *context, double t, double share)
{
    hs_tally_add(context, &(struct hs_states){.count = 1, .t = t}, share);
}

/* The averages that do not vary are still functions of time. */
static void add_without_distribution(struct hs_averaging *averaging)
{
    struct hs_quantities *quantities = &averaging->quantities;
    const double t_end = averaging->system->t_end;
    for (int stage = 0; stage < HS_STAGES && averaging->averages->driving.is_driven; stage++)
        hs_visit_stage(&averaging->knots, stage, t_end, add_origin, &quantities->run);
    add_origin(&quantities->ends[HS_START], 0, 1);
    add_origin(&quantities->ends[HS_FINISH], hs_last_instant(t_end), 1);
}

static bool take_averages(struct hs_averaging *averaging, const struct hs_effort *effort,
                          struct hs_error *error)
{
    struct hs_averages *averages = averaging->averages;
    const struct hs_equations *equations = &averaging->equations;
    const bool has_one_well = equations->coordinate_count == 1 && !hs_has_applied_force(equations);
    double scale = 1;
    averages->distribution = HS_LAW_NOT_SIMULATED;
    if ((!has_one_well && !find_linear(averaging, error)) ||
        (effort && !hs_add_simulation(averaging, effort, &scale, error)) ||
        (!effort && has_one_well && !hs_add_equilibrium(averaging, error)))
        return false;
    if (!effort && averages->linear && averages->starts_relaxed) {
        add_steady_state(averaging, averages->linear);
        averages->distribution = HS_LAW_APPLIES;
    }
    const bool has_distribution = averages->distribution != HS_LAW_NOT_SIMULATED &&
                                  averages->distribution != HS_LAW_NOT_CONFINING;
    hs_store_quantities(&averaging->quantities, scale, has_distribution);
    if (!has_distribution) {
        add_without_distribution(averaging);
        hs_store_quantities(&averaging->quantities, 1, false);
    }
    return true;
}

static bool fill(struct hs_averaging *averaging, const struct hs_effort *effort,
                 struct hs_error *error)
{
    struct hs_averages *averages = averaging->averages;
    struct hs_quantities *quantities = &averaging->quantities;
    const struct hs_equations *equations = &averaging->equations;
    averages->obstacle = obstacle_in(equations);
    if (averages->obstacle != HS_LAW_APPLIES)
        return true;
    bool ok = hs_scan_driving(&averages->driving, &averaging->knots, equations,
                              averaging->system->t_end, error);
    if (ok && averages->driving.jumps) {
        averages->obstacle = HS_LAW_JUMPS;
        return true;
    }
    if (ok)
        hs_enter_quantities(quantities, averages, equations, averaging->system->omega_c);
    ok = ok && hs_tally_compile(&quantities->run, equations, error) &&
         hs_tally_compile(&quantities->ends[HS_START], equations, error) &&
         hs_tally_compile(&quantities->ends[HS_FINISH], equations, error) &&
         take_averages(averaging, effort, error);
    if (equations->graph->full)
        averages->obstacle = HS_LAW_NOT_SMOOTH;
    return ok || equations->graph->full;
}

struct hs_averages *hs_averages_create(const struct hs_system *system,
                                       const struct hs_effort *effort, struct hs_error *error)
{
    struct hs_averaging *averaging = hs_allocate(1, sizeof *averaging, error);
    if (!averaging)
        return NULL;
    struct hs_equations *equations = &averaging->equations;
    struct hs_averages *averages = NULL;
    if (hs_equations_build(equations, system->model, system->d, system->parameters, error))
        averages = hs_allocate(
            1, sizeof *averages + hs_field_count(equations) * sizeof *averages->fields, error);
    if (averages) {
        averaging->system = system;
        averaging->averages = averages;
        averages->coordinate_count = equations->coordinate_count;
        for (size_t c = 0; c < equations->coordinate_count; c++) {
            const struct hs_coordinate_terms *terms = &equations->coordinates[c];
            averages->coordinates[c].friction = terms->friction;
            averages->coordinates[c].mass = terms->mass;
            averages->coordinates[c].kT.value = hs_value_at(equations, terms->kT, NULL, 0, 0);
        }
        averages->field_count = hs_field_count(equations);
        if (!fill(averaging, effort, error)) {
            hs_averages_free(averages);
            averages = NULL;
        }
    }
    hs_tally_close(&averaging->quantities.run);
    for (int end = 0; end < HS_END_COUNT; end++)
        hs_tally_close(&averaging->quantities.ends[end]);
    hs_equations_free(equations);
    free(averaging);
    return averages;
}

void hs_averages_free(struct hs_averages *averages)
{
    if (averages)
        free(averages->linear);
    free(averages);
}
