/* Tries the potential before any work starts. Parameters are folded into it as constants, so a
 * formula can be sound for some of their values and not for others. */
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "campaign/stages.h"
#include "config/axis.h"
#include "kernel/boltzmann.h"
#include "kernel/potential.h"
#include "model/equations.h"
#include "model/knots.h"
#include "model/names.h"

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
    double start;
    double shortest_piece; /* of a protocol */
};

static bool start_is_finite(const struct hs_equations *equations, hs_node node)
{
    struct hs_graph *graph = equations->graph;
    node = hs_at_start(equations, node);
    for (size_t c = 0; c < equations->coordinate_count; c++)
        node = hs_substitute(graph, node, equations->coordinates[c].position,
                             hs_constant(graph, equations->coordinates[c].start_mean));
    return isfinite(graph->nodes[node].value);
}

static bool try_equations(struct trial *trial, const size_t *positions)
{
    const struct hs_task task = hs_campaign_task_at(trial->campaign, positions);
    struct hs_equations equations;
    const bool ok = hs_equations_build(&equations, &trial->campaign->model, task.d, task.parameters,
                                       trial->document->error);
    trial->has_kink |= ok && hs_has_kink(equations.graph, equations.energy);
    if (ok && !trial->campaign->model.start.equilibrium) {
        trial->has_singular_start |= !start_is_finite(&equations, equations.energy) ||
                                     !start_is_finite(&equations, equations.coordinates[0].force);
        trial->start = equations.coordinates[0].start_mean;
    }
    hs_equations_free(&equations);
    return ok || hs_refuse_at_point(trial->document, trial->campaign, positions);
}

/* Does all that a task does before its first step. */
static bool try_in_depth(struct trial *trial, const size_t *positions)
{
    struct hs_error *error = trial->document->error;
    const struct hs_model *model = &trial->campaign->model;
    const struct hs_task task = hs_campaign_task_at(trial->campaign, positions);
    const struct hs_formula formula = hs_task_formula(model, &task);
    struct hs_knots knots;
    if (!try_equations(trial, positions))
        return false;
    if (model->coordinate_count || model->feedback.control_count ||
        hs_formula_uses(model->potential, "d"))
        return true;
    if (!hs_potential_check(&formula, error) ||
        !hs_find_knots(&knots, &formula, trial->campaign->t_end, error)) {
        hs_error_prefix(error, "model.potential: ");
        return hs_refuse_at_point(trial->document, trial->campaign, positions);
    }
    trial->shortest_piece = fmin(trial->shortest_piece, knots.shortest_piece);
    if (!model->start.equilibrium || hs_boltzmann_tabulate(trial->table, &formula, task.d, error))
        return true;
    hs_error_prefix(error, "model.x0 is \"equilibrium\": ");
    return hs_refuse_at_point(trial->document, trial->campaign, positions);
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
        if (!try_equations(trial, positions))
            return false;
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
                   trial->start);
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

static bool review_unused(struct hs_campaign *campaign, struct hs_error *error)
{
    const char *unused[HS_MAX_PARAMETERS];
    size_t count = 0;
    for (size_t i = 0; i < campaign->model.parameter_count; i++) {
        const char *name = campaign->model.parameter_names[i];
        if (!hs_model_uses(&campaign->model, name) &&
            !hs_formula_uses(campaign->t_end_formula, name))
            unused[count++] = name;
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
