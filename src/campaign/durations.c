/* Works out t_end and burn_in once for each choice of the axes that their formulas name. */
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
                     const size_t positions[HS_MAX_AXES], enum hs_key key, double *value)
{
    const char *formula = key == HS_KEY_T_END ? campaign->t_end_formula : campaign->model.burn_in;
    const struct hs_domain *domain = hs_keys[key].domain;
    double parameters[HS_MAX_PARAMETERS];
    hs_campaign_parameters_at(campaign, positions, parameters);
    const double d = campaign->axes[HS_AXIS_D].values[positions[HS_AXIS_D]];
    if (hs_model_value(&campaign->model, formula, d, parameters, value, document->error) &&
        (hs_domain_has(domain, *value) ||
         HS_REFUSE(document->error, "it is %g, but must be %s", *value, domain->words)))
        return true;
    hs_error_prefix(document->error, "%s: ", hs_key_path(key).text);
    return hs_refuse_at_point(document, campaign, positions);
}

bool hs_find_durations(const struct hs_document *document, struct hs_campaign *campaign)
{
    struct hs_durations *times = &campaign->durations;
    size_t count = 1;
    for (size_t axis = 0; axis < campaign->axis_count; axis++)
        if ((axis == HS_AXIS_D || axis >= HS_FIRST_PARAMETER_AXIS) &&
            (hs_formula_uses(campaign->t_end_formula, campaign->axes[axis].name) ||
             hs_formula_uses(campaign->model.burn_in, campaign->axes[axis].name))) {
            times->strides[axis] = count;
            count *= campaign->axes[axis].count;
        }
    if (count > HS_MAX_COMBINATIONS)
        return HS_REFUSE_KEY(
            document, HS_KEY_T_END,
            "model.t_end and burn_in take %zu values in the sweep; they may take at most %d", count,
            HS_MAX_COMBINATIONS);
    times->t_end = hs_pool_allocate(&campaign->pool, 2 * count, sizeof(double), document->error);
    if (!times->t_end)
        return false;
    times->burn_in = times->t_end + count;
    campaign->shortest_t_end = INFINITY;
    for (size_t i = 0; i < count; i++) {
        size_t positions[HS_MAX_AXES] = {0};
        for (size_t axis = 0; axis < campaign->axis_count; axis++)
            if (times->strides[axis])
                positions[axis] = i / times->strides[axis] % campaign->axes[axis].count;
        if (!evaluate(document, campaign, positions, HS_KEY_T_END, &times->t_end[i]) ||
            !evaluate(document, campaign, positions, HS_KEY_BURN_IN, &times->burn_in[i]))
            return false;
        campaign->longest_burn_in = fmax(campaign->longest_burn_in, times->burn_in[i]);
        campaign->t_end = fmax(campaign->t_end, times->t_end[i]);
        campaign->shortest_t_end = fmin(campaign->shortest_t_end, times->t_end[i]);
    }
    return true;
}
