/* From a number to its point and its task. */
#include <string.h>

#include "base/text.h"
#include "campaign/campaign.h"
#include "model/names.h"

bool hs_campaign_uses(const struct hs_campaign *campaign, const char *name)
{
    return hs_model_uses(&campaign->model, name) || hs_formula_uses(campaign->t_end_formula, name);
}

bool hs_campaign_has_coarse(const struct hs_campaign *campaign, enum hs_coarse coarse)
{
    for (size_t i = 0; i < campaign->outputs.coarse_count; i++)
        if (campaign->outputs.coarse[i] == (int)coarse)
            return true;
    return false;
}

size_t hs_campaign_point_count(const struct hs_campaign *campaign)
{
    size_t count = 1;
    for (size_t axis = 0; axis < campaign->axis_count; axis++)
        count *= campaign->axes[axis].count;
    return count;
}

size_t hs_campaign_task_count(const struct hs_campaign *campaign)
{
    return hs_campaign_point_count(campaign) * campaign->seeds.count;
}

void hs_campaign_point(const struct hs_campaign *campaign, size_t point,
                       size_t positions[HS_MAX_AXES])
{
    memset(positions, 0, HS_MAX_AXES * sizeof *positions);
    for (size_t axis = campaign->axis_count; axis-- > 0;) {
        positions[axis] = point % campaign->axes[axis].count;
        point /= campaign->axes[axis].count;
    }
}

struct hs_point_name hs_campaign_point_name(const struct hs_campaign *campaign,
                                            const size_t positions[HS_MAX_AXES])
{
    struct hs_point_name name = {""};
    for (size_t axis = 0; axis < campaign->axis_count; axis++) {
        const double value = campaign->axes[axis].values[positions[axis]];
        const size_t used = strlen(name.text);
        if (axis == HS_AXIS_DT || campaign->axes[axis].count > 1)
            snprintf(name.text + used, sizeof name.text - used, "%s%s = %s", used ? ", " : "",
                     campaign->axes[axis].name,
                     isinf(value) ? "white" : hs_format_number(value).text);
    }
    return name;
}

static size_t duration_index(const struct hs_campaign *campaign,
                             const size_t positions[HS_MAX_AXES])
{
    size_t index = 0;
    for (size_t axis = 0; axis < campaign->axis_count; axis++)
        index += positions[axis] * campaign->durations.strides[axis];
    return index;
}

double hs_campaign_t_end_at(const struct hs_campaign *campaign, const size_t positions[HS_MAX_AXES])
{
    return campaign->durations.t_end[duration_index(campaign, positions)];
}

double hs_campaign_t_end(const struct hs_campaign *campaign, size_t task)
{
    size_t positions[HS_MAX_AXES];
    hs_campaign_point(campaign, task / campaign->seeds.count, positions);
    return hs_campaign_t_end_at(campaign, positions);
}

void hs_campaign_parameters_at(const struct hs_campaign *campaign,
                               const size_t positions[HS_MAX_AXES],
                               double parameters[HS_MAX_PARAMETERS])
{
    const struct hs_model *model = &campaign->model;
    memcpy(parameters, campaign->parameters, sizeof campaign->parameters);
    for (size_t axis = HS_FIRST_PARAMETER_AXIS; axis < campaign->axis_count; axis++)
        parameters[hs_find_name(campaign->axes[axis].name, model->parameter_names,
                                model->parameter_count)] =
            campaign->axes[axis].values[positions[axis]];
}

struct hs_task hs_campaign_task_at(const struct hs_campaign *campaign,
                                   const size_t positions[HS_MAX_AXES])
{
    double values[HS_MAX_AXES] = {0};
    for (size_t axis = 0; axis < campaign->axis_count; axis++)
        values[axis] = campaign->axes[axis].values[positions[axis]];

    const double dt = values[HS_AXIS_DT];
    const double step = campaign->reference_step;
    struct hs_task task = {
        .dt = dt,
        .fine_step = step > 0 ? step : dt / (double)campaign->refine,
        .refine = step > 0 ? 2 * llround(dt / step / 2) : campaign->refine,
        .intervals = hs_whole_intervals(hs_campaign_t_end_at(campaign, positions), dt),
        .d = values[HS_AXIS_D],
        .omega_c = values[HS_AXIS_OMEGA_C],
        .exposure = values[HS_AXIS_EXPOSURE],
        .sensor_noise = values[HS_AXIS_SENSOR_NOISE],
        .seed = (int64_t)campaign->seeds.values[0],
        .burn_in = campaign->durations.burn_in[duration_index(campaign, positions)],
    };
    hs_campaign_parameters_at(campaign, positions, task.parameters);
    return task;
}

struct hs_task hs_campaign_task(const struct hs_campaign *campaign, size_t task)
{
    size_t positions[HS_MAX_AXES];
    hs_campaign_point(campaign, task / campaign->seeds.count, positions);
    struct hs_task result = hs_campaign_task_at(campaign, positions);
    result.seed = (int64_t)campaign->seeds.values[task % campaign->seeds.count];
    return result;
}
