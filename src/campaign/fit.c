/* The checks that involve several keys: dt against t_end and the fine step, and the limits. */
#include <string.h>

#include "base/text.h"
#include "campaign/stages.h"
#include "config/axis.h"
#include "config/values.h"

#define NUMBER(value) hs_format_number(value).text

/* Rounded, so that 300 steps of 1e-5 are the 0.003 that a user would type. */
static double multiple_of(double step, double count)
{
    return hs_round_to_digits(count * step, 15);
}

static double nearest_even(double ratio)
{
    return fmax(2, 2 * round(ratio / 2));
}

static bool check_multiples(const struct hs_document *document, const struct hs_campaign *campaign)
{
    const struct hs_axis *axis = &campaign->axes[HS_AXIS_DT];
    const double step = campaign->reference_step;
    for (size_t i = 0; i < axis->count; i++) {
        const double ratio = axis->values[i] / step;
        if (fabs(ratio - nearest_even(ratio)) > 1e-9 * ratio)
            return HS_REFUSE_KEY(
                document, HS_KEY_DT,
                "sweep.dt %s %s; it must be an even multiple of reference.step (%s), such as %s",
                axis->count > 1 ? "holds" : "is", NUMBER(axis->values[i]), NUMBER(step),
                NUMBER(multiple_of(step, nearest_even(ratio))));
    }
    return true;
}

static bool move_to_multiples(struct hs_campaign *campaign, struct hs_error *error)
{
    struct hs_axis *axis = &campaign->axes[HS_AXIS_DT];
    const double step = campaign->reference_step;
    const size_t asked = axis->count;
    axis->count = 0;
    for (size_t i = 0; i < asked; i++) {
        const double dt = multiple_of(step, nearest_even(axis->values[i] / step));
        /* A range is monotonic, so points that meet are neighbours. */
        if (axis->count == 0 || dt != axis->values[axis->count - 1])
            axis->values[axis->count++] = dt;
    }
    return axis->count == asked ||
           HS_WARN(campaign, error,
                   "sweep.dt keeps %zu of its %zu points, since the others fall on the same even "
                   "multiples of reference.step (%s); a smaller step keeps them apart",
                   axis->count, asked, NUMBER(step));
}

static bool fit_dt(const struct hs_document *document, struct hs_campaign *campaign)
{
    const struct hs_axis *axis = &campaign->axes[HS_AXIS_DT];
    const double step = campaign->reference_step;
    const double duration = campaign->t_end + campaign->longest_burn_in;
    const double steps =
        step > 0 ? duration / step
                 : duration / axis->values[hs_axis_least(axis)] * (double)campaign->refine;
    if (steps > HS_MAX_FINE_STEPS * (1 + 1e-12))
        return HS_REFUSE_KEY(document, step > 0 ? HS_KEY_STEP : HS_KEY_DT,
                             "a path would take %.3g fine steps, and may take at most %g; shorten "
                             "model.t_end%s, or %s",
                             steps, HS_MAX_FINE_STEPS, campaign->model.burn_in ? " or burn_in" : "",
                             step > 0 ? "raise reference.step"
                                      : "raise sweep.dt, or lower reference.refine");

    if (step > 0 && !(campaign->dt_is_range ? move_to_multiples(campaign, document->error)
                                            : check_multiples(document, campaign)))
        return false;
    const double longest = axis->values[hs_axis_greatest(axis)];
    return hs_whole_intervals(campaign->shortest_t_end, longest) >= 1 ||
           HS_REFUSE_KEY(document, HS_KEY_DT,
                         "sweep.dt holds %s; it may be at most model.t_end (%s)", NUMBER(longest),
                         NUMBER(campaign->shortest_t_end));
}

static bool check_moments(const struct hs_document *document, const struct hs_campaign *campaign)
{
    const struct hs_outputs *outputs = &campaign->outputs;
    const struct hs_axis *dt = &campaign->axes[HS_AXIS_DT];
    if (outputs->probe_count == 0)
        return true;
    const double steps =
        outputs->probe_times[outputs->probe_count - 1] / dt->values[hs_axis_least(dt)] +
        (double)outputs->probe_count * (double)outputs->moment_refine;
    return steps <= HS_MAX_FINE_STEPS ||
           HS_REFUSE_KEY(document, HS_KEY_MOMENTS,
                         "a path of the moments study would take %.3g steps, and may take at most "
                         "%g; lower moments.times or moments.refine",
                         steps, HS_MAX_FINE_STEPS);
}

bool hs_check_task_count(const struct hs_document *document, const struct hs_campaign *campaign)
{
    double tasks = fmax(1, (double)campaign->seeds.count);
    for (size_t axis = 0; axis < campaign->axis_count; axis++)
        tasks *= (double)campaign->axes[axis].count;
    return tasks <= HS_MAX_TASKS ||
           HS_REFUSE_KEY(document, HS_KEY_SWEEP,
                         "sweep has %.0f tasks or more, and may have at most %d; use fewer seeds "
                         "with more paths, or split the campaign",
                         tasks, HS_MAX_TASKS);
}

static bool check_size(const struct hs_document *document, const struct hs_campaign *campaign)
{
    const double tasks = (double)hs_campaign_task_count(campaign);
    if (tasks * (double)campaign->paths > HS_MAX_STORED_PATHS)
        return HS_REFUSE_KEY(document, HS_KEY_PATHS,
                             "paths is %zu for each of %.0f tasks; a campaign may have at most %g "
                             "in all, so split it",
                             campaign->paths, tasks, HS_MAX_STORED_PATHS);
    const enum hs_generator generator = campaign->model.generator;
    if (generator != HS_MLFG && campaign->paths > HS_MAX_CROSS_CHECK_PATHS)
        return HS_REFUSE_KEY(
            document, HS_KEY_PATHS,
            "paths is %zu; \"%s\" is slow to start its streams, and allows at most "
            "%d: use more seeds, or \"mlfg\"",
            campaign->paths, hs_generator_names[generator], HS_MAX_CROSS_CHECK_PATHS);
    return true;
}

static bool check_start(const struct hs_document *document, const struct hs_campaign *campaign)
{
    const struct hs_axis *d = &campaign->axes[HS_AXIS_D];
    return !campaign->model.start.equilibrium || campaign->model.coordinates[0].kT ||
           d->values[hs_axis_least(d)] > 0 ||
           HS_REFUSE_KEY(document, HS_KEY_D,
                         "sweep.d holds 0; it must be above 0 where model.x0 is \"equilibrium\"");
}

/* The first of the model's traits that is asked about, or NULL. */
static const char *first_trait(const char *const *traits, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (traits[i])
            return traits[i];
    return NULL;
}

static bool has_feedback_noise(const struct hs_model *model)
{
    bool found = false;
    for (size_t c = 0; c < hs_coordinate_count(model); c++)
        found |= model->coordinates[c].feedback_noise != NULL;
    return found;
}

static const char *trait_with_streams(const struct hs_model *model)
{
    const char *const traits[] = {hs_coordinate_count(model) > 1 ? "several model.coordinates"
                                                                 : NULL,
                                  model->burn_in ? "model.burn_in" : NULL,
                                  has_feedback_noise(model) ? "model.feedback.noise" : NULL};
    return first_trait(traits, HS_COUNT(traits));
}

size_t hs_campaign_most_paths(const struct hs_campaign *campaign)
{
    const struct hs_model *model = &campaign->model;
    const double streams = model->generator != HS_MLFG ? HS_MAX_CROSS_CHECK_PATHS
                           : trait_with_streams(model) ? HS_MAX_PATHS_OF_SYSTEM
                                                       : HS_MAX_PATHS;
    return (size_t)fmin(streams, HS_MAX_STORED_PATHS / (double)hs_campaign_task_count(campaign));
}

static bool check_what_applies(const struct hs_document *document,
                               const struct hs_campaign *campaign)
{
    const struct hs_model *model = &campaign->model;
    const struct hs_outputs *outputs = &campaign->outputs;
    const char *several = hs_coordinate_count(model) > 1 ? "several model.coordinates" : NULL;
    const char *feedback = model->feedback.control_count ? "model.feedback" : NULL;
    const char *const beyond_moments[] = {
        several, outputs->has_kinetic_energy ? "model.mass" : NULL, feedback};
    const char *trait = first_trait(beyond_moments, HS_COUNT(beyond_moments));
    if (trait && outputs->probe_count > 0)
        return HS_REFUSE_KEY(
            document, HS_KEY_MOMENTS,
            "moments studies one overdamped coordinate with no controller, and cannot go with %s",
            trait);

    for (size_t i = 0; feedback && i < outputs->rule_count; i++)
        if (strcmp(hs_rules[outputs->rules[i]].name, "extrapolated") == 0)
            return HS_REFUSE_KEY(document, HS_KEY_RULES,
                                 "rules holds \"extrapolated\", which spans several intervals "
                                 "under one force, and cannot go with model.feedback");

    trait = trait_with_streams(model);
    return !trait || campaign->paths <= HS_MAX_PATHS_OF_SYSTEM ||
           HS_REFUSE_KEY(document, HS_KEY_PATHS,
                         "paths is %zu; with %s it may be at most 2^25: use more seeds",
                         campaign->paths, trait);
}

bool hs_fit_campaign(const struct hs_document *document, struct hs_campaign *campaign)
{
    return fit_dt(document, campaign) && check_moments(document, campaign) &&
           check_size(document, campaign) && check_start(document, campaign) &&
           check_what_applies(document, campaign);
}
