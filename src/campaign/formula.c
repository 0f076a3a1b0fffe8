/* Tries the potential before any work starts. Parameters are folded into it as constants, so a
 * formula can be sound for some of their values and not for others. */
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "campaign/axis.h"
#include "campaign/stages.h"
#include "kernel/boltzmann.h"
#include "kernel/evaluate.h"
#include "kernel/potential.h"
#include "model/knots.h"

enum {
    /* A large sweep is tried in depth at so many corners, and at so many points between them. */
    CORNER_BITS = 8,
    SAMPLES = 1 << CORNER_BITS,
    /* The work counts whole fine steps of a ramp, so it may be off by one in so many. */
    STEPS_IN_RAMP = 20,
};

struct trial {
    const struct hs_document *document;
    struct hs_campaign *campaign;
    struct hs_boltzmann *table;
    size_t combinations; /* of the swept parameters */
    bool has_kink, has_singular_start;
    double shortest_piece; /* of a protocol */
};

/* Leads the message with the key's place, and the swept values at which it failed. */
static bool blame(const struct trial *trial, const size_t *positions, enum hs_key key)
{
    const struct hs_document *document = trial->document;
    const struct hs_axis *axes = trial->campaign->axes;
    struct hs_error *error = document->error;
    hs_error_prefix(error, ": ");
    for (size_t i = trial->campaign->axis_count; i-- > HS_FIRST_PARAMETER_AXIS;)
        hs_error_prefix(error, "%s %s = %s", i == HS_FIRST_PARAMETER_AXIS ? " with" : ",",
                        axes[i].name, hs_format_number(axes[i].values[positions[i]]).text);
    hs_error_prefix(error, "%s",
                    key == HS_KEY_X0 ? "model.x0 is \"equilibrium\"" : "model.potential");
    hs_place_prefix(hs_document_place(document, hs_document_find(document, key)), error);
    return false;
}

/* False if the formula does not parse. */
static bool find_kink(const struct hs_formula *formula, bool *has_kink, struct hs_error *error)
{
    struct hs_graph *graph = hs_graph_create(error);
    if (!graph)
        return false;
    const hs_node node = hs_parse_formula(graph, formula, error);
    *has_kink = *has_kink || (node != HS_NO_NODE && hs_has_kink(graph, node));
    hs_graph_free(graph);
    return node != HS_NO_NODE;
}

/* Catches such as log(x) from the default start, which is 0. */
static bool try_start(struct trial *trial, const struct hs_formula *formula)
{
    struct hs_error *error = trial->document->error;
    struct hs_graph *graph = hs_graph_create(error);
    const hs_node energy = graph ? hs_parse_formula(graph, formula, error) : HS_NO_NODE;
    struct hs_evaluator *evaluator = NULL;
    if (energy != HS_NO_NODE) {
        const hs_node inputs[] = {hs_variable(graph, HS_X), hs_variable(graph, HS_T),
                                  hs_variable(graph, HS_T_MIDDLE)};
        const hs_node outputs[] = {energy, hs_derivative(graph, energy, HS_X)};
        const struct hs_signature signature = {inputs, HS_COUNT(inputs), outputs,
                                               HS_COUNT(outputs)};
        evaluator = hs_evaluator_create(graph, signature, error);
    }
    hs_graph_free(graph);
    if (!evaluator)
        return false;

    double value = 0;
    double slope = 0;
    hs_evaluate(evaluator, (const double *[]){&trial->campaign->model.start.mean, NULL, NULL},
                (double *[]){&value, &slope}, 1);
    hs_evaluator_free(evaluator);
    trial->has_singular_start |= !isfinite(value) || !isfinite(slope);
    return true;
}

/* Does all that a task does before its first step. */
static bool try_in_depth(struct trial *trial, const size_t *positions)
{
    struct hs_error *error = trial->document->error;
    const struct hs_model *model = &trial->campaign->model;
    const struct hs_task task = hs_campaign_task_at(trial->campaign, positions);
    const struct hs_formula formula = hs_task_formula(model, &task);
    struct hs_knots knots;
    if (!hs_potential_check(&formula, error) ||
        !hs_find_knots(&knots, &formula, trial->campaign->t_end, error))
        return blame(trial, positions, HS_KEY_POTENTIAL);
    trial->shortest_piece = fmin(trial->shortest_piece, knots.shortest_piece);
    if (!model->start.equilibrium)
        return try_start(trial, &formula);
    return hs_boltzmann_tabulate(trial->table, &formula, task.d, error) ||
           blame(trial, positions, HS_KEY_X0);
}

/* Each bit of a corner picks one end of one axis. With more axes than bits, they share. */
static bool try_corners(struct trial *trial)
{
    const struct hs_axis *axes = trial->campaign->axes;
    const size_t swept = trial->campaign->axis_count - HS_FIRST_PARAMETER_AXIS;
    const size_t bits = swept < CORNER_BITS ? swept + 1 : CORNER_BITS;
    for (size_t corner = 0; corner < (size_t)1 << bits; corner++) {
        size_t positions[HS_MAX_AXES] = {0};
        for (size_t i = 0; i <= swept; i++) {
            const size_t axis = i < swept ? HS_FIRST_PARAMETER_AXIS + i : HS_AXIS_D;
            positions[axis] =
                corner >> i % bits & 1 ? hs_axis_greatest(&axes[axis]) : hs_axis_least(&axes[axis]);
        }
        if (!try_in_depth(trial, positions))
            return false;
    }
    return true;
}

/* Every choice of d and the parameters if there are few, else the extremes and an even spread. */
static bool try_samples(struct trial *trial)
{
    const size_t count = trial->combinations * trial->campaign->axes[HS_AXIS_D].count;
    const size_t samples = count < SAMPLES ? count : SAMPLES;
    if (samples < count && !try_corners(trial))
        return false;
    for (size_t i = 0; i < samples; i++) {
        const size_t choice = i * count / samples;
        size_t positions[HS_MAX_AXES];
        hs_campaign_point(trial->campaign, choice % trial->combinations, positions);
        positions[HS_AXIS_D] = choice / trial->combinations;
        if (!try_in_depth(trial, positions))
            return false;
    }
    return true;
}

static bool parse_combinations(struct trial *trial)
{
    /* Parameters are the fastest axes, so the first points hold each combination once. */
    for (size_t point = 0; point < trial->combinations; point++) {
        size_t positions[HS_MAX_AXES];
        hs_campaign_point(trial->campaign, point, positions);
        const struct hs_task task = hs_campaign_task_at(trial->campaign, positions);
        const struct hs_formula formula = hs_task_formula(&trial->campaign->model, &task);
        if (!find_kink(&formula, &trial->has_kink, trial->document->error))
            return blame(trial, positions, HS_KEY_POTENTIAL);
    }
    return true;
}

static bool review_shape(const struct trial *trial)
{
    struct hs_campaign *campaign = trial->campaign;
    struct hs_error *error = trial->document->error;
    if (trial->has_kink && !HS_WARN(campaign, error,
                                    "the potential has a kink (abs, min or max of x), so the "
                                    "orders of the rules and of the integrator will drop"))
        return false;
    return !trial->has_singular_start ||
           HS_WARN(campaign, error,
                   "the potential or its force is not finite at x = %g and t = 0, so paths that "
                   "start there diverge at once; set model.x0",
                   campaign->model.start.mean);
}

static bool review_protocol(const struct trial *trial)
{
    struct hs_campaign *campaign = trial->campaign;
    const size_t positions[HS_MAX_AXES] = {[HS_AXIS_DT] = hs_axis_greatest(campaign->axes)};
    const double steps = trial->shortest_piece / hs_campaign_task_at(campaign, positions).fine_step;
    return steps > STEPS_IN_RAMP - 1e-6 ||
           HS_WARN(campaign, trial->document->error,
                   "a piece of the protocol lasts %g, or only %.3g fine steps, so the work and the "
                   "true heat may be wrong; lengthen it or make the reference finer, to %d or more",
                   trial->shortest_piece, steps, STEPS_IN_RAMP);
}

/* A parameter is unused if the formula still parses once that parameter has lost its name. */
static bool review_unused(struct hs_campaign *campaign, struct hs_error *error)
{
    const struct hs_task task = hs_campaign_task(campaign, 0);
    const char *unused[HS_MAX_PARAMETERS];
    size_t count = 0;
    for (size_t i = 0; i < campaign->model.parameter_count; i++) {
        struct hs_model model = campaign->model;
        model.parameter_names[i] = "";
        const struct hs_formula formula = hs_task_formula(&model, &task);
        struct hs_error ignored;
        bool has_kink = false;
        if (find_kink(&formula, &has_kink, &ignored))
            unused[count++] = campaign->model.parameter_names[i];
    }
    char names[HS_MAX_PARAMETERS * (HS_NAME_SIZE + 2)];
    return count == 0 ||
           HS_WARN(campaign, error, "the potential does not use the parameter%s %s",
                   count > 1 ? "s" : "", hs_join_names(names, sizeof names, unused, count));
}

bool hs_check_formula(const struct hs_document *document, struct hs_campaign *campaign)
{
    struct trial trial = {
        .document = document, .campaign = campaign, .combinations = 1, .shortest_piece = INFINITY};
    for (size_t axis = HS_FIRST_PARAMETER_AXIS; axis < campaign->axis_count; axis++)
        trial.combinations *= campaign->axes[axis].count;
    trial.table = hs_allocate(1, sizeof *trial.table, document->error);
    const bool ok = trial.table && try_samples(&trial) && parse_combinations(&trial) &&
                    review_shape(&trial) && review_protocol(&trial) &&
                    review_unused(campaign, document->error);
    free(trial.table);
    return ok;
}
