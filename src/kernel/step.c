/* The model is first written as dY = a(Y, t) dt + b(t) dW, for the unknowns Y: each position, each
 * velocity where there is a mass, and each noise force where the noise is coloured. Every bath acts
 * on just one unknown, and the noise is additive. */
#include "kernel/step.h"

#include "kernel/state.h"
#include "model/flows.h"
#include "model/regroup.h"

enum {
    MAX_UNKNOWNS = 3 * HS_MAX_COORDINATES
};

struct unknown {
    hs_node value, drift; /* Y and a */
    int slot;
    hs_node amplitude; /* b, over the step */
    hs_node kick;      /* the integral of b dW */
    hs_node dz;        /* the integral of W - W(t) */
};

struct builder {
    struct hs_equations equations;
    struct hs_graph *graph;
    struct hs_slots slots;
    struct hs_step_request request;
    double omega_c;
    struct hs_ports inputs, outputs;
    int next_variable;
    hs_node w[HS_MAX_COORDINATES], z[HS_MAX_COORDINATES];
    uint64_t kick_variables;
    size_t count;
    struct unknown unknowns[MAX_UNKNOWNS]; /* the positions come first */
};

static int number_of(const struct builder *builder, hs_node variable)
{
    return (int)builder->graph->nodes[variable].value;
}

static hs_node new_input(struct builder *builder, enum hs_bank bank, size_t row)
{
    const hs_node node = hs_variable(builder->graph, builder->next_variable++);
    hs_add_port(&builder->inputs, node, bank, row);
    return node;
}

static hs_node plus_scaled(struct hs_graph *graph, hs_node sum, double factor, hs_node term)
{
    return hs_add(graph, sum, hs_scale(graph, factor, term));
}

/* A node at a share of the way through the step, and with these values of the first unknowns. */
static hs_node taken_at(struct builder *builder, hs_node node, double share, const hs_node *values,
                        size_t count)
{
    struct hs_graph *graph = builder->graph;
    hs_node from[1 + MAX_UNKNOWNS] = {hs_variable(graph, HS_T)};
    hs_node to[1 + MAX_UNKNOWNS] = {
        hs_add(graph, from[0], hs_constant(graph, share * builder->request.step))};
    for (size_t i = 0; i < count; i++) {
        from[1 + i] = builder->unknowns[i].value;
        to[1 + i] = values[i];
    }
    return hs_substitute_all(graph, node, from, to, 1 + count);
}

/* b = gain sqrt(2 friction kT) is taken as the straight line through two points within the step,
 * since its derivative is infinite where kT touches 0. */
static void attach_bath(struct builder *builder, struct unknown *unknown, size_t c, double gain)
{
    struct hs_graph *graph = builder->graph;
    const struct hs_coordinate_terms *terms = &builder->equations.coordinates[c];
    const double h = builder->request.step;
    const double fine = builder->request.fine_step;
    const hs_node w = new_input(builder, HS_SECOND_BANK, 2 * c * HS_BLOCK_STEPS);
    const hs_node z = new_input(builder, HS_SECOND_BANK, 2 * c * HS_BLOCK_STEPS + 1);
    builder->w[c] = w;
    builder->z[c] = z;
    builder->kick_variables |= graph->nodes[w].variables | graph->nodes[z].variables;
    const hs_node dw = hs_scale(graph, sqrt(fine), w);
    unknown->dz = hs_scale(graph, sqrt(fine) * fine / 2, z);

    const hs_node b = hs_scale(graph, gain * sqrt(2 * terms->friction),
                               hs_apply(graph, HS_OP_SQRT, terms->kT, HS_NO_NODE));
    const hs_node early = taken_at(builder, b, 0.25, NULL, 0);
    const hs_node late = taken_at(builder, b, 0.75, NULL, 0);
    const hs_node slope = hs_scale(graph, 2 / h, hs_subtract(graph, late, early));
    unknown->amplitude = hs_scale(graph, 0.5, hs_add(graph, early, late));
    unknown->kick = hs_add(
        graph, hs_multiply(graph, unknown->amplitude, dw),
        hs_multiply(graph, slope, hs_subtract(graph, hs_scale(graph, h / 2, dw), unknown->dz)));
}

static struct unknown *new_unknown(struct builder *builder, int slot)
{
    struct unknown *unknown = &builder->unknowns[builder->count++];
    *unknown =
        (struct unknown){.value = new_input(builder, HS_FIRST_BANK, (size_t)slot), .slot = slot};
    return unknown;
}

/* friction q' = F + noise, or m v' = -friction v + F + noise with q' = v. Coloured noise is white
 * noise through a filter, u' = omega_c (white noise - u). */
static void write_equation(struct builder *builder, size_t c)
{
    struct hs_graph *graph = builder->graph;
    const struct hs_coordinate_terms *terms = &builder->equations.coordinates[c];
    struct unknown *pushed = &builder->unknowns[c];
    hs_node force = terms->force;
    double response = 1 / terms->friction;
    if (terms->mass > 0) {
        pushed = new_unknown(builder, builder->slots.velocity + (int)c);
        builder->unknowns[c].drift = pushed->value;
        force = plus_scaled(graph, force, -terms->friction, pushed->value);
        response = 1 / terms->mass;
    }
    if (isinf(builder->omega_c)) {
        attach_bath(builder, pushed, c, response);
    } else {
        struct unknown *noise = new_unknown(builder, builder->slots.noise_force + (int)c);
        noise->drift = hs_scale(graph, -builder->omega_c, noise->value);
        attach_bath(builder, noise, c, builder->omega_c);
        force = hs_add(graph, force, noise->value);
    }
    pushed->drift = hs_scale(graph, response, force);
}

/* Euler and Maruyama's: a h + b dW. */
static void euler(struct builder *builder, hs_node *changes)
{
    for (size_t i = 0; i < builder->count; i++)
        changes[i] = plus_scaled(builder->graph, builder->unknowns[i].kick, builder->request.step,
                                 builder->unknowns[i].drift);
}

/* Heun's takes the mean of the drifts at the start and at the end of Euler's step. */
static void heun(struct builder *builder, hs_node *changes)
{
    struct hs_graph *graph = builder->graph;
    hs_node ahead[MAX_UNKNOWNS];
    euler(builder, changes);
    for (size_t i = 0; i < builder->count; i++)
        ahead[i] = hs_add(graph, builder->unknowns[i].value, changes[i]);
    for (size_t i = 0; i < builder->count; i++) {
        const struct unknown *unknown = &builder->unknowns[i];
        const hs_node later = taken_at(builder, unknown->drift, 1, ahead, builder->count);
        changes[i] = plus_scaled(graph, unknown->kick, builder->request.step / 2,
                                 hs_add(graph, unknown->drift, later));
    }
}

/* Kloeden and Platen's order 2.0 weak Taylor scheme adds to Euler's step
 *     a_t h^2 / 2  +  sum over j of  (a_j h^2 / 2 + b_j dZ_j) da/dY_j  +  b_j^2 h^2 / 4 d2a/dY_j^2.
 */
static void taylor2(struct builder *builder, hs_node *changes)
{
    struct hs_graph *graph = builder->graph;
    const double half_h2 = builder->request.step * builder->request.step / 2;
    const struct unknown *end = builder->unknowns + builder->count;
    hs_node direction[HS_MAX_VARIABLES] = {[HS_T] = hs_constant(graph, half_h2)};
    for (const struct unknown *y = builder->unknowns; y < end; y++)
        direction[number_of(builder, y->value)] =
            plus_scaled(graph, hs_multiply(graph, y->amplitude, y->dz), half_h2, y->drift);

    euler(builder, changes);
    for (size_t i = 0; i < builder->count; i++) {
        const hs_node drift = builder->unknowns[i].drift;
        changes[i] = hs_add(graph, changes[i], hs_derivative_along(graph, drift, direction));
        for (const struct unknown *y = builder->unknowns; y < end; y++) {
            if (y->amplitude == HS_ZERO)
                continue;
            const int j = number_of(builder, y->value);
            const hs_node curvature = hs_derivative(graph, hs_derivative(graph, drift, j), j);
            changes[i] = plus_scaled(
                graph, changes[i], half_h2 / 2,
                hs_multiply(graph, hs_multiply(graph, y->amplitude, y->amplitude), curvature));
        }
    }
}

static void accumulate(struct builder *builder, int slot, hs_node change)
{
    const hs_node sum = new_input(builder, HS_FIRST_BANK, (size_t)slot);
    hs_add_port(&builder->outputs, hs_add(builder->graph, sum, change), HS_RESULT_BANK,
                (size_t)slot);
}

/* Heat, F o dq, and work, dH/dt dt + f o dq, each at the middle of the step in space and time. */
static void add_heat_and_work(struct builder *builder, const hs_node *changes)
{
    struct hs_graph *graph = builder->graph;
    const struct hs_equations *equations = &builder->equations;
    const size_t count = equations->coordinate_count;
    hs_node centre[HS_MAX_COORDINATES];
    hs_node flows[HS_MAX_FLOWS];
    hs_list_flows(equations, flows);
    for (size_t c = 0; c < count; c++)
        centre[c] = plus_scaled(graph, builder->unknowns[c].value, 0.5, changes[c]);
    for (size_t i = 0; i <= 2 * count; i++)
        flows[i] = taken_at(builder, flows[i], 0.5, centre, count);

    hs_node work = hs_scale(graph, builder->request.step, flows[2 * count]);
    for (size_t c = 0; c < count; c++) {
        accumulate(builder, builder->slots.heat + (int)c, hs_multiply(graph, flows[c], changes[c]));
        work = hs_add(graph, work, hs_multiply(graph, flows[count + c], changes[c]));
    }
    if (hs_is_driven(equations))
        accumulate(builder, builder->slots.work, work);
}

static struct hs_pair_step multiply_out(struct builder *builder, const hs_node *changes)
{
    const struct hs_equations *equations = &builder->equations;
    const struct hs_pair_variables variables = {builder->unknowns[0].value,
                                                builder->unknowns[1].value,
                                                {builder->w[0], builder->w[1]},
                                                {builder->z[0], builder->z[1]}};
    struct hs_pair_step pair = {.kind = hs_pair_kind_of(equations)};
    for (size_t i = 0; pair.kind != HS_NO_PAIR && i < 2; i++) {
        pair.change[i] = hs_pair_terms_of(builder->graph, changes[i], &variables);
        if (i < equations->coordinate_count)
            pair.force[i] =
                hs_pair_terms_of(builder->graph, equations->coordinates[i].force, &variables);
    }
    return pair;
}

static void write_step(struct builder *builder, enum hs_integrator integrator,
                       struct hs_pair_step *pair)
{
    static void (*const integrators[HS_INTEGRATOR_COUNT])(struct builder *, hs_node *) = {
        [HS_TAYLOR2] = taylor2, [HS_EULER] = euler, [HS_HEUN] = heun};
    struct hs_equations *equations = &builder->equations;
    builder->count = equations->coordinate_count;
    for (size_t c = 0; c < equations->coordinate_count; c++) {
        struct hs_coordinate_terms *terms = &equations->coordinates[c];
        builder->unknowns[c] = (struct unknown){.value = terms->position, .slot = (int)c};
        hs_add_port(&builder->inputs, terms->position, HS_FIRST_BANK, c);
        if (builder->request.is_held) {
            terms->force = hs_at_start(equations, terms->force);
            terms->kT = hs_at_start(equations, terms->kT);
        }
    }
    for (size_t c = 0; c < equations->coordinate_count; c++)
        write_equation(builder, c);

    hs_node changes[MAX_UNKNOWNS];
    integrators[integrator](builder, changes);
    if (integrator == HS_TAYLOR2 && isinf(builder->omega_c))
        *pair = multiply_out(builder, changes);
    hs_regroup(builder->graph, changes, builder->count, builder->kick_variables);
    for (size_t i = 0; i < builder->count; i++)
        hs_add_port(&builder->outputs,
                    hs_add(builder->graph, builder->unknowns[i].value, changes[i]), HS_RESULT_BANK,
                    (size_t)builder->unknowns[i].slot);
    for (size_t k = 0; k < equations->control_count; k++) {
        const size_t slot = (size_t)builder->slots.control + k;
        hs_add_port(&builder->inputs, equations->controls[k].value, HS_FIRST_BANK, slot);
        hs_add_port(&builder->outputs, equations->controls[k].value, HS_RESULT_BANK, slot);
    }
    if (!builder->request.is_held)
        add_heat_and_work(builder, changes);
}

bool hs_step_compile(struct hs_step *step, const struct hs_model *model, const struct hs_task *task,
                     struct hs_step_request request, struct hs_error *error)
{
    struct builder builder = {
        .request = request, .omega_c = task->omega_c, .next_variable = HS_FIRST_OWN_VARIABLE};
    *step = (struct hs_step){0};
    bool ok = hs_equations_build(&builder.equations, model, task->d, task->parameters, error);
    if (ok) {
        builder.graph = builder.equations.graph;
        builder.slots =
            hs_slots_for(builder.equations.coordinate_count, builder.equations.control_count);
        write_step(&builder, model->integrator, &step->pair);
        ok = hs_routine_build(&step->routine, builder.graph, &builder.inputs, &builder.outputs,
                              error);
    }
    hs_equations_free(&builder.equations);
    return ok;
}
