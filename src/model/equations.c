#include "model/equations.h"

#include <math.h>

/* What a formula may depend on, besides the parameters and d. */
enum scope {
    CONSTANT,
    TIME,
    STATE,
};

/* After the first mistake every formula reads as 0, so that no caller needs to check. */
struct reader {
    const struct hs_model *model;
    struct hs_graph *graph;
    double d;
    const double *parameters;
    bool failed;
    struct hs_error *error;
    size_t defined_count;
    hs_node defined[HS_MAX_DEFINITIONS];
};

struct key {
    const char *name, *member; /* model.name.member; no member is NULL */
};

static void fail_at(struct reader *reader, struct key key)
{
    reader->failed = true;
    if (key.name)
        hs_error_prefix(reader->error, "model.%s%s%s: ", key.name, key.member ? "." : "",
                        key.member ? key.member : "");
}

static hs_node read_formula(struct reader *reader, struct key key, const char *text,
                            enum scope scope)
{
    const struct hs_model *model = reader->model;
    struct hs_graph *graph = reader->graph;
    if (reader->failed || !text)
        return hs_constant(graph, 0);

    struct hs_symbol
        symbols[HS_MAX_DEFINITIONS + HS_MAX_PARAMETERS + HS_MAX_COORDINATES + HS_MAX_CONTROLS + 3];
    size_t count = 0;
    for (size_t i = 0; i < reader->defined_count; i++) {
        const hs_node node = reader->defined[i];
        const bool fits = scope == STATE || !graph->nodes[node].variables ||
                          (scope == TIME && hs_is_shared(graph, node));
        symbols[count++] = (struct hs_symbol){model->definitions[i].name, fits ? node : HS_NO_NODE};
    }
    for (size_t i = 0; i < model->parameter_count; i++)
        symbols[count++] = (struct hs_symbol){model->parameter_names[i],
                                              hs_constant(graph, reader->parameters[i])};
    for (size_t c = 0; c < hs_coordinate_count(model); c++)
        symbols[count++] = (struct hs_symbol){
            hs_coordinate_name(model, c),
            scope == STATE ? hs_variable(graph, hs_coordinate_variable(c)) : HS_NO_NODE};
    for (size_t k = 0; k < model->feedback.control_count; k++)
        symbols[count++] = (struct hs_symbol){
            model->feedback.controls[k].name,
            scope == STATE ? hs_variable(graph, HS_FIRST_CONTROL_VARIABLE + (int)k) : HS_NO_NODE};
    symbols[count++] = (struct hs_symbol){"d", hs_constant(graph, reader->d)};
    symbols[count++] =
        (struct hs_symbol){"t", scope == CONSTANT ? HS_NO_NODE : hs_variable(graph, HS_T)};
    symbols[count++] = (struct hs_symbol){"x", HS_NO_NODE};

    const hs_node node = hs_parse(graph, text, symbols, count, reader->error);
    if (node != HS_NO_NODE)
        return node;
    fail_at(reader, key);
    return hs_constant(graph, 0);
}

static void read_definitions(struct reader *reader)
{
    for (size_t i = 0, measured = 0; i < reader->model->definition_count; i++) {
        const struct hs_definition *given = &reader->model->definitions[i];
        reader->defined[i] =
            given->text
                ? read_formula(reader, (struct key){"parameters", given->name}, given->text, STATE)
                : hs_variable(reader->graph, hs_measured_variable(measured++));
        reader->defined_count++;
    }
}

static double read_number(struct reader *reader, struct key key, const char *text, double otherwise)
{
    const hs_node node = read_formula(reader, key, text, CONSTANT);
    return text ? reader->graph->nodes[node].value : otherwise;
}

static void require(struct reader *reader, struct key key, double value, bool holds,
                    const char *wanted)
{
    if (holds || reader->failed)
        return;
    hs_error_set(reader->error, HS_BAD_INPUT, "it is %g, but must be %s", value, wanted);
    fail_at(reader, key);
}

static double read_size(struct reader *reader, struct key key, const char *text, double otherwise)
{
    const double value = read_number(reader, key, text, otherwise);
    require(reader, key, value, value >= 0, "0 or more");
    return value;
}

static double read_duration(struct reader *reader, struct key key, const char *text)
{
    const double value = read_number(reader, key, text, 0);
    require(reader, key, value, value > 0, "above 0");
    return value;
}

static struct hs_coordinate_terms read_coordinate(struct reader *reader, size_t c, hs_node energy)
{
    const struct hs_model *model = reader->model;
    const struct hs_coordinate *given = &model->coordinates[c];
    const char *name = hs_coordinate_count(model) > 1 ? given->name : NULL;
    struct hs_graph *graph = reader->graph;
    struct hs_coordinate_terms terms = {.position = hs_variable(graph, hs_coordinate_variable(c))};

    terms.mass = read_size(reader, (struct key){"mass", name}, given->mass, 0);
    terms.friction = read_size(reader, (struct key){"friction", name}, given->friction, 1);
    require(reader, (struct key){"friction", name}, terms.friction,
            terms.friction > 0 || terms.mass > 0, "above 0 where there is no mass");
    terms.kT = read_formula(reader, (struct key){"kT", name}, given->kT ? given->kT : "d", TIME);
    const struct hs_node_data kT = graph->nodes[terms.kT];
    require(reader, (struct key){"kT", name}, kT.value, kT.variables || kT.value >= 0, "0 or more");
    terms.start_mean =
        read_number(reader, (struct key){"x0", name}, given->start_mean, c ? 0 : model->start.mean);
    terms.start_variance = read_size(reader, (struct key){"x0.variance", name},
                                     given->start_variance, c ? 0 : model->start.variance);
    terms.feedback_noise =
        read_size(reader, (struct key){"feedback.noise", name}, given->feedback_noise, 0);
    terms.applied_force =
        read_formula(reader, (struct key){"applied_force", name}, given->applied_force, STATE);
    terms.force = hs_subtract(graph, terms.applied_force,
                              hs_derivative(graph, energy, hs_coordinate_variable(c)));
    return terms;
}

static void read_feedback(struct reader *reader, struct hs_equations *equations)
{
    const struct hs_feedback *feedback = &reader->model->feedback;
    const struct key delay = {"feedback", "delay"};
    equations->control_count = feedback->control_count;
    if (!feedback->control_count)
        return;
    equations->feedback_every =
        read_duration(reader, (struct key){"feedback", "every"}, feedback->every);
    equations->feedback_delay = read_size(reader, delay, feedback->delay, 0);
    require(reader, delay, equations->feedback_delay,
            equations->feedback_delay <= HS_MAX_PENDING_READINGS * equations->feedback_every,
            "at most 4096 times model.feedback.every");
    for (size_t k = 0; k < feedback->control_count; k++) {
        const struct hs_control *given = &feedback->controls[k];
        const struct key key = {"feedback.controls", given->name};
        struct hs_control_terms *terms = &equations->controls[k];
        terms->value = hs_variable(reader->graph, HS_FIRST_CONTROL_VARIABLE + (int)k);
        terms->start = read_number(reader, key, given->start, 0);
        terms->update = read_formula(reader, key, given->update, STATE);
    }
}

static void read_cycle(struct reader *reader, struct hs_equations *equations)
{
    const struct hs_cycle *cycle = &reader->model->cycle;
    equations->stroke_count = cycle->stroke_count;
    double end = 0;
    for (size_t s = 0; s < cycle->stroke_count; s++) {
        const struct hs_stroke *stroke = &cycle->strokes[s];
        end += read_duration(reader, (struct key){"cycle.strokes", stroke->name}, stroke->duration);
        equations->stroke_ends[s] = end;
    }
}

bool hs_equations_build(struct hs_equations *equations, const struct hs_model *model, double d,
                        const double *parameters, struct hs_error *error)
{
    *equations = (struct hs_equations){.graph = hs_graph_create(error),
                                       .coordinate_count = hs_coordinate_count(model)};
    if (!equations->graph)
        return false;
    struct reader reader = {model, equations->graph, d, parameters, .error = error};
    read_definitions(&reader);
    equations->energy =
        read_formula(&reader, (struct key){"potential", NULL}, model->potential, STATE);
    for (size_t c = 0; c < equations->coordinate_count; c++)
        equations->coordinates[c] = read_coordinate(&reader, c, equations->energy);
    equations->burn_in = read_size(&reader, (struct key){"burn_in", NULL}, model->burn_in, 0);
    read_feedback(&reader, equations);
    read_cycle(&reader, equations);
    return !reader.failed && hs_graph_is_whole(equations->graph, error);
}

void hs_equations_free(struct hs_equations *equations)
{
    hs_graph_free(equations->graph);
    equations->graph = NULL;
}

bool hs_model_value(const struct hs_model *model, const char *text, double d,
                    const double *parameters, double *value, struct hs_error *error)
{
    struct reader reader = {model, hs_graph_create(error), d, parameters, .error = error};
    if (!reader.graph)
        return false;
    read_definitions(&reader);
    *value = read_number(&reader, (struct key){NULL, NULL}, text, 0);
    hs_graph_free(reader.graph);
    return !reader.failed;
}

hs_node hs_at_start(const struct hs_equations *equations, hs_node node)
{
    struct hs_graph *graph = equations->graph;
    hs_node from[2 + HS_MAX_CONTROLS] = {hs_variable(graph, HS_T), hs_variable(graph, HS_T_MIDDLE)};
    hs_node to[2 + HS_MAX_CONTROLS] = {hs_constant(graph, 0), hs_constant(graph, HS_BEFORE_START)};
    for (size_t k = 0; k < equations->control_count; k++) {
        from[2 + k] = equations->controls[k].value;
        to[2 + k] = hs_constant(graph, equations->controls[k].start);
    }
    return hs_substitute_all(graph, node, from, to, 2 + equations->control_count);
}

uint64_t hs_coordinate_mask(const struct hs_equations *equations)
{
    uint64_t mask = 0;
    for (size_t c = 0; c < equations->coordinate_count; c++)
        mask |= hs_variable_bit(hs_coordinate_variable(c));
    return mask;
}

bool hs_has_inertia(const struct hs_equations *equations)
{
    bool found = false;
    for (size_t c = 0; c < equations->coordinate_count; c++)
        found |= equations->coordinates[c].mass > 0;
    return found;
}

bool hs_has_applied_force(const struct hs_equations *equations)
{
    bool found = false;
    for (size_t c = 0; c < equations->coordinate_count; c++)
        found |= !hs_is_number(equations->graph, equations->coordinates[c].applied_force, 0);
    return found;
}

bool hs_has_jumps(const struct hs_equations *equations)
{
    bool found = hs_depends_on(equations->graph, equations->energy, HS_T_MIDDLE);
    for (size_t c = 0; c < equations->coordinate_count; c++)
        found |=
            hs_depends_on(equations->graph, equations->coordinates[c].applied_force, HS_T_MIDDLE);
    return found;
}
