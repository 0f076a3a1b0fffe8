/* Reads the keys, group by group. */
#include <string.h>
#include <strings.h>

#include "base/text.h"
#include "campaign/stages.h"
#include "config/read_axis.h"
#include "config/read_model.h"
#include "config/values.h"

static bool read_text(const struct hs_document *document, enum hs_key key,
                      struct hs_campaign *campaign, const char **text)
{
    const hs_setting *setting = hs_document_find(document, key);
    return !setting || hs_keep_text(document, setting, key, &campaign->pool, text);
}

static bool read_model(const struct hs_document *document, struct hs_campaign *campaign)
{
    return hs_read_model(document, &campaign->pool, &campaign->model, campaign->parameters) &&
           hs_keep_formula(document, hs_document_find(document, HS_KEY_T_END), HS_KEY_T_END,
                           &campaign->pool, &campaign->t_end_formula) &&
           (campaign->t_end_formula ||
            hs_refuse_missing(document, hs_document_find(document, HS_KEY_MODEL), HS_KEY_T_END));
}

static bool read_axis(const struct hs_document *document, enum hs_key key,
                      struct hs_campaign *campaign, struct hs_axis *axis)
{
    axis->name = hs_keys[key].name;
    if (key == HS_KEY_D && !hs_document_find(document, key) && !hs_campaign_uses(campaign, "d")) {
        axis->count = 1; /* its value comes with the parameters' */
        axis->values = hs_pool_allocate(&campaign->pool, 1, sizeof(double), document->error);
        return axis->values;
    }
    return hs_axis_read(document, hs_document_find(document, key), key, &campaign->pool, axis);
}

static bool read_sweep(const struct hs_document *document, struct hs_campaign *campaign)
{
    for (enum hs_key key = HS_KEY_DT; key <= HS_KEY_SENSOR_NOISE; key++)
        if (!read_axis(document, key, campaign, &campaign->axes[campaign->axis_count++]) ||
            !hs_check_task_count(document, campaign))
            return false;
    campaign->dt_is_range = hs_is_group(hs_document_find(document, HS_KEY_DT));
    return read_axis(document, HS_KEY_SEED, campaign, &campaign->seeds) &&
           hs_check_task_count(document, campaign) &&
           hs_read_size(document, HS_KEY_PATHS, &campaign->paths);
}

static bool read_reference(const struct hs_document *document, struct hs_campaign *campaign)
{
    if (!hs_document_find(document, HS_KEY_STEP))
        return hs_read_integer(document, HS_KEY_REFINE, &campaign->refine);
    if (hs_document_find(document, HS_KEY_REFINE))
        return HS_REFUSE_KEY(document, HS_KEY_STEP, "reference has both refine and step; keep one");
    return hs_read_number(document, HS_KEY_STEP, &campaign->reference_step);
}

static bool read_methods(const struct hs_document *document, struct hs_model *model)
{
    const hs_setting *setting = hs_document_find(document, HS_KEY_GENERATOR);
    const char *name = hs_text_if_any(setting);
    if (name && strcasecmp(name, "lfg") == 0)
        return HS_REFUSE_VALUE(document, setting,
                               "SPRNG's LFG has one seed for the whole process, and its seeds give "
                               "nearly the same numbers; use \"mlfg\"");
    int generator = 0;
    int integrator = 0;
    int normals = 0;
    if (!hs_setting_choice(document, setting, hs_generator_names, HS_GENERATOR_COUNT, &generator) ||
        !hs_setting_choice(document, hs_document_find(document, HS_KEY_INTEGRATOR),
                           hs_integrator_names, HS_INTEGRATOR_COUNT, &integrator) ||
        !hs_setting_choice(document, hs_document_find(document, HS_KEY_NORMALS), hs_normals_names,
                           HS_NORMALS_COUNT, &normals))
        return false;
    model->generator = generator;
    model->normals = normals;
    model->integrator = integrator;
    return true;
}

/* Some of the names, in the user's order; all of them by default. Gives how many, or 0. */
static size_t read_choices(const struct hs_document *document, enum hs_key key,
                           const char *const *names, size_t name_count, int *choices)
{
    const hs_setting *setting = hs_document_find(document, key);
    const size_t count = setting ? hs_element_count(setting) : name_count;
    if (count == 0)
        return HS_REFUSE_VALUE(document, setting,
                               "name at least one, or leave the key out for all");
    for (size_t i = 0; i < count; i++) {
        int choice = (int)i;
        if (setting &&
            !hs_setting_choice(document, hs_element(setting, i), names, name_count, &choice))
            return 0;
        for (size_t j = 0; j < i; j++)
            if (choices[j] == choice)
                return HS_REFUSE_KEY(document, key, "%s holds \"%s\" twice; give each name once",
                                     hs_keys[key].name, names[choice]);
        choices[i] = choice;
    }
    return count;
}

/* A stored campaign names what its pilot chose. Any other leaves to a pilot what it leaves out. */
static bool read_precision(const struct hs_document *document, struct hs_campaign *campaign)
{
    const char *const names[] = {hs_keys[HS_KEY_PATHS].name, hs_keys[HS_KEY_REFERENCE].name};
    const bool is_given[] = {hs_document_find(document, HS_KEY_PATHS),
                             hs_document_find(document, HS_KEY_REFINE) ||
                                 hs_document_find(document, HS_KEY_STEP)};
    bool *const chooses[] = {&campaign->chooses_paths, &campaign->chooses_reference};
    if (!hs_read_number(document, HS_KEY_PRECISION, &campaign->precision))
        return false;
    int choices[HS_COUNT(names) + 1];
    size_t count = 0;
    if (hs_document_find(document, HS_KEY_CHOSEN)) {
        count = read_choices(document, HS_KEY_CHOSEN, names, HS_COUNT(names), choices);
        if (count == 0)
            return false;
    }
    campaign->is_open = campaign->precision > 0 && !(is_given[0] && is_given[1]);
    if (campaign->is_open) {
        campaign->chooses_paths = !is_given[0];
        campaign->chooses_reference = !is_given[1];
        /* Until the pilot has run, the values that break the fewest limits. */
        campaign->refine = is_given[1] ? campaign->refine : 2;
        campaign->paths = is_given[0] ? campaign->paths : 1;
    } else if (campaign->precision > 0) {
        for (size_t i = 0; i < count; i++)
            *chooses[choices[i]] = true;
    }
    return true;
}

static bool read_rules(const struct hs_document *document, struct hs_outputs *outputs)
{
    const char *names[HS_RULE_COUNT];
    for (size_t i = 0; i < HS_RULE_COUNT; i++)
        names[i] = hs_rules[i].name;
    const size_t offered =
        hs_document_find(document, HS_KEY_RULES) ? HS_RULE_COUNT : HS_DEFAULT_RULE_COUNT;
    outputs->rule_count = read_choices(document, HS_KEY_RULES, names, offered, outputs->rules);
    if (outputs->rule_count > 0)
        outputs->coarse_count = read_choices(document, HS_KEY_COARSE, hs_coarse_names,
                                             HS_COARSE_COUNT, outputs->coarse);
    return outputs->coarse_count > 0;
}

static bool read_record(const struct hs_document *document, struct hs_campaign *campaign)
{
    size_t paths = 0;
    size_t points = 0;
    if (!hs_document_find(document, HS_KEY_RECORD))
        return true;
    if (!hs_read_size(document, HS_KEY_RECORD_PATHS, &paths) ||
        !hs_read_size(document, HS_KEY_RECORD_POINTS, &points))
        return false;
    if (paths > campaign->paths && !(campaign->is_open && campaign->chooses_paths))
        paths = campaign->paths;
    campaign->outputs.record_paths = paths;
    campaign->outputs.record_points = paths ? points : 0;
    return paths * points <= HS_MAX_TRACE_SAMPLES ||
           HS_REFUSE_KEY(document, HS_KEY_RECORD,
                         "record has %zu paths of %zu points; paths times points may be at most %d",
                         paths, points, HS_MAX_TRACE_SAMPLES);
}

static bool read_moments(const struct hs_document *document, struct hs_campaign *campaign)
{
    struct hs_outputs *outputs = &campaign->outputs;
    const hs_setting *listed = hs_document_find(document, HS_KEY_MOMENT_TIMES);
    if (!hs_document_find(document, HS_KEY_MOMENTS) || (listed && hs_element_count(listed) == 0))
        return true;
    struct hs_axis times = {0};
    if (!read_axis(document, HS_KEY_MOMENT_TIMES, campaign, &times))
        return false;
    if (times.count > HS_MAX_PROBES)
        return HS_REFUSE_KEY(document, HS_KEY_MOMENT_TIMES,
                             "moments.times has %zu values; it may have at most %d", times.count,
                             HS_MAX_PROBES);
    hs_axis_sort(&times);
    outputs->probe_count = times.count;
    memcpy(outputs->probe_times, times.values, times.count * sizeof *times.values);
    return hs_read_integer(document, HS_KEY_MOMENT_REFINE, &outputs->moment_refine);
}

static bool read_modules(const struct hs_document *document, struct hs_campaign *campaign)
{
    struct hs_slurm *slurm = &campaign->slurm;
    const hs_setting *setting = hs_document_find(document, HS_KEY_MODULES);
    if (!setting)
        return true;
    slurm->module_count = hs_element_count(setting);
    slurm->modules = hs_pool_allocate(&campaign->pool, slurm->module_count, sizeof *slurm->modules,
                                      document->error);
    for (size_t i = 0; slurm->modules && i < slurm->module_count; i++)
        if (!hs_keep_text(document, hs_element(setting, i), HS_KEY_MODULES, &campaign->pool,
                          &slurm->modules[i]))
            return false;
    return slurm->modules;
}

static bool read_time_limit(const struct hs_document *document, struct hs_campaign *campaign)
{
    double seconds = 0;
    if (!read_text(document, HS_KEY_TIME, campaign, &campaign->slurm.time))
        return false;
    return !campaign->slurm.time || hs_parse_slurm_time(campaign->slurm.time, &seconds) ||
           HS_REFUSE_VALUE(document, hs_document_find(document, HS_KEY_TIME),
                           "it must be a time limit, such as \"90\" (minutes), \"12:00:00\" or "
                           "\"2-00:00:00\"");
}

static bool read_slurm(const struct hs_document *document, struct hs_campaign *campaign)
{
    struct hs_slurm *slurm = &campaign->slurm;
    return read_text(document, HS_KEY_PARTITION, campaign, &slurm->partition) &&
           read_text(document, HS_KEY_ACCOUNT, campaign, &slurm->account) &&
           read_time_limit(document, campaign) &&
           read_text(document, HS_KEY_LAUNCHER, campaign, &slurm->launcher) &&
           hs_read_integer(document, HS_KEY_NODES, &slurm->nodes) &&
           hs_read_integer(document, HS_KEY_RANKS, &slurm->ranks) &&
           read_modules(document, campaign);
}

bool hs_read_settings(const struct hs_document *document, struct hs_campaign *campaign)
{
    return read_model(document, campaign) && read_sweep(document, campaign) &&
           read_reference(document, campaign) && read_precision(document, campaign) &&
           read_methods(document, &campaign->model) && read_rules(document, &campaign->outputs) &&
           read_record(document, campaign) && read_moments(document, campaign) &&
           read_slurm(document, campaign);
}
