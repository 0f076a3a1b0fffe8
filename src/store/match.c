#include "store/match.h"

#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "store/layout.h"

/* A value of one of the campaign's axes. */
struct entry {
    double value;
    size_t position;
};

struct hs_task_index {
    const struct hs_campaign *campaign;
    struct entry entries[]; /* axis after axis, and then the seeds; each is sorted */
};

/* Tasks are counted in C order over the axes and then the seeds. */
static const struct hs_axis *axis_or_seeds(const struct hs_campaign *campaign, size_t axis)
{
    return axis < campaign->axis_count ? &campaign->axes[axis] : &campaign->seeds;
}

static int by_value(const void *first, const void *second)
{
    const double a = ((const struct entry *)first)->value;
    const double b = ((const struct entry *)second)->value;
    return (a > b) - (a < b);
}

static size_t find_choice(int choice, const int *choices, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (choices[i] == choice)
            return i;
    return HS_NO_MATCH;
}

static size_t find_probe(double time, const struct hs_outputs *outputs)
{
    for (size_t i = 0; i < outputs->probe_count; i++)
        if (outputs->probe_times[i] == time)
            return i;
    return HS_NO_MATCH;
}

static size_t require(struct hs_match *match, size_t position, const char *kind, const char *name)
{
    if (position == HS_NO_MATCH && !match->lack[0])
        snprintf(match->lack, sizeof match->lack, "%s %s", kind, name);
    return position;
}

static bool is_in_order(const size_t *positions, size_t count, size_t old_count)
{
    for (size_t i = 0; i < count; i++)
        if (positions[i] != i)
            return false;
    return count == old_count;
}

static void match_rows(struct hs_match *match)
{
    const struct hs_outputs *old = match->old;
    const struct hs_outputs *now = match->now;
    for (size_t i = 0; i < now->coarse_count; i++)
        match->coarse[i] =
            require(match, find_choice(now->coarse[i], old->coarse, old->coarse_count),
                    "the coarse run", hs_coarse_names[now->coarse[i]]);
    for (size_t i = 0; i < now->rule_count; i++)
        match->rules[i] = require(match, find_choice(now->rules[i], old->rules, old->rule_count),
                                  "the rule", hs_rules[now->rules[i]].name);
    for (size_t i = 0; i < now->probe_count; i++)
        match->probes[i] =
            require(match, find_probe(now->probe_times[i], old),
                    "the moments at t =", hs_format_number(now->probe_times[i]).text);
    if (now->probe_count > 0 && now->moment_refine != old->moment_refine)
        require(match, HS_NO_MATCH,
                "the moments at refine =", hs_format_number((double)now->moment_refine).text);
    match->has_same_rows = is_in_order(match->coarse, now->coarse_count, old->coarse_count) &&
                           is_in_order(match->rules, now->rule_count, old->rule_count) &&
                           is_in_order(match->probes, now->probe_count, old->probe_count);
}

struct hs_match hs_match_outputs(const struct hs_campaign *old, const struct hs_campaign *now)
{
    struct hs_match match = {.old = &old->outputs, .now = &now->outputs};
    match_rows(&match);
    return match;
}

struct hs_task_index *hs_index_tasks(const struct hs_campaign *campaign, struct hs_error *error)
{
    size_t count = 0;
    for (size_t axis = 0; axis <= campaign->axis_count; axis++)
        count += axis_or_seeds(campaign, axis)->count;
    struct hs_task_index *index =
        hs_allocate(1, sizeof *index + count * sizeof(struct entry), error);
    if (!index)
        return NULL;
    index->campaign = campaign;
    struct entry *entries = index->entries;
    for (size_t axis = 0; axis <= campaign->axis_count; axis++) {
        const struct hs_axis *values = axis_or_seeds(campaign, axis);
        for (size_t i = 0; i < values->count; i++)
            entries[i] = (struct entry){values->values[i], i};
        qsort(entries, values->count, sizeof *entries, by_value);
        entries += values->count;
    }
    return index;
}

/* A parameter may be swept in one campaign and constant in the other, so this goes by the task. */
static double value_along(const struct hs_campaign *campaign, size_t axis,
                          const struct hs_task *task)
{
    const double fixed[HS_FIRST_PARAMETER_AXIS] = {
        [HS_AXIS_DT] = task->dt,
        [HS_AXIS_D] = task->d,
        [HS_AXIS_OMEGA_C] = task->omega_c,
        [HS_AXIS_EXPOSURE] = task->exposure,
        [HS_AXIS_SENSOR_NOISE] = task->sensor_noise,
    };
    if (axis < HS_FIRST_PARAMETER_AXIS)
        return fixed[axis];
    if (axis == campaign->axis_count)
        return (double)task->seed;
    const struct hs_model *model = &campaign->model;
    return task->parameters[hs_find_name(campaign->axes[axis].name, model->parameter_names,
                                         model->parameter_count)];
}

/* For tasks at the same place in the sweep. */
static bool same_beyond_axes(const struct hs_task *a, const struct hs_task *b)
{
    bool same = hs_same_bits(a->fine_step, b->fine_step) && a->refine == b->refine &&
                a->intervals == b->intervals;
    for (size_t i = 0; i < HS_MAX_PARAMETERS; i++)
        same = same && hs_same_bits(a->parameters[i], b->parameters[i]);
    return same;
}

size_t hs_find_task(const struct hs_task_index *index, const struct hs_task *task)
{
    const struct hs_campaign *campaign = index->campaign;
    const struct entry *entries = index->entries;
    size_t number = 0;
    for (size_t axis = 0; axis <= campaign->axis_count; axis++) {
        const size_t count = axis_or_seeds(campaign, axis)->count;
        const struct entry key = {value_along(campaign, axis, task), 0};
        const struct entry *found = bsearch(&key, entries, count, sizeof key, by_value);
        if (!found)
            return HS_NO_MATCH;
        number = number * count + found->position;
        entries += count;
    }
    const struct hs_task found = hs_campaign_task(campaign, number);
    return same_beyond_axes(task, &found) ? number : HS_NO_MATCH;
}

bool hs_match_path(const struct hs_match *match, size_t path)
{
    const struct hs_outputs *old = match->old;
    const struct hs_outputs *now = match->now;
    return path >= now->record_paths ||
           (path < old->record_paths && old->record_points == now->record_points);
}

size_t hs_match_row(const struct hs_match *match, enum hs_field field, size_t row)
{
    if (match->has_same_rows)
        return row;
    size_t indices[HS_MAX_INNER_DIMENSIONS];
    hs_row_indices(match->now, field, row, indices);
    size_t old_row = 0;
    for (int i = 0; i < hs_fields[field].inner_count; i++) {
        const enum hs_dimension dimension = hs_fields[field].inner[i];
        const size_t index = dimension == HS_DIM_COARSE  ? match->coarse[indices[i]]
                             : dimension == HS_DIM_RULE  ? match->rules[indices[i]]
                             : dimension == HS_DIM_PROBE ? match->probes[indices[i]]
                                                         : indices[i];
        old_row = old_row * hs_inner_extent(match->old, dimension) + index;
    }
    return old_row;
}
