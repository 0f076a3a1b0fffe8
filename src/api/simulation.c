/* A campaign's tasks, run one at a time in the caller's thread. */
#include <stdlib.h>

#include "api/caller.h"
#include "api/result.h"
#include "base/text.h"
#include "kernel/bundle.h"
#include "precision/precision.h"

struct hs_simulation {
    struct hs_campaign *campaign;
    struct hs_kernel *kernel;
};

void hs_simulation_free(struct hs_simulation *simulation)
{
    if (!simulation)
        return;
    hs_kernel_free(simulation->kernel);
    hs_campaign_free(simulation->campaign);
    free(simulation);
}

static struct hs_simulation *create(const char *source, bool is_path, struct hs_error *error)
{
    struct hs_locale_swap swap;
    if (!source) {
        hs_error_set(error, HS_BAD_INPUT, "the campaign is NULL");
        return NULL;
    }
    struct hs_simulation *simulation = hs_allocate(1, sizeof *simulation, error);
    if (simulation && hs_enter_plain_locale(&swap, error)) {
        struct hs_campaign *campaign = is_path ? hs_campaign_load(source, NULL, 0, error)
                                               : hs_campaign_load_text(source, "campaign", error);
        simulation->campaign = campaign;
        if (campaign && hs_meet_precision(campaign, (struct hs_precision_options){0}, error))
            simulation->kernel =
                hs_kernel_create(&campaign->model, &campaign->outputs, HS_ISA_AUTO, error);
        hs_leave_plain_locale(swap);
        if (simulation->kernel)
            return simulation;
    }
    hs_simulation_free(simulation);
    return NULL;
}

struct hs_simulation *hs_simulation_from_file(const char *path, struct hs_error *error)
{
    return create(path, true, HS_OR_SPARE(error));
}

struct hs_simulation *hs_simulation_from_text(const char *text, struct hs_error *error)
{
    return create(text, false, HS_OR_SPARE(error));
}

const char *hs_simulation_warning(const struct hs_simulation *simulation, size_t index)
{
    const bool exists = simulation && index < simulation->campaign->warning_count;
    return exists ? simulation->campaign->warnings[index] : NULL;
}

size_t hs_simulation_task_count(const struct hs_simulation *simulation)
{
    return simulation ? hs_campaign_task_count(simulation->campaign) : 0;
}

static bool check_task(const struct hs_simulation *simulation, size_t task, struct hs_error *error)
{
    const size_t count = hs_simulation_task_count(simulation);
    if (!simulation)
        return HS_REFUSE(error, "the simulation is NULL");
    return task < count ||
           HS_REFUSE(error, "there is no task %zu; the tasks are 0 to %zu", task, count - 1);
}

bool hs_simulation_axis(const struct hs_simulation *simulation, size_t task, const char *name,
                        double *value, struct hs_error *error)
{
    error = HS_OR_SPARE(error);
    if (!check_task(simulation, task, error))
        return false;
    const struct hs_campaign *campaign = simulation->campaign;
    const char *names[HS_MAX_AXES + 1];
    double values[HS_MAX_AXES + 1];
    size_t positions[HS_MAX_AXES];
    hs_campaign_point(campaign, task / campaign->seeds.count, positions);
    size_t count = 0;
    for (; count < campaign->axis_count; count++) {
        names[count] = campaign->axes[count].name;
        values[count] = campaign->axes[count].values[positions[count]];
    }
    names[count] = campaign->seeds.name;
    values[count++] = campaign->seeds.values[task % campaign->seeds.count];

    const int axis = name ? hs_find_name(name, names, count) : -1;
    char list[1024];
    if (axis < 0)
        return HS_REFUSE(error, "there is no axis '%s'; the axes are %s", name ? name : "NULL",
                         hs_join_names(list, sizeof list, names, count));
    if (value)
        *value = values[axis];
    return true;
}

static bool take(void *result, const struct hs_block *block, struct hs_error *error)
{
    (void)error;
    hs_result_take(result, block);
    return true;
}

static bool run_paths(struct hs_simulation *simulation, size_t task, struct hs_result *result,
                      struct hs_error *error)
{
    const size_t paths = simulation->campaign->paths;
    const struct hs_listener listener = {.context = result, .take = take};
    struct hs_bundle bundle = {.task_count = 1,
                               .numbers = {task},
                               .tasks = {hs_campaign_task(simulation->campaign, task)}};
    for (; bundle.first_path < paths; bundle.first_path += HS_LANES) {
        const size_t left = paths - bundle.first_path;
        bundle.path_count = left < HS_LANES ? left : HS_LANES;
        if (!hs_kernel_run(simulation->kernel, &bundle, &listener, error))
            return false;
    }
    return hs_result_judge(result, &simulation->campaign->model, bundle.tasks, error);
}

struct hs_result *hs_simulation_run(struct hs_simulation *simulation, size_t task,
                                    struct hs_error *error)
{
    error = HS_OR_SPARE(error);
    struct hs_locale_swap swap;
    if (!check_task(simulation, task, error) || !hs_enter_plain_locale(&swap, error))
        return NULL;
    const struct hs_campaign *campaign = simulation->campaign;
    struct hs_result *result = hs_result_create(&campaign->outputs, campaign->paths, error);
    const bool ok = result && run_paths(simulation, task, result, error);
    hs_leave_plain_locale(swap);
    if (ok)
        return result;
    hs_result_free(result);
    return NULL;
}
