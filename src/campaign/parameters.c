/* Reads model.parameters and sweep.parameters. A name in both is swept. */
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "campaign/axis.h"
#include "campaign/stages.h"
#include "campaign/values.h"

/* A swept parameter becomes a dataset beside these. */
static bool is_dataset_name(const char *name)
{
    static const char *const others[] = {"refine", "intervals", "done", "trace_time"};
    for (size_t field = 0; field < HS_FIELD_COUNT; field++)
        if (strcmp(name, hs_fields[field].name) == 0)
            return true;
    for (enum hs_key key = HS_KEY_DT; key <= HS_KEY_SEED; key++)
        if (hs_keys[key].type == HS_TYPE_AXIS && strcmp(name, hs_keys[key].name) == 0)
            return true;
    return hs_find_name(name, hs_dimension_names, HS_DIMENSION_COUNT) >= 0 ||
           hs_find_name(name, others, HS_COUNT(others)) >= 0;
}

static bool check_name(const struct hs_document *document, const config_setting_t *setting)
{
    const char *name = config_setting_name(setting);
    const struct hs_place place = hs_document_place(document, setting);
    if (strpbrk(name, "-*") || strlen(name) >= HS_NAME_SIZE)
        return HS_REFUSE_AT(document->error, place,
                            "%s: a parameter's name is at most %d letters, digits and _",
                            hs_setting_path(setting).text, HS_NAME_SIZE - 1);
    const bool is_boolean = strcasecmp(name, "true") == 0 || strcasecmp(name, "false") == 0;
    const char *owner = hs_is_reserved_name(name) ? "formulas"
                        : is_dataset_name(name)   ? "the result file"
                        : is_boolean              ? "config files"
                                                  : NULL;
    return !owner || HS_REFUSE_AT(document->error, place,
                                  "%s: the name %s has a meaning in %s; choose another",
                                  hs_setting_path(setting).text, name, owner);
}

static bool collect_names(const struct hs_document *document, const config_setting_t *group,
                          struct hs_campaign *campaign)
{
    struct hs_model *model = &campaign->model;
    for (int i = 0; group && i < config_setting_length(group); i++) {
        const config_setting_t *setting = config_setting_get_elem(group, i);
        const char *name = config_setting_name(setting);
        if (!check_name(document, setting))
            return false;
        if (hs_find_name(name, model->parameter_names, model->parameter_count) >= 0)
            continue;
        if (model->parameter_count == HS_MAX_PARAMETERS)
            return HS_REFUSE_VALUE(document, setting, "a campaign may have at most %d parameters",
                                   HS_MAX_PARAMETERS);
        name = hs_pool_format(&campaign->pool, document->error, "%s", name);
        if (!name)
            return false;
        model->parameter_names[model->parameter_count++] = name;
    }
    return true;
}

static int compare_names(const void *first, const void *second)
{
    return strcmp(*(const char *const *)first, *(const char *const *)second);
}

static bool read_parameter(const struct hs_document *document, struct hs_campaign *campaign,
                           size_t position)
{
    const char *name = campaign->model.parameter_names[position];
    const config_setting_t *constants = hs_document_find(document, HS_KEY_PARAMETERS);
    const config_setting_t *axes = hs_document_find(document, HS_KEY_SWEPT_PARAMETERS);
    const config_setting_t *constant =
        constants ? config_setting_get_member(constants, name) : NULL;
    const config_setting_t *swept = axes ? config_setting_get_member(axes, name) : NULL;

    if (constant && !config_setting_is_scalar(constant))
        return HS_REFUSE_VALUE(document, constant,
                               "it must be a number; to sweep it, write sweep.parameters.%s", name);
    if (constant &&
        !hs_setting_number(document, constant, HS_KEY_PARAMETERS, &campaign->parameters[position]))
        return false;
    if (!swept)
        return true;
    campaign->parameters[position] = 0;
    struct hs_axis *axis = &campaign->axes[campaign->axis_count++];
    axis->name = name;
    return hs_axis_read(document, swept, HS_KEY_SWEPT_PARAMETERS, &campaign->pool, axis);
}

bool hs_read_parameters(const struct hs_document *document, struct hs_campaign *campaign)
{
    struct hs_model *model = &campaign->model;
    if (!collect_names(document, hs_document_find(document, HS_KEY_PARAMETERS), campaign) ||
        !collect_names(document, hs_document_find(document, HS_KEY_SWEPT_PARAMETERS), campaign))
        return false;
    qsort(model->parameter_names, model->parameter_count, sizeof(const char *), compare_names);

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
    return hs_check_task_count(document, campaign);
}
