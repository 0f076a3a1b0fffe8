/* Works out t_end once for each choice of the axes that its formula names. */
#include <string.h>

#include "base/text.h"
#include "campaign/stages.h"
#include "model/equations.h"
#include "model/names.h"

bool hs_refuse_at_point(const struct hs_document *document, const struct hs_campaign *campaign,
                        const size_t positions[HS_MAX_AXES])
{
    struct hs_error *error = document->error;
    const struct hs_error cause = *error;
    const int key_length = (int)strcspn(cause.message, ":");
    hs_error_set(error, cause.status, "%s", cause.message + key_length);
    for (size_t i = campaign->axis_count; i-- > HS_FIRST_PARAMETER_AXIS;)
        hs_error_prefix(error, "%s %s = %s", i == HS_FIRST_PARAMETER_AXIS ? " with" : ",",
                        campaign->axes[i].name,
                        hs_format_number(campaign->axes[i].values[positions[i]]).text);
    hs_error_prefix(error, "%.*s", key_length, cause.message);
    hs_document_locate(document);
    return false;
}

static bool evaluate(const struct hs_document *document, const struct hs_campaign *campaign,
                     const size_t positions[HS_MAX_AXES], double *t_end)
{
    double parameters[HS_MAX_PARAMETERS];
    hs_campaign_parameters_at(campaign, positions, parameters);
    const double d = campaign->axes[HS_AXIS_D].values[positions[HS_AXIS_D]];
    if (hs_model_value(&campaign->model, campaign->t_end_formula, d, parameters, t_end,
                       document->error) &&
        (*t_end > 0 || HS_REFUSE(document->error, "it is %g, but must be above 0", *t_end)))
        return true;
    hs_error_prefix(document->error, "model.t_end: ");
    return hs_refuse_at_point(document, campaign, positions);
}

bool hs_find_end_times(const struct hs_document *document, struct hs_campaign *campaign)
{
    struct hs_end_times *times = &campaign->end_times;
    size_t count = 1;
    for (size_t axis = 0; axis < campaign->axis_count; axis++)
        if ((axis == HS_AXIS_D || axis >= HS_FIRST_PARAMETER_AXIS) &&
            hs_formula_uses(campaign->t_end_formula, campaign->axes[axis].name)) {
            times->strides[axis] = count;
            count *= campaign->axes[axis].count;
        }
    if (count > HS_MAX_COMBINATIONS)
        return HS_REFUSE_KEY(document, HS_KEY_T_END,
                             "model.t_end takes %zu values in the sweep; it may take at most %d",
                             count, HS_MAX_COMBINATIONS);
    times->values = hs_pool_allocate(&campaign->pool, count, sizeof(double), document->error);
    campaign->shortest_t_end = INFINITY;
    for (size_t i = 0; times->values && i < count; i++) {
        size_t positions[HS_MAX_AXES] = {0};
        for (size_t axis = 0; axis < campaign->axis_count; axis++)
            if (times->strides[axis])
                positions[axis] = i / times->strides[axis] % campaign->axes[axis].count;
        if (!evaluate(document, campaign, positions, &times->values[i]))
            return false;
        campaign->t_end = fmax(campaign->t_end, times->values[i]);
        campaign->shortest_t_end = fmin(campaign->shortest_t_end, times->values[i]);
    }
    return times->values;
}
