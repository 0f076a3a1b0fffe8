/* Tries the model before any work starts. Parameters are folded into it as constants, so a formula
 * can be sound for some of their values and not for others. */
#include "base/text.h"
#include "campaign/forecast.h"
#include "campaign/stages.h"
#include "kernel/cache.h"
#include "model/interval.h"

enum {
    /* A large sweep is tried in depth at so many corners, and at so many points between them. */
    CORNER_BITS = 8,
    SAMPLES = 1 << CORNER_BITS,
    FORECASTS = 32, /* of each of the two */
};

enum depth {
    VALUES,
    START,
    FORECAST,
};

struct trial {
    const struct hs_document *document;
    struct hs_campaign *campaign;
    size_t combinations; /* of the swept parameters */
    struct hs_forecast forecast;
};

static bool check_bath(const struct hs_model *model, const struct hs_equations *equations, size_t c,
                       double t_end, struct hs_error *error)
{
    const hs_node kT = equations->coordinates[c].kT;
    if (!equations->graph->nodes[kT].variables)
        return true;
    struct hs_bounds bounds;
    bool ok = hs_bounds_create(&bounds, equations->graph, &kT, 1, error);
    double t = NAN;
    double value = NAN;
    if (ok) {
        value = hs_bounds_value(&bounds, kT, HS_T_MIDDLE, HS_BEFORE_START);
        t = value >= 0 ? hs_find_negative(&bounds, kT, HS_T, (struct hs_range){0, t_end}) : 0;
        if (value >= 0 && !isnan(t))
            value = hs_bounds_value(&bounds, kT, HS_T, t);
    }
    hs_bounds_free(&bounds);
    const bool is_named = equations->coordinate_count > 1;
    return ok &&
           (isnan(t) ||
            HS_REFUSE(error, "model.kT%s%s: it is %s at t = %g, but must be 0 or more at all times",
                      is_named ? "." : "", is_named ? hs_coordinate_name(model, c) : "",
                      isnan(value) ? "undefined"
                                   : hs_format_number(hs_round_to_digits(value, 6)).text,
                      t));
}

static bool check_against_step(const char *key, const char *member, double duration,
                               const struct hs_task *task, struct hs_error *error)
{
    return duration >= task->fine_step * (1 - 1e-9) ||
           HS_REFUSE(error,
                     "model.%s.%s: it is %g, which is less than the fine step of %g at dt = %g; "
                     "make the reference finer",
                     key, member, duration, task->fine_step, task->dt);
}

static bool check_cycle(const struct hs_campaign *campaign, const struct hs_equations *equations,
                        double t_end, struct hs_error *error)
{
    const struct hs_axis *steps = &campaign->axes[HS_AXIS_DT];
    const double period = equations->stroke_ends[equations->stroke_count - 1];
    const int64_t skip = campaign->model.cycle.skip;
    for (size_t i = 0; i < steps->count; i++) {
        const double span = steps->values[i] * (double)hs_whole_intervals(t_end, steps->values[i]);
        if (span < period * (double)(skip + 1) * (1 - 1e-9))
            return HS_REFUSE(error,
                             "model.cycle: at dt = %g a path ends at t = %g, so no whole cycle of "
                             "%g is left after "
                             "the %lld that are skipped; raise model.t_end",
                             steps->values[i], span, period, (long long)skip);
    }
    return true;
}

/* The task is the one with the longest dt. */
static bool check_times(const struct hs_campaign *campaign, const struct hs_equations *equations,
                        const struct hs_task *task, double t_end, struct hs_error *error)
{
    const struct hs_model *model = &campaign->model;
    const bool has_step = !campaign->is_open || !campaign->chooses_reference;
    for (size_t c = 0; c < equations->coordinate_count; c++)
        if (!check_bath(model, equations, c, t_end, error))
            return false;
    for (size_t s = 0; has_step && s < equations->stroke_count; s++)
        if (!check_against_step("cycle.strokes", model->cycle.strokes[s].name,
                                equations->stroke_ends[s] - (s ? equations->stroke_ends[s - 1] : 0),
                                task, error))
            return false;
    return (!equations->stroke_count || check_cycle(campaign, equations, t_end, error)) &&
           (!equations->control_count || !has_step ||
            check_against_step("feedback", "every", equations->feedback_every, task, error));
}

static struct hs_start_range range_of(const struct hs_start_distribution *start)
{
    const double below_one_sd = 0.16;
    struct hs_start_range range;
    for (size_t c = 0; c < HS_MAX_COORDINATES; c++) {
        double variance = 0;
        for (size_t j = 0; j < HS_MAX_COORDINATES; j++)
            variance += start->spread[c][j] * start->spread[c][j];
        range.centre[c] = start->mean[c];
        range.spread[c] = sqrt(variance);
    }
    if (start->boltzmann) {
        range.centre[0] = hs_boltzmann_quantile(start->boltzmann, 0.5);
        range.spread[0] = (hs_boltzmann_quantile(start->boltzmann, 1 - below_one_sd) -
                           hs_boltzmann_quantile(start->boltzmann, below_one_sd)) /
                          2;
    }
    return range;
}

/* Does all that a task does before its first step. */
static bool try_start(struct trial *trial, const struct hs_equations *equations,
                      const size_t *positions, enum depth depth)
{
    struct hs_error *error = trial->document->error;
    const struct hs_task task = hs_campaign_task_at(trial->campaign, positions);
    struct hs_model formulas = trial->campaign->model;
    formulas.start.equilibrium = false;
    if (!hs_task_check(&formulas, &task, error)) {
        hs_error_prefix(error, "model.potential: ");
        return false;
    }
    struct hs_start_distribution start;
    const bool ok = hs_start_prepare(&start, &trial->campaign->model, &task, error);
    const struct hs_start_range range = ok ? range_of(&start) : (struct hs_start_range){0};
    hs_start_free(&start);
    if (!ok)
        hs_error_prefix(error, "model.x0 is \"equilibrium\": ");
    return ok && (depth < FORECAST || trial->campaign->is_open ||
                  hs_forecast_point(&trial->forecast, equations, &range, positions, error));
}

static bool try_point(struct trial *trial, size_t positions[HS_MAX_AXES], enum depth depth)
{
    const struct hs_campaign *campaign = trial->campaign;
    struct hs_error *error = trial->document->error;
    positions[HS_AXIS_DT] = trial->forecast.longest_dt;
    const struct hs_task task = hs_campaign_task_at(campaign, positions);
    struct hs_equations equations;
    const bool ok =
        hs_equations_build(&equations, &campaign->model, task.d, task.parameters, error) &&
        check_times(campaign, &equations, &task, hs_campaign_t_end_at(campaign, positions),
                    error) &&
        (depth == VALUES || try_start(trial, &equations, positions, depth));
    hs_equations_free(&equations);
    return ok || hs_refuse_at_point(trial->document, campaign, positions);
}

static enum depth depth_of(size_t number, size_t count)
{
    return number * FORECASTS % count < FORECASTS || number + 1 == count ? FORECAST : START;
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
        if (!try_point(trial, positions, depth_of(corner, (size_t)1 << bits)))
            return false;
    }
    return true;
}

/* Every choice of d and the parameters if there are few, else the extremes and an even spread. */
static bool try_samples(struct trial *trial)
{
    const size_t count = trial->combinations * trial->campaign->axes[HS_AXIS_D].count;
    const size_t samples = count < SAMPLES ? count : SAMPLES;
    if (count > FORECASTS && !try_corners(trial))
        return false;
    for (size_t i = 0; i < samples; i++) {
        const size_t choice = i * count / samples;
        size_t positions[HS_MAX_AXES];
        hs_campaign_point(trial->campaign, choice % trial->combinations, positions);
        positions[HS_AXIS_D] = choice / trial->combinations;
        if (!try_point(trial, positions, depth_of(i, samples)))
            return false;
    }
    return true;
}

static bool try_combinations(struct trial *trial)
{
    /* Parameters are the fastest axes, so the first points hold each combination once. */
    for (size_t point = 0; point < trial->combinations; point++) {
        size_t positions[HS_MAX_AXES];
        hs_campaign_point(trial->campaign, point, positions);
        if (!try_point(trial, positions, VALUES))
            return false;
    }
    return true;
}

bool hs_try_model(const struct hs_document *document, struct hs_campaign *campaign)
{
    struct trial trial = {document, campaign, 1, hs_forecast_begin(campaign)};
    for (size_t axis = HS_FIRST_PARAMETER_AXIS; axis < campaign->axis_count; axis++)
        trial.combinations *= campaign->axes[axis].count;
    return try_samples(&trial) && try_combinations(&trial) &&
           hs_forecast_warn(&trial.forecast, document->error);
}
