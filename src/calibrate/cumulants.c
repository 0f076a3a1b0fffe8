#include "calibrate/cumulants.h"

#include <math.h>
#include <string.h>

/* a0 to a3 are the mean drift and its derivatives by x, under a normal distribution. f0 to f4 are
 * the force and its derivatives at the mean. y grows at w x, where 1/w is the exposure's length. */
static const struct equation {
    const char *name, *formula;
} averages[] = {
    {"a0", "mobility*(f0 + xx*(f2/2 + f4*xx/8))"},
    {"a1", "mobility*(f1 + f3*xx/2)"},
    {"a2", "mobility*(f2 + f4*xx/2)"},
    {"a3", "mobility*f3"},
};

static const struct equation rates[HS_CUMULANT_COUNT] = {
    [HS_K_X] = {"x", "a0 + a3*xxx/6"},
    [HS_K_XX] = {"xx", "2*(a1*xx + mobility*kT) + a2*xxx"},
    [HS_K_XXX] = {"xxx", "3*(a1*xxx + a2*xx*xx)"},
    [HS_K_Y] = {"y", "w*x"},
    [HS_K_XY] = {"xy", "w*xx + a1*xy + a2*xxy/2"},
    [HS_K_YY] = {"yy", "2*w*xy"},
    [HS_K_XXY] = {"xxy", "w*xxx + 2*(a1*xxy + a2*xx*xy)"},
    [HS_K_XYY] = {"xyy", "2*w*xxy + a1*xyy + a2*xy*xy"},
    [HS_K_YYY] = {"yyy", "3*w*xyy"},
};

static const char *const force_names[] = {"f0", "f1", "f2", "f3", "f4"};

/* A step's inputs: these, the parameters, each control and its slope, and the cumulants. */
enum {
    TIME,
    STEP,
    MOBILITY,
    FIRST_PARAMETER,
    MAX_INPUTS = FIRST_PARAMETER + HS_MAX_PARAMETERS + 2 * HS_MAX_CONTROLS + HS_CUMULANT_COUNT,
};

static size_t first_control(const struct hs_dynamics *dynamics)
{
    return FIRST_PARAMETER + dynamics->parameter_count;
}

static size_t first_cumulant(const struct hs_dynamics *dynamics)
{
    return first_control(dynamics) + 2 * dynamics->control_count;
}

struct builder {
    const struct hs_dynamics *dynamics;
    struct hs_graph *graph;
    hs_node inputs[MAX_INPUTS];
    hs_node forces[HS_COUNT(force_names)];
    hs_node w;
    struct hs_error *error;
};

/* Gives each input that has no variable yet one that the dynamics leave free. */
static void choose_inputs(struct builder *builder)
{
    const struct hs_dynamics *dynamics = builder->dynamics;
    hs_node *inputs = builder->inputs;
    inputs[TIME] = hs_variable(builder->graph, HS_T);
    for (size_t p = 0; p < dynamics->parameter_count; p++)
        inputs[FIRST_PARAMETER + p] = dynamics->parameters[p].variable;
    for (size_t c = 0; c < dynamics->control_count; c++)
        inputs[first_control(dynamics) + 2 * c] = dynamics->controls[c].variable;

    uint64_t taken = 0;
    for (size_t i = 0; i < MAX_INPUTS; i++)
        taken |= builder->graph->nodes[inputs[i]].variables;
    int variable = HS_FIRST_FREE_VARIABLE;
    for (size_t i = 0; i < first_cumulant(dynamics) + HS_CUMULANT_COUNT; i++) {
        while (taken & hs_variable_bit(variable))
            variable++;
        if (inputs[i] == HS_ZERO)
            inputs[i] = hs_variable(builder->graph, variable++);
    }
}

/* value + share * step * slope */
static hs_node advanced(const struct builder *builder, hs_node value, hs_node slope, double share)
{
    struct hs_graph *graph = builder->graph;
    return hs_add(graph, value,
                  hs_scale(graph, share, hs_multiply(graph, builder->inputs[STEP], slope)));
}

/* The node at position x, a share of the way through the step. */
static hs_node within_step(const struct builder *builder, hs_node node, hs_node x, double share)
{
    struct hs_graph *graph = builder->graph;
    const hs_node t = builder->inputs[TIME];
    const hs_node one = hs_constant(graph, 1);
    hs_node from[3 + HS_MAX_CONTROLS] = {hs_variable(graph, HS_X), t,
                                         hs_variable(graph, HS_T_MIDDLE)};
    hs_node to[3 + HS_MAX_CONTROLS] = {x, advanced(builder, t, one, share),
                                       advanced(builder, t, one, 0.5)};
    const hs_node *controls = builder->inputs + first_control(builder->dynamics);
    for (size_t c = 0; c < builder->dynamics->control_count; c++) {
        from[3 + c] = controls[2 * c];
        to[3 + c] = advanced(builder, controls[2 * c], controls[2 * c + 1], share);
    }
    return hs_substitute_all(graph, node, from, to, 3 + builder->dynamics->control_count);
}

static bool build_rates(const struct builder *builder, const hs_node *state, double share,
                        hs_node *slopes)
{
    struct hs_symbol symbols[3 + HS_CUMULANT_COUNT + HS_COUNT(force_names) + HS_COUNT(averages)] = {
        {"mobility", builder->inputs[MOBILITY]},
        {"w", builder->w},
        {"kT", within_step(builder, builder->dynamics->kT, state[HS_K_X], share)}};
    size_t count = 3;
    for (size_t k = 0; k < HS_CUMULANT_COUNT; k++)
        symbols[count++] = (struct hs_symbol){rates[k].name, state[k]};
    for (size_t n = 0; n < HS_COUNT(force_names); n++)
        symbols[count++] = (struct hs_symbol){
            force_names[n], within_step(builder, builder->forces[n], state[HS_K_X], share)};
    for (size_t n = 0; n < HS_COUNT(averages); n++, count++) {
        symbols[count] =
            (struct hs_symbol){averages[n].name, hs_parse(builder->graph, averages[n].formula,
                                                          symbols, count, builder->error)};
        if (symbols[count].node == HS_NO_NODE)
            return false;
    }
    for (size_t k = 0; k < HS_CUMULANT_COUNT; k++) {
        slopes[k] = hs_parse(builder->graph, rates[k].formula, symbols, count, builder->error);
        if (slopes[k] == HS_NO_NODE)
            return false;
    }
    return true;
}

/* The classical Runge-Kutta step. */
static bool build_step(const struct builder *builder, hs_node *ends)
{
    static const double shares[] = {0, 0.5, 0.5, 1};
    static const double weights[] = {1, 2, 2, 1};
    const hs_node *starts = builder->inputs + first_cumulant(builder->dynamics);
    hs_node slopes[HS_CUMULANT_COUNT] = {HS_ZERO};
    hs_node sums[HS_CUMULANT_COUNT] = {HS_ZERO};
    for (size_t stage = 0; stage < HS_COUNT(shares); stage++) {
        hs_node state[HS_CUMULANT_COUNT];
        for (size_t k = 0; k < HS_CUMULANT_COUNT; k++)
            state[k] = advanced(builder, starts[k], slopes[k], shares[stage]);
        if (!build_rates(builder, state, shares[stage], slopes))
            return false;
        for (size_t k = 0; k < HS_CUMULANT_COUNT; k++)
            sums[k] = hs_add(builder->graph, sums[k],
                             hs_scale(builder->graph, weights[stage], slopes[k]));
    }
    for (size_t k = 0; k < HS_CUMULANT_COUNT; k++)
        ends[k] = advanced(builder, starts[k], sums[k], 1.0 / 6);
    return true;
}

static struct hs_evaluator *compile(const struct builder *builder, const hs_node *ends,
                                    size_t count)
{
    const struct hs_signature signature = {builder->inputs,
                                           first_cumulant(builder->dynamics) + count, ends, count};
    return hs_evaluator_create(builder->graph, signature, builder->error);
}

bool hs_propagator_build(struct hs_propagator *propagator, const struct hs_dynamics *dynamics,
                         double dt, struct hs_error *error)
{
    struct hs_graph *graph = dynamics->graph;
    const double exposure_time = dynamics->exposure * dt;
    *propagator = (struct hs_propagator){dynamics, .exposure_time = exposure_time, .steps = 1};
    struct builder builder = {dynamics, graph, .forces = {dynamics->force}, .error = error};
    builder.w = hs_constant(graph, exposure_time > 0 ? 1 / exposure_time : 0);
    for (size_t n = 1; n < HS_COUNT(force_names); n++)
        builder.forces[n] = hs_derivative(graph, builder.forces[n - 1], HS_X);
    choose_inputs(&builder);

    hs_node ends[HS_CUMULANT_COUNT];
    return build_step(&builder, ends) &&
           (propagator->dark = compile(&builder, ends, HS_CUMULANTS_OF_X)) &&
           (propagator->exposed = compile(&builder, ends, HS_CUMULANT_COUNT));
}

void hs_propagator_free(struct hs_propagator *propagator)
{
    hs_evaluator_free(propagator->dark);
    hs_evaluator_free(propagator->exposed);
}

/* An interval falls into three parts, since the controls turn or jump at the reading's time. */
enum part {
    DARK,
    EXPOSED_BEFORE,
    EXPOSED_AFTER,
};

/* Sets the time, the step and the controls for the start of a part. */
static void begin_part(const struct hs_propagator *propagator, const struct hs_readings *readings,
                       enum part part, double steps, struct hs_row *inputs)
{
    const struct hs_dynamics *dynamics = propagator->dynamics;
    const double half = propagator->exposure_time / 2;
    struct hs_row start; /* from the reading's time */
    HS_EACH_LANE (i) {
        const double length = part == DARK ? readings->since.lane[i] - 2 * half : half;
        start.lane[i] = part == EXPOSED_AFTER ? 0 : part == DARK ? -half - length : -half;
        inputs[TIME].lane[i] = readings->t.lane[i] + start.lane[i];
        inputs[STEP].lane[i] = length / steps;
    }
    for (size_t c = 0; c < dynamics->control_count; c++) {
        const bool after = part == EXPOSED_AFTER;
        const double *now = readings->controls[c].at[HS_NOW].lane;
        const double *from = after ? now : readings->controls[c].at[HS_EARLIER].lane;
        const double *to = after ? readings->controls[c].at[HS_LATER].lane : now;
        const double *interval = after ? readings->until.lane : readings->since.lane;
        if (dynamics->controls[c].keeps_earlier)
            now = to = from;
        if (dynamics->controls[c].takes_later)
            now = from = to;
        struct hs_row *value = &inputs[first_control(dynamics) + 2 * c];
        struct hs_row *slope = value + 1;
        HS_EACH_LANE (i) {
            slope->lane[i] = (to[i] - from[i]) / interval[i];
            value->lane[i] = now[i] + slope->lane[i] * start.lane[i];
        }
    }
}

static void cross(const struct hs_propagator *propagator, const struct hs_readings *readings,
                  enum part part, struct hs_row *inputs, struct hs_cumulants *cumulants)
{
    const struct hs_dynamics *dynamics = propagator->dynamics;
    const double share = part == DARK ? 1 - dynamics->exposure : dynamics->exposure / 2;
    const int steps = (int)fmax(1, ceil(share * propagator->steps));
    begin_part(propagator, readings, part, steps, inputs);
    if (part == DARK && share == 0) {
        double longest = 0;
        HS_EACH_LANE (i)
            longest = fabs(inputs[STEP].lane[i]) > longest ? fabs(inputs[STEP].lane[i]) : longest;
        if (longest < 1e-6 * propagator->exposure_time)
            return;
    }

    const double *from[MAX_INPUTS];
    double *to[HS_CUMULANT_COUNT];
    for (size_t i = 0; i < first_cumulant(dynamics); i++)
        from[i] = inputs[i].lane;
    for (size_t k = 0; k < HS_CUMULANT_COUNT; k++)
        from[first_cumulant(dynamics) + k] = to[k] = cumulants->k[k].lane;
    for (int step = 0; step < steps; step++) {
        hs_evaluate(part == DARK ? propagator->dark : propagator->exposed, from, to, HS_LANES);
        HS_EACH_LANE (i)
            inputs[TIME].lane[i] += inputs[STEP].lane[i];
        for (size_t c = first_control(dynamics); c < first_cumulant(dynamics); c += 2)
            HS_EACH_LANE (i)
                inputs[c].lane[i] += inputs[c + 1].lane[i] * inputs[STEP].lane[i];
    }
}

void hs_propagate(const struct hs_propagator *propagator, const struct hs_trial *trial,
                  const struct hs_readings *readings, struct hs_cumulants *cumulants)
{
    struct hs_row inputs[MAX_INPUTS];
    HS_EACH_LANE (i)
        inputs[MOBILITY].lane[i] = 1 / trial->friction;
    for (size_t p = 0; p < propagator->dynamics->parameter_count; p++)
        HS_EACH_LANE (i)
            inputs[FIRST_PARAMETER + p].lane[i] = trial->parameters[p];

    struct hs_row *k = cumulants->k;
    cross(propagator, readings, DARK, inputs, cumulants);
    if (propagator->exposure_time > 0) {
        memset(k + HS_CUMULANTS_OF_X, 0, (HS_CUMULANT_COUNT - HS_CUMULANTS_OF_X) * sizeof *k);
        cross(propagator, readings, EXPOSED_BEFORE, inputs, cumulants);
        cross(propagator, readings, EXPOSED_AFTER, inputs, cumulants);
    } else {
        k[HS_K_Y] = k[HS_K_X];
        k[HS_K_XY] = k[HS_K_YY] = k[HS_K_XX];
        k[HS_K_XXY] = k[HS_K_XYY] = k[HS_K_YYY] = k[HS_K_XXX];
    }
}
