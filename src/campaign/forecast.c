#include "campaign/forecast.h"

#include <float.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "campaign/stages.h"
#include "model/interval.h"

static const double ADVISED = 0.1;         /* a rate times the step */
static const double MEASURED = 0.95;       /* a scale is known to within this factor */
static const double TOLERATED_MISS = 5e-3; /* of the feedback's period */
static const double FEWEST_ULPS = 10;      /* in a fine step's move */

struct point {
    struct hs_forecast *forecast;
    const struct hs_equations *equations;
    const size_t *positions;
    struct hs_task task; /* with the longest dt, and so the longest fine step */
    struct hs_reach reach;
};

static struct hs_task task_with_dt(const struct point *point, size_t position)
{
    size_t positions[HS_MAX_AXES];
    memcpy(positions, point->positions, sizeof positions);
    positions[HS_AXIS_DT] = position;
    return hs_campaign_task_at(point->forecast->campaign, positions);
}

/* Keeps the sentence, led by the swept values, if it is the worst of its kind so far. */
__attribute__((format(printf, 4, 5))) static void
doubt(const struct point *point, enum hs_doubt kind, double severity, const char *format, ...)
{
    const struct hs_campaign *campaign = point->forecast->campaign;
    if (!(severity > point->forecast->worst[kind].severity))
        return;
    point->forecast->worst[kind].severity = severity;
    char *sentence = point->forecast->worst[kind].sentence;
    const size_t size = sizeof point->forecast->worst[kind].sentence;
    size_t used = 0;
    for (size_t i = HS_AXIS_D;
         kind != HS_DOUBT_SHAPE && i < campaign->axis_count && used < size / 4; i++) {
        const struct hs_axis *axis = &campaign->axes[i];
        if (axis->count > 1 && (i == HS_AXIS_D || i >= HS_FIRST_PARAMETER_AXIS))
            used +=
                (size_t)snprintf(sentence + used, size - used, "%s%s = %g, ", used ? "" : "with ",
                                 axis->name, axis->values[point->positions[i]]);
    }
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(sentence + used, size - used, format, arguments);
    va_end(arguments);
}

/* The setting that makes the fine step this short, by a round factor so that it still fits every
 * dt. */
static struct hs_word setting_for(const struct point *point, double step)
{
    static const double factors[] = {2, 2.5, 2};
    const struct hs_task *task = &point->task;
    double finer = 1;
    for (size_t i = 0; task->fine_step / finer > step / MEASURED && finer < HS_MAX_FINE_STEPS; i++)
        finer *= factors[i % HS_COUNT(factors)];
    struct hs_word word;
    if (point->forecast->campaign->reference_step > 0)
        snprintf(word.text, sizeof word.text, "reference.step = %.12g", task->fine_step / finer);
    else
        snprintf(word.text, sizeof word.text, "reference.refine = %.12g",
                 (double)task->refine * finer);
    return word;
}

/* True if an operation from the first to the last acts on a coordinate within the root. */
static bool acts_on_coordinate(const struct hs_equations *equations, hs_node root,
                               enum hs_operation first, enum hs_operation last)
{
    struct hs_graph *graph = equations->graph;
    bool *reached = hs_graph_reach(graph, &root, 1);
    bool found = false;
    for (hs_node node = 0; reached && node <= root; node++)
        found |= reached[node] && graph->nodes[node].operation >= first &&
                 graph->nodes[node].operation <= last &&
                 graph->nodes[node].variables & hs_coordinate_mask(equations);
    free(reached);
    return found;
}

static void examine_shape(const struct point *point)
{
    const struct hs_equations *equations = point->equations;
    const hs_node energy = equations->energy;
    if (acts_on_coordinate(equations, energy, HS_OP_LESS, HS_OP_LESS) ||
        acts_on_coordinate(equations, energy, HS_OP_FLOOR, HS_OP_FLOOR))
        doubt(point, HS_DOUBT_SHAPE, 2,
              "the potential has step or mod of a coordinate. Wherever that makes H jump, the jump "
              "exerts no "
              "force, so paths cross it freely and their heat is wrong; write such a cliff with "
              "tanh");
    else if (acts_on_coordinate(equations, energy, HS_OP_MIN, HS_OP_ABS))
        doubt(point, HS_DOUBT_SHAPE, 1,
              "the potential has a kink (abs, min or max of a coordinate), so the orders of the "
              "rules and of the integrator will drop");
}

static double off_grid(double time, double step)
{
    return fabs(time - step * round(time / step));
}

static void examine_time_scale(const struct point *point, struct hs_scale scale)
{
    const struct hs_task *task = &point->task;
    const double steps = scale.size / task->fine_step;
    const struct hs_word setting = setting_for(point, scale.size / HS_STEPS_IN_TIME_SCALE);
    const double coarseness = HS_STEPS_IN_TIME_SCALE / steps;
    const bool fits_grid = steps > MEASURED && off_grid(steps, 1) < 1e-3;
    if (coarseness * MEASURED > 1 && scale.is_jump_pair && !fits_grid)
        doubt(point, HS_DOUBT_TIME_SCALE, 1 + coarseness,
              "model.%s jumps twice within %.3g after t = %.6g, or only %.2g fine steps. Each jump "
              "moves to the nearest "
              "fine step, so the work and the true heat may be wrong; set %s",
              scale.key, scale.size, scale.place, steps, setting.text);
    else if (coarseness * MEASURED > 1 && !scale.is_jump_pair)
        doubt(point, HS_DOUBT_TIME_SCALE, 1 + coarseness,
              "model.%s has a change near t = %.4g that lasts %.2g, or only %.2g fine steps, so "
              "the work and the true "
              "heat may be wrong; write it as a jump (step, or a knot given twice), or set %s",
              scale.key, scale.place, scale.size, steps, setting.text);
    else if (!scale.is_jump_pair && scale.size < MEASURED * task->dt)
        doubt(point, HS_DOUBT_TIME_SCALE, 1 - scale.size / task->dt,
              "model.%s has a ramp near t = %.4g that lasts %.2g, which is shorter than dt = %g, "
              "so the rules may miss its "
              "work; write it as a jump (step, or a knot given twice), or lower dt",
              scale.key, scale.place, scale.size, task->dt);
}

static void examine_length_scale(const struct point *point, size_t c, struct hs_scale scale)
{
    const struct hs_coordinate_terms *terms = &point->equations->coordinates[c];
    const double move = hs_thermal_move(terms, point->reach.kT, point->task.fine_step);
    const double coarseness = HS_MOVES_IN_LENGTH_SCALE * move / scale.size;
    if (!(coarseness * MEASURED > 1))
        return;
    const double step = hs_step_for_length(terms, point->reach.kT, scale.size);
    doubt(point, HS_DOUBT_LENGTH_SCALE, coarseness,
          "model.%s has a feature %.2g wide near %s = %.4g, and a fine step moves a path by %.2g, "
          "so paths may step over it; set %s",
          scale.key, scale.size, hs_coordinate_name(&point->forecast->campaign->model, c),
          scale.place, move, setting_for(point, step).text);
}

static void examine_rounding(const struct point *point, size_t c, double place)
{
    const struct hs_campaign *campaign = point->forecast->campaign;
    const double step = task_with_dt(point, hs_axis_least(&campaign->axes[HS_AXIS_DT])).fine_step;
    const double move = hs_thermal_move(&point->equations->coordinates[c], point->reach.kT, step);
    const double coarseness = FEWEST_ULPS * DBL_EPSILON * fabs(place) / move;
    if (move > 0 && coarseness > 1)
        doubt(point, HS_DOUBT_ROUNDING, coarseness,
              "%s starts at %g, and the noise of a step moves it by only %.2g, which rounding "
              "distorts or "
              "swallows, so the results may be wrong; put the origin near the start",
              hs_coordinate_name(&campaign->model, c), place, move);
}

static void examine_stiffness(const struct point *point)
{
    const double product = point->reach.rate * point->task.fine_step;
    if (product > HS_ACCURATE_BELOW)
        doubt(point, HS_DOUBT_STIFFNESS, product,
              "the fine reference will be %s at dt = %g, where the force at the start is so stiff "
              "that its rate "
              "times the fine step is %.3g and should be at most 0.5; set %s",
              hs_word_for_excess(product), point->task.dt, product,
              setting_for(point, ADVISED / point->reach.rate).text);
}

static void examine_mass(const struct point *point, const struct hs_coordinate_terms *terms)
{
    const struct hs_task *task = &point->task;
    const double rate = terms->mass > 0 ? terms->friction / terms->mass : 0;
    const double fine = rate * task->fine_step;
    const double coarse = rate * task->dt / 2;
    if (fine > HS_ACCURATE_BELOW)
        doubt(point, HS_DOUBT_MASS, 1 + fine,
              "the fine reference will be %s at dt = %g, where the mass is so light that friction "
              "/ mass times the "
              "fine step is %.3g and should be at most 0.5; set the mass to 0, or %s",
              hs_word_for_excess(fine), task->dt, fine, setting_for(point, ADVISED / rate).text);
    else if (coarse > HS_ACCURATE_BELOW &&
             hs_campaign_has_coarse(point->forecast->campaign, HS_INTEGRATED))
        doubt(point, HS_DOUBT_MASS, coarse / (1 + coarse),
              "the integrated run will be %s at dt = %g, where the mass is so light that friction "
              "/ mass times its "
              "step is %.3g and should be at most 0.5; lower dt, or set coarse = \"sampled\"",
              hs_word_for_excess(coarse), task->dt, coarse);
}

static void examine_feedback(const struct point *point, const struct hs_task *task)
{
    const double every = point->equations->feedback_every;
    const double delay = point->equations->feedback_delay;
    const double miss =
        fmax(off_grid(every, task->fine_step), off_grid(delay, task->fine_step)) / every;
    if (miss > TOLERATED_MISS)
        doubt(point, HS_DOUBT_FEEDBACK, miss,
              "the feedback's every (%g) and delay (%g) are not both multiples of the fine step "
              "(%g at dt = %g), so its readings "
              "and updates move to the nearest step; choose a reference.step that divides them",
              every, delay, task->fine_step, task->dt);
}

/* H at t_end, on the side of any jump that this time lies on. */
static double energy_at_end(const struct point *point, struct hs_bounds *bounds, double side)
{
    const double t_end = point->reach.extent.duration;
    hs_bounds_set(bounds, HS_T, t_end, t_end);
    return hs_bounds_value(bounds, point->equations->energy, HS_T_MIDDLE, side);
}

static void examine_last_jump(const struct point *point, struct hs_bounds *bounds,
                              const struct hs_task *task)
{
    const double t_end = point->reach.extent.duration;
    const double span = task->dt * (double)task->intervals;
    if (span + task->fine_step / 2 >= t_end)
        return;
    const double before = energy_at_end(point, bounds, span + task->fine_step / 2);
    const double after = energy_at_end(point, bounds, t_end * (1 + 1e-12));
    if (fabs(after - before) > 1e-9 * (fabs(after) + fabs(before) + point->reach.kT))
        doubt(point, HS_DOUBT_LAST_JUMP, 1,
              "at dt = %g a path ends at t = %.9g, before the potential's last jump on the way to "
              "t_end = %.9g, so its work "
              "lacks that jump; choose a dt that divides t_end",
              task->dt, span, t_end);
}

static bool examine_each_dt(const struct point *point, struct hs_error *error)
{
    const struct hs_equations *equations = point->equations;
    const bool has_jumps = hs_depends_on(equations->graph, equations->energy, HS_T_MIDDLE);
    struct hs_bounds bounds;
    const bool ok = hs_bounds_create(&bounds, equations->graph, &equations->energy, 1, error);
    for (size_t c = 0; c < equations->coordinate_count; c++) {
        const double place = point->reach.extent.high[c];
        hs_bounds_set(&bounds, hs_coordinate_variable(c), place, place);
    }
    const size_t count = has_jumps || equations->control_count
                             ? point->forecast->campaign->axes[HS_AXIS_DT].count
                             : 0;
    for (size_t i = 0; ok && i < count; i++) {
        const struct hs_task task = task_with_dt(point, i);
        if (has_jumps)
            examine_last_jump(point, &bounds, &task);
        if (equations->control_count)
            examine_feedback(point, &task);
    }
    hs_bounds_free(&bounds);
    return ok;
}

struct hs_forecast hs_forecast_begin(struct hs_campaign *campaign)
{
    return (struct hs_forecast){campaign,
                                .longest_dt = hs_axis_greatest(&campaign->axes[HS_AXIS_DT])};
}

bool hs_forecast_point(struct hs_forecast *forecast, const struct hs_equations *equations,
                       const struct hs_start_range *start, const size_t positions[HS_MAX_AXES],
                       struct hs_error *error)
{
    const struct hs_model *model = &forecast->campaign->model;
    struct point point = {forecast, equations, .positions = positions};
    point.task = task_with_dt(&point, forecast->longest_dt);
    struct hs_scale scale;
    if (!hs_estimate_reach(&point.reach, equations, start,
                           hs_campaign_t_end_at(forecast->campaign, positions), error) ||
        !hs_time_scale(&scale, equations, &point.reach.extent, error))
        return false;
    examine_time_scale(&point, scale);
    examine_shape(&point);
    examine_stiffness(&point);
    if (!point.reach.is_finite && !model->start.equilibrium)
        doubt(&point, HS_DOUBT_START, 1,
              "the potential or its force is not finite at %s = %g and t = 0, so paths that start "
              "there diverge at once; set model.x0",
              hs_coordinate_name(model, 0), start->centre[0]);
    for (size_t c = 0; c < equations->coordinate_count; c++) {
        if (!hs_length_scale(&scale, equations, c, &point.reach.extent, error))
            return false;
        examine_length_scale(&point, c, scale);
        examine_rounding(&point, c, start->centre[c]);
        examine_mass(&point, &equations->coordinates[c]);
    }
    return examine_each_dt(&point, error);
}

bool hs_forecast_warn(const struct hs_forecast *forecast, struct hs_error *error)
{
    for (enum hs_doubt kind = 0; kind < HS_DOUBT_COUNT; kind++)
        if (forecast->worst[kind].severity > 0 &&
            !HS_WARN(forecast->campaign, error, "%s", forecast->worst[kind].sentence))
            return false;
    return true;
}
