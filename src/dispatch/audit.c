#include "dispatch/audit.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "dispatch/schedule.h"

struct auditor {
    struct hs_audit *audit;
    const struct hs_store *store;
    const struct hs_campaign *campaign;
    struct hs_kernel *kernel;
    struct hs_bundle bundle;
    uint8_t chosen[HS_MAX_BUNDLE_TASKS][HS_LANES]; /* of the bundle's paths */
    double *stored;
    size_t credit; /* a path is chosen whenever this reaches the number finished */
};

static uint64_t bits_of(double value)
{
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    return bits;
}

static struct hs_word name_index(const struct hs_outputs *outputs, enum hs_dimension dimension,
                                 size_t index)
{
    struct hs_word word;
    const char *label = hs_inner_label(outputs, dimension, index);
    if (label)
        snprintf(word.text, sizeof word.text, "%s", label);
    else
        snprintf(word.text, sizeof word.text, "%zu", index);
    return word;
}

static void name_value(struct hs_difference *difference, const struct hs_outputs *outputs,
                       const struct hs_block *block, enum hs_field field, size_t position)
{
    const struct hs_field_info *info = &hs_fields[field];
    const size_t width = hs_block_width(outputs, block, field);
    size_t indices[HS_MAX_INNER_DIMENSIONS];
    hs_row_indices(outputs, field, position / width, indices);
    char *name = difference->name;
    const size_t size = sizeof difference->name;
    size_t length = (size_t)snprintf(name, size, "%s[task %zu", info->name, block->task);
    for (int i = 0; i < info->inner_count; i++)
        length += (size_t)snprintf(name + length, size - length, ", %s %s",
                                   hs_dimension_names[info->inner[i]],
                                   name_index(outputs, info->inner[i], indices[i]).text);
    snprintf(name + length, size - length, ", path %zu]", block->first_path + position % width);
}

static bool compare(void *context, const struct hs_block *computed, struct hs_error *error)
{
    const struct auditor *auditor = context;
    const struct hs_outputs *outputs = &auditor->campaign->outputs;
    struct hs_block stored = *computed;
    stored.values = auditor->stored;
    if (!hs_store_read_block(auditor->store, &stored, error))
        return false;
    size_t member = 0;
    while (auditor->bundle.numbers[member] != computed->task)
        member++;

    for (enum hs_field field = 0; field < HS_FIELD_COUNT; field++) {
        const size_t width = hs_block_width(outputs, computed, field);
        const size_t count = width * hs_field_rows(outputs, field);
        const double *old = hs_block_field(outputs, &stored, field);
        const double *new = hs_block_field(outputs, computed, field);
        for (size_t i = 0; i < count; i++)
            if (auditor->chosen[member][i % width] && bits_of(old[i]) != bits_of(new[i])) {
                struct hs_difference difference = {.stored = old[i], .computed = new[i]};
                name_value(&difference, outputs, computed, field, i);
                auditor->audit->found(auditor->audit->context, &difference);
            }
    }
    return true;
}

/* Keeps those of the bundle's tasks that have a chosen path. */
static bool choose(struct auditor *auditor, struct hs_error *error)
{
    struct hs_audit *audit = auditor->audit;
    struct hs_bundle *bundle = &auditor->bundle;
    size_t kept = 0;
    for (size_t i = 0; i < bundle->task_count; i++) {
        uint8_t *chosen = auditor->chosen[kept];
        const struct hs_region row = {bundle->numbers[i], 1, bundle->first_path,
                                      bundle->path_count};
        if (!hs_store_read_done(auditor->store, row, chosen, error))
            return false;
        const size_t checked_before = audit->checked;
        for (size_t lane = 0; lane < bundle->path_count; lane++) {
            auditor->credit += chosen[lane] ? audit->sample : 0;
            chosen[lane] = auditor->credit >= audit->finished;
            auditor->credit -= chosen[lane] ? audit->finished : 0;
            audit->checked += chosen[lane];
        }
        bundle->numbers[kept] = bundle->numbers[i];
        bundle->tasks[kept] = bundle->tasks[i];
        kept += audit->checked > checked_before;
    }
    bundle->task_count = kept;
    return true;
}

static bool check_units(struct auditor *auditor, const struct hs_schedule *schedule,
                        struct hs_error *error)
{
    struct hs_audit *audit = auditor->audit;
    const struct hs_listener listener = {.context = auditor, .take = compare};
    if (audit->sample > audit->finished)
        audit->sample = audit->finished;
    auditor->credit = (audit->finished - audit->sample) / 2;
    const size_t units = hs_schedule_unit_count(schedule);
    for (size_t unit = 0; unit < units && audit->checked < audit->sample; unit++) {
        hs_schedule_bundle(schedule, unit, &auditor->bundle);
        if (!choose(auditor, error) ||
            (auditor->bundle.task_count &&
             !hs_kernel_run(auditor->kernel, &auditor->bundle, &listener, error)))
            return false;
    }
    return true;
}

bool hs_audit_run(struct hs_audit *audit, const struct hs_store *store, struct hs_error *error)
{
    const struct hs_campaign *campaign = hs_store_campaign(store);
    const struct hs_block largest = {.path_count = HS_LANES};
    struct auditor auditor = {.audit = audit, .store = store, .campaign = campaign};
    auditor.kernel = hs_kernel_create(&campaign->model, &campaign->outputs, audit->isa, error);
    auditor.stored =
        hs_allocate(hs_block_size(&campaign->outputs, &largest), sizeof(double), error);
    struct hs_schedule schedule;
    const bool ok = hs_schedule_create(&schedule, campaign, error) && auditor.kernel &&
                    auditor.stored && check_units(&auditor, &schedule, error);
    hs_schedule_free(&schedule);
    hs_kernel_free(auditor.kernel);
    free(auditor.stored);
    return ok;
}
