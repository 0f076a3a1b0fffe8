/* Gives each swept parameter an axis, and its dataset a name that nothing else has. */
#include <string.h>

#include "base/text.h"
#include "campaign/stages.h"
#include "config/read_axis.h"
#include "config/values.h"
#include "model/equations.h"

/* True if the result file of these outputs has a dataset or a dimension of this name. */
static bool is_taken(const struct hs_outputs *outputs, const char *name)
{
    static const char *const others[] = {"refine", "intervals", "done", "trace_time"};
    for (enum hs_field field = 0; field < HS_FIELD_COUNT; field++)
        if (strcmp(name, hs_fields[field].name) == 0)
            return field <= HS_TRACE_HEAT || hs_field_rows(outputs, field) > 0;
    for (enum hs_key key = HS_KEY_DT; key <= HS_KEY_SEED; key++)
        if (hs_keys[key].type == HS_TYPE_AXIS && strcmp(name, hs_keys[key].name) == 0)
            return true;
    const int dimension = hs_find_name(name, hs_dimension_names, HS_DIMENSION_COUNT);
    if (dimension == HS_DIM_COORDINATE || dimension == HS_DIM_STROKE)
        return hs_inner_extent(outputs, dimension) > 0;
    return dimension >= 0 || hs_find_name(name, others, HS_COUNT(others)) >= 0;
}

/* A constant is no dataset, so only the names that every file has are denied to it. */
static bool check_names(const struct hs_document *document, enum hs_key key,
                        const struct hs_model *model, const struct hs_outputs *outputs)
{
    for (size_t i = 0; i < model->parameter_count; i++) {
        const char *name = model->parameter_names[i];
        const hs_setting *setting = hs_member(hs_document_find(document, key), name);
        if (setting && is_taken(outputs, name))
            return HS_REFUSE_AT(document->error, hs_document_place(document, setting),
                                "%s: the name %s has a meaning in the result file; choose another",
                                hs_setting_path(setting).text, name);
    }
    return true;
}

/* Campaigns are older than the datasets of the checks, so a parameter keeps such a name. */
static bool keep_checks(struct hs_campaign *campaign, struct hs_error *error)
{
    campaign->outputs.has_checks = true;
    for (size_t axis = HS_FIRST_PARAMETER_AXIS; axis < campaign->axis_count; axis++)
        if (is_taken(&campaign->outputs, campaign->axes[axis].name)) {
            campaign->outputs.has_checks = false;
            return HS_WARN(
                campaign, error,
                "the swept parameter %s has the name of a dataset in which the reference "
                "checks itself, so those checks are not kept; rename it to have them",
                campaign->axes[axis].name);
        }
    return true;
}

static bool read_parameter(const struct hs_document *document, struct hs_campaign *campaign,
                           size_t position)
{
    const char *name = campaign->model.parameter_names[position];
    const hs_setting *swept = hs_member(hs_document_find(document, HS_KEY_SWEPT_PARAMETERS), name);
    if (!swept)
        return true;
    campaign->parameters[position] = 0;
    struct hs_axis *axis = &campaign->axes[campaign->axis_count++];
    axis->name = name;
    return hs_axis_read(document, swept, HS_KEY_SWEPT_PARAMETERS, &campaign->pool, axis);
}

/* Where no formula names d, it is only the unit in which energies are reported. */
static bool choose_d(const struct hs_document *document, struct hs_campaign *campaign)
{
    const size_t first[HS_MAX_AXES] = {0};
    double parameters[HS_MAX_PARAMETERS];
    hs_campaign_parameters_at(campaign, first, parameters);
    struct hs_equations equations;
    const bool ok =
        hs_equations_build(&equations, &campaign->model, 0, parameters, document->error);
    if (ok) {
        const hs_node kT = hs_at_start(&equations, equations.coordinates[0].kT);
        const double value = equations.graph->nodes[kT].value;
        campaign->axes[HS_AXIS_D].values[0] = isnormal(value) && value > 0 ? value : 0;
    }
    hs_equations_free(&equations);
    return ok || hs_refuse_at_point(document, campaign, first);
}

bool hs_read_parameters(const struct hs_document *document, struct hs_campaign *campaign)
{
    const struct hs_model *model = &campaign->model;
    hs_outputs_follow(&campaign->outputs, model);
    if (!check_names(document, HS_KEY_PARAMETERS, model, &(struct hs_outputs){0}) ||
        !check_names(document, HS_KEY_SWEPT_PARAMETERS, model, &campaign->outputs))
        return false;

    double combinations = 1;
    for (size_t i = 0; i < model->parameter_count; i++) {
        const size_t axis = campaign->axis_count;
        if (!read_parameter(document, campaign, i))
            return false;
        combinations *= campaign->axis_count > axis ? (double)campaign->axes[axis].count : 1;
        if (combinations > HS_MAX_COMBINATIONS)
            return HS_REFUSE_KEY(document, HS_KEY_SWEPT_PARAMETERS,
                                 "sweep.parameters has %.0f combinations or more; it may have at "
                                 "most %d",
                                 combinations, HS_MAX_COMBINATIONS);
    }
    return hs_check_task_count(document, campaign) && keep_checks(campaign, document->error) &&
           (hs_document_find(document, HS_KEY_D) || choose_d(document, campaign));
}
