#include "kernel/system.h"

#include <stdlib.h>

#include "model/flows.h"
#include "model/regroup.h"

static struct hs_ports list_inputs(const struct hs_equations *equations)
{
    struct hs_ports inputs = {0};
    for (size_t c = 0; c < equations->coordinate_count; c++)
        hs_add_port(&inputs, equations->coordinates[c].position, HS_FIRST_BANK, c);
    for (size_t k = 0; k < equations->control_count; k++)
        hs_add_port(&inputs, equations->controls[k].value, HS_SECOND_BANK, k);
    return inputs;
}

static struct hs_ports one_output(hs_node node)
{
    struct hs_ports outputs = {0};
    hs_add_port(&outputs, node, HS_RESULT_BANK, 0);
    return outputs;
}

static struct hs_ports list_flows(const struct hs_system *system)
{
    const size_t count = system->equations.coordinate_count;
    const size_t applied = offsetof(struct hs_flows, applied_force) / sizeof(struct hs_row);
    const size_t power = offsetof(struct hs_flows, power) / sizeof(struct hs_row);
    hs_node flows[HS_MAX_FLOWS];
    struct hs_ports outputs = {0};
    hs_list_flows(&system->equations, flows);
    for (size_t c = 0; c < count; c++)
        hs_add_port(&outputs, flows[c], HS_RESULT_BANK, c * HS_NODE_COUNT);
    for (size_t c = 0; system->has_applied_force && c < count; c++)
        hs_add_port(&outputs, flows[count + c], HS_RESULT_BANK, applied + c * HS_NODE_COUNT);
    if (system->is_driven)
        hs_add_port(&outputs, flows[2 * count], HS_RESULT_BANK, power);
    return outputs;
}

static struct hs_ports list_updates(const struct hs_equations *equations)
{
    struct hs_ports outputs = {0};
    for (size_t k = 0; k < equations->control_count; k++)
        hs_add_port(&outputs, equations->controls[k].update, HS_RESULT_BANK, k);
    return outputs;
}

/* dF_i/dq_j over friction is a rate, and over mass a squared one. */
static hs_node response(const struct hs_equations *equations, size_t i, size_t j)
{
    const struct hs_coordinate_terms *terms = &equations->coordinates[i];
    return hs_scale(equations->graph, 1 / (terms->mass > 0 ? terms->mass : terms->friction),
                    hs_derivative(equations->graph, terms->force, hs_coordinate_variable(j)));
}

/* The sum of the squared eigenvalues, or a bound on it, in a form that no choice of units alters.
 */
static hs_node squared_rate(const struct hs_equations *equations)
{
    struct hs_graph *graph = equations->graph;
    hs_node sum = HS_ZERO;
    for (size_t i = 0; i < equations->coordinate_count; i++) {
        for (size_t j = 0; j <= i; j++) {
            const int masses =
                (equations->coordinates[i].mass > 0) + (equations->coordinates[j].mass > 0);
            hs_node term = response(equations, i, j);
            if (i != j || !masses)
                term = hs_multiply(graph, term, response(equations, j, i));
            if (i != j || masses)
                term = hs_apply(graph, HS_OP_ABS, term, HS_NO_NODE);
            if (i != j && masses)
                term = hs_apply(graph, HS_OP_POWER, term, hs_constant(graph, 2.0 / (2 + masses)));
            sum = hs_add(graph, sum, hs_scale(graph, i == j ? 1 : 2, term));
        }
    }
    return sum;
}

static bool build_stiffness(struct hs_system *system, struct hs_error *error)
{
    struct hs_graph *graph = system->equations.graph;
    const hs_node rate = squared_rate(&system->equations);
    const hs_node sum = hs_variable(graph, HS_FIRST_OWN_VARIABLE);
    const hs_node largest = hs_variable(graph, HS_FIRST_OWN_VARIABLE + 1);
    struct hs_ports inputs = list_inputs(&system->equations);
    struct hs_ports outputs = one_output(hs_add(graph, sum, rate));
    hs_add_port(&outputs, hs_apply(graph, HS_OP_MAX, rate, largest), HS_RESULT_BANK, 1);
    hs_add_port(&inputs, sum, HS_RESULT_BANK, 0);
    hs_add_port(&inputs, largest, HS_RESULT_BANK, 1);
    return hs_routine_build(&system->stiffness, graph, &inputs, &outputs, error);
}

static bool build_switches(struct hs_system *system, struct hs_error *error)
{
    const struct hs_equations *equations = &system->equations;
    struct hs_graph *graph = equations->graph;
    hs_node roots[1 + HS_MAX_COORDINATES] = {equations->energy};
    for (size_t c = 0; c < equations->coordinate_count; c++)
        roots[1 + c] = equations->coordinates[c].applied_force;
    bool *reached = hs_graph_reach(graph, roots, HS_COUNT(roots));
    hs_node *switches = hs_allocate((size_t)graph->count, sizeof *switches, error);
    size_t count = 0;
    for (hs_node node = 0; reached && switches && node < graph->count; node++) {
        const enum hs_operation operation = graph->nodes[node].operation;
        if (reached[node] && hs_is_shared(graph, node) &&
            (operation == HS_OP_LESS || operation == HS_OP_FLOOR))
            switches[count++] = node;
    }
    const bool ok = switches &&
                    hs_clock_build(&system->switches[0], graph, switches, count, error) &&
                    hs_clock_build(&system->switches[1], graph, switches, count, error);
    free(switches);
    free(reached);
    return ok;
}

/* The midpoint sum of a linear force is exact. */
static void share_blame(struct hs_system *system)
{
    const struct hs_equations *equations = &system->equations;
    double total = 0;
    for (size_t c = 0; c < equations->coordinate_count; c++) {
        system->blame[c] = hs_degree_in_coordinates(equations, equations->coordinates[c].force) > 1;
        total += system->blame[c];
    }
    for (size_t c = 0; c < equations->coordinate_count; c++)
        system->blame[c] =
            total > 0 ? system->blame[c] / total : 1 / (double)equations->coordinate_count;
}

static bool build_routines(struct hs_system *system, struct hs_error *error)
{
    const struct hs_equations *equations = &system->equations;
    const struct hs_ports inputs = list_inputs(equations);
    const struct hs_ports energy = one_output(equations->energy);
    const struct hs_ports flows = list_flows(system);
    const struct hs_ports update = list_updates(equations);
    return hs_routine_build(&system->energy, equations->graph, &inputs, &energy, error) &&
           hs_routine_build(&system->flows, equations->graph, &inputs, &flows, error) &&
           build_stiffness(system, error) &&
           (!update.count ||
            hs_routine_build(&system->update, equations->graph, &inputs, &update, error)) &&
           (!system->has_jumps || build_switches(system, error));
}

static bool is_simplest(const struct hs_system *system)
{
    const struct hs_equations *equations = &system->equations;
    const struct hs_coordinate_terms *only = &equations->coordinates[0];
    return equations->coordinate_count == 1 && !equations->control_count && only->friction == 1 &&
           !equations->graph->nodes[only->kT].variables && !system->has_inertia &&
           !system->has_applied_force && !system->has_jumps;
}

static bool compile(struct hs_system *system, const struct hs_model *model,
                    const struct hs_task *task, struct hs_error *error)
{
    struct hs_equations *equations = &system->equations;
    if (!hs_equations_build(equations, model, task->d, task->parameters, error))
        return false;
    system->slots = hs_slots_for(equations->coordinate_count, equations->control_count);
    system->is_driven = hs_is_driven(equations);
    system->has_inertia = hs_has_inertia(equations);
    system->has_applied_force = hs_has_applied_force(equations);
    system->has_jumps = hs_has_jumps(equations);
    for (size_t c = 0; c < equations->coordinate_count; c++) {
        const hs_node kT = hs_at_start(equations, equations->coordinates[c].kT);
        system->start_kT[c] = model->coordinates[c].kT ? equations->graph->nodes[kT].value : NAN;
    }
    share_blame(system);
    if (!build_routines(system, error) || !hs_walls_find(&system->walls, equations, error))
        return false;
    if (!is_simplest(system))
        return true;

    /* In a graph of its own, so that all of the graph's room is left for its derivatives. */
    hs_equations_free(equations);
    if (hs_equations_build(equations, model, task->d, task->parameters, error))
        system->potential = hs_potential_compile(equations->graph, equations->energy, error);
    return system->potential != NULL;
}

struct hs_system *hs_system_compile(const struct hs_model *model, const struct hs_task *task,
                                    const struct hs_stages *stages, struct hs_error *error)
{
    struct hs_system *system = hs_allocate(1, sizeof *system, error);
    if (!system)
        return NULL;
    system->stages = stages;
    const bool ok = compile(system, model, task, error);
    hs_equations_free(&system->equations);
    if (ok)
        return system;
    hs_system_free(system);
    return NULL;
}

void hs_system_free(struct hs_system *system)
{
    if (!system)
        return;
    hs_potential_free(system->potential);
    hs_routine_free(&system->energy);
    hs_routine_free(&system->flows);
    hs_routine_free(&system->stiffness);
    hs_routine_free(&system->update);
    for (size_t i = 0; i < HS_COUNT(system->switches); i++)
        hs_machine_free(&system->switches[i].machine);
    hs_walls_free(system->walls);
    free(system);
}

void hs_find_energy(struct hs_system *system, struct hs_interval interval, int tick,
                    const struct hs_row *positions, const struct hs_row *controls,
                    struct hs_row *energy)
{
    hs_clock_set(&system->energy.clock, system->stages, HS_NODES, interval, 1);
    hs_routine_run(&system->energy, system->stages, tick,
                   (struct hs_banks){.first = positions, .second = controls, .results = energy}, 1);
}

void hs_find_kinetic_energy(const struct hs_system *system, const struct hs_row *state,
                            size_t coordinate, struct hs_row *energy)
{
    const double half_mass = system->equations.coordinates[coordinate].mass / 2;
    const double *velocity = state[(size_t)system->slots.velocity + coordinate].lane;
    HS_EACH_LANE (lane)
        energy->lane[lane] = half_mass > 0 ? half_mass * velocity[lane] * velocity[lane] : 0;
}

unsigned hs_find_jumps(struct hs_system *system, struct hs_interval first, int count)
{
    if (!system->has_jumps)
        return 0;
    struct hs_clock *clock = &system->switches[0];
    unsigned jumps = 0;
    struct hs_clock *edges = &system->switches[1];
    hs_clock_set(clock, system->stages, HS_STARTS_AND_MIDDLES, first, count);
    hs_clock_set(edges, system->stages, HS_EDGES, first, count + 1);
    for (int i = 0; i < clock->machine.program.output_count; i++) {
        const double *within = hs_coefficient_ticks(clock, i);
        const double *between = hs_coefficient_ticks(edges, i);
        for (int n = 0; n < count; n++)
            jumps |= (unsigned)(between[n] != within[n] || within[n] != between[n + 1]) << n;
    }
    return jumps;
}

void hs_add_jump_work(struct hs_system *system, struct hs_interval interval, struct hs_edge first,
                      struct hs_edge last, struct hs_row *work)
{
    struct hs_row before;
    struct hs_row after;
    if (system->has_jumps) {
        hs_find_energy(system, interval, HS_AT_FIRST_EDGE, first.positions, first.controls,
                       &before);
        hs_find_energy(system, interval, HS_AT_START, first.positions, first.controls, &after);
        HS_EACH_LANE (lane)
            work->lane[lane] += after.lane[lane] - before.lane[lane];
    }
    hs_find_energy(system, interval, HS_AT_END, last.positions, first.controls, &before);
    hs_find_energy(system, interval, HS_AT_LAST_EDGE, last.positions, last.controls, &after);
    HS_EACH_LANE (lane)
        work->lane[lane] += after.lane[lane] - before.lane[lane];
}
