#include "dispatch/compute.h"

#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "dispatch/speed.h"
#include "kernel/cost.h"

static const double BUNDLE_SHARE = 0.05; /* of the time limit, at most */

enum {
    COPIED_BLOCKS = 256 /* in a batch, at least */
};

_Static_assert(HS_LANES <= 32, "a set of a block's paths is 32 bits");

/* The real speed is measured only if, at a hundredth of the usual, it could change the bundles. */
static bool choose_bundles(struct hs_computation *computation, enum hs_isa isa,
                           struct hs_error *error)
{
    const struct hs_team *team = computation->team;
    struct hs_schedule *schedule = &computation->schedule;
    const double longest =
        fmin(HS_LONGEST_BUNDLE_SECONDS, BUNDLE_SHARE * (team->deadline - hs_now()));
    struct hs_speed speed = {HS_USUAL_SECONDS_PER_COST, 0};
    if (100 * speed.seconds_per_cost * hs_schedule_unit_cost(schedule, 0) > longest &&
        schedule->chunk_size > 1 && !hs_measure_speed(&speed, schedule, isa, 0.01, error))
        return false;
    computation->seconds_per_cost = speed.seconds_per_cost;
    hs_schedule_fit(schedule, team->world->size, longest / speed.seconds_per_cost);
    return true;
}

static bool equip(struct hs_computation *computation, const struct hs_campaign *campaign,
                  enum hs_isa isa, struct hs_error *error)
{
    const struct hs_block largest = {.path_count = HS_LANES};
    computation->campaign = campaign;
    computation->values =
        hs_allocate(hs_block_size(&campaign->outputs, &largest), sizeof(double), error);
    if (computation->values)
        computation->kernel = hs_kernel_create(&campaign->model, &campaign->outputs, isa, error);
    return computation->kernel && hs_schedule_create(&computation->schedule, campaign, error);
}

/* What the master tells the others, beside the campaign's text. */
struct briefing {
    size_t text_size, chunk_size;
    bool has_checks;
};

static bool take_briefing(struct hs_computation *computation, struct briefing briefing,
                          const char *text, enum hs_isa isa, struct hs_error *error)
{
    computation->copy = hs_campaign_parse(text, "the campaign", error);
    if (!computation->copy)
        return false;
    computation->copy->outputs.has_checks = briefing.has_checks;
    const bool ok = equip(computation, computation->copy, isa, error);
    computation->schedule.chunk_size = briefing.chunk_size;
    return ok;
}

bool hs_computation_open(struct hs_computation *computation, struct hs_team *team,
                         const struct hs_campaign *campaign, enum hs_isa isa,
                         struct hs_error *error)
{
    const struct hs_world *world = team->world;
    *computation = (struct hs_computation){.team = team};
    struct briefing briefing = {0};
    char *text = NULL;
    if (campaign && equip(computation, campaign, isa, error) &&
        choose_bundles(computation, isa, error))
        text = hs_campaign_text(campaign, error);
    if (text)
        briefing = (struct briefing){strlen(text) + 1, computation->schedule.chunk_size,
                                     campaign->outputs.has_checks};
    bool ok = hs_world_agree(world, !campaign || text, error);
    if (ok) {
        hs_world_share(world, &briefing, sizeof briefing);
        text = text ? text : hs_allocate(briefing.text_size, 1, error);
        ok = hs_world_agree(world, text != NULL, error);
    }
    if (ok) {
        hs_world_share(world, text, briefing.text_size);
        ok = hs_world_agree(
            world, campaign || take_briefing(computation, briefing, text, isa, error), error);
    }
    free(text);
    return ok;
}

void hs_computation_close(struct hs_computation *computation)
{
    hs_kernel_free(computation->kernel);
    hs_schedule_free(&computation->schedule);
    hs_campaign_free(computation->copy);
    free(computation->values);
}

/* What goes to the master ahead of a block's values. */
struct record {
    size_t task, first_path, path_count;
    uint64_t copied; /* the only paths that it has values for; 0 if it is whole */
};

static bool keep(struct hs_computation *computation, const struct hs_block *block, uint32_t copied,
                 struct hs_error *error)
{
    struct hs_totals *totals = &computation->team->totals;
    if (computation->inspect)
        return computation->inspect(computation->context, block, error);
    if (computation->writer && !copied)
        return hs_writer_add(computation->writer, block, error);
    if (computation->writer) {
        size_t added = 0;
        const bool ok = hs_writer_add_missing(computation->writer, block, copied, &added, error);
        totals->paths += added;
        totals->reused += added;
        return ok;
    }
    const struct record record = {block->task, block->first_path, block->path_count, copied};
    const size_t size = hs_block_size(&computation->campaign->outputs, block) * sizeof(double);
    return hs_team_send(computation->team, (struct hs_bytes){&record, sizeof record},
                        (struct hs_bytes){block->values, size}, error);
}

static bool receive(void *context, struct hs_bytes records, struct hs_error *error)
{
    struct hs_computation *computation = context;
    const char *end = (const char *)records.start + records.size;
    for (const struct record *record = records.start; (const char *)record < end;) {
        const struct hs_block block = {record->task, record->first_path, record->path_count,
                                       (double *)(record + 1)};
        if (!keep(computation, &block, (uint32_t)record->copied, error))
            return false;
        record = (const struct record *)(block.values +
                                         hs_block_size(&computation->campaign->outputs, &block));
    }
    return true;
}

static bool spend(void *context, double cost, struct hs_error *error)
{
    struct hs_team *team = ((struct hs_computation *)context)->team;
    team->totals.cost += cost;
    return hs_team_poll(team, error);
}

/* Paths that an older file has are taken from there, even where their block had to be computed. */
static bool take_computed(void *context, const struct hs_block *computed, struct hs_error *error)
{
    struct hs_computation *computation = context;
    struct hs_totals *totals = &computation->team->totals;
    struct hs_block block = *computed;
    if (computation->activity == HS_COPYING_AND_COMPUTING) {
        struct hs_reusable found;
        block.values =
            memcpy(computation->values, computed->values,
                   hs_block_size(&computation->campaign->outputs, &block) * sizeof(double));
        if (!hs_reuse_block(computation->reuse, &block, &found, error))
            return false;
        totals->reused += __builtin_popcount(found.sound);
    }
    totals->paths += block.path_count;
    return keep(computation, &block, 0, error);
}

/* Copies what it should of a block, and says whether the block must still be computed. */
static bool copy_block(struct hs_computation *computation, struct hs_block block, bool *is_needed,
                       struct hs_error *error)
{
    struct hs_totals *totals = &computation->team->totals;
    const bool only_copies = computation->activity == HS_COPYING;
    struct hs_reusable found;
    if (!hs_reuse_block(computation->reuse, &block, &found, error))
        return false;
    totals->damaged += __builtin_popcount(found.damaged);
    *is_needed = !only_copies && found.sound != hs_all_paths(block.path_count);
    if (*is_needed || !found.sound)
        return true;

    block.values = computation->values;
    const size_t size = hs_block_size(&computation->campaign->outputs, &block);
    for (size_t i = 0; i < size; i++)
        block.values[i] = NAN;
    if (!hs_reuse_block(computation->reuse, &block, &found, error))
        return false;
    /* The file may be live, and have changed since the first look. */
    if (found.sound != hs_all_paths(block.path_count) || only_copies)
        return !found.sound || keep(computation, &block, found.sound, error);
    totals->paths += block.path_count;
    totals->reused += block.path_count;
    return keep(computation, &block, 0, error);
}

/* Leaves in the bundle the tasks that must be computed. */
static bool copy_bundle(struct hs_computation *computation, struct hs_bundle *bundle,
                        double task_cost, struct hs_error *error)
{
    size_t kept = 0;
    for (size_t i = 0; i < bundle->task_count; i++) {
        const struct hs_block block = {bundle->numbers[i], bundle->first_path, bundle->path_count,
                                       NULL};
        bool is_needed = false;
        if (!copy_block(computation, block, &is_needed, error) ||
            !spend(computation, is_needed ? 0 : task_cost, error))
            return false;
        bundle->numbers[kept] = bundle->numbers[i];
        bundle->tasks[kept] = bundle->tasks[i];
        kept += is_needed;
    }
    bundle->task_count = kept;
    return true;
}

/* The time that other gauges count. */
static double other_seconds(struct hs_computation *computation)
{
    double *gauges = computation->team->gauges;
    if (computation->writer) {
        const struct hs_write_costs costs = hs_writer_costs(computation->writer);
        gauges[HS_WRITES] = (double)costs.writes;
        gauges[HS_WRITE_SECONDS] = costs.write_seconds;
        gauges[HS_SYNC_SECONDS] = costs.sync_seconds;
        gauges[HS_CHECKSUM_SECONDS] = costs.checksum_seconds;
        gauges[HS_BYTES] = (double)costs.bytes;
    }
    return gauges[HS_WRITE_SECONDS] + gauges[HS_SYNC_SECONDS] + gauges[HS_CHECKSUM_SECONDS] +
           gauges[HS_HAND_OUT_SECONDS] + gauges[HS_WAIT_SECONDS];
}

static bool work(void *context, struct hs_hand_out batch, const uint64_t *finished,
                 struct hs_error *error)
{
    struct hs_computation *computation = context;
    const struct hs_schedule *schedule = &computation->schedule;
    const struct hs_listener listener = {
        .context = computation, .take = take_computed, .go_on = spend};
    const bool copies =
        computation->activity == HS_COPYING || computation->activity == HS_COPYING_AND_COMPUTING;
    const double task_cost = batch.cost / (double)(batch.unit_count * schedule->chunk_size);
    const double start = hs_now() - other_seconds(computation);
    bool ok = true;
    for (size_t i = 0; ok && i < batch.unit_count; i++) {
        struct hs_bundle bundle;
        hs_schedule_bundle_without(schedule, batch.first_unit + i, finished ? finished[i] : 0,
                                   &bundle);
        ok = (!copies || copy_bundle(computation, &bundle, task_cost, error)) &&
             (!bundle.task_count || hs_kernel_run(computation->kernel, &bundle, &listener, error));
    }
    const double seconds = hs_now() - other_seconds(computation) - start;
    computation->team->gauges[HS_COMPUTE_SECONDS] += seconds;
    return ok;
}

static bool flush_if_due(void *context, struct hs_error *error)
{
    const struct hs_computation *computation = context;
    return !computation->writer || hs_writer_flush_if_due(computation->writer, error);
}

static bool flush(void *context, struct hs_error *error)
{
    struct hs_computation *computation = context;
    const bool ok = !computation->writer || hs_writer_flush(computation->writer, error);
    other_seconds(computation);
    return ok;
}

static bool next_batch(void *context, struct hs_hand_out *batch)
{
    return hs_queue_take(&((struct hs_computation *)context)->queue, batch);
}

static bool note_finished(void *context, struct hs_hand_out batch, uint64_t notes[HS_MAX_NOTES])
{
    const struct hs_schedule *schedule = &((const struct hs_computation *)context)->schedule;
    for (size_t i = 0; schedule->finished.bits && i < batch.unit_count; i++)
        notes[i] = hs_schedule_finished_tasks(schedule, batch.first_unit + i);
    return schedule->finished.bits != NULL;
}

struct hs_stage *hs_computation_stage(struct hs_computation *computation, enum hs_activity activity)
{
    const struct hs_world *world = computation->team->world;
    const struct hs_schedule *schedule = &computation->schedule;
    computation->activity = activity;
    if (world->rank == 0)
        computation->queue = hs_queue_start(schedule, world->size, computation->seconds_per_cost);
    if (activity == HS_COPYING)
        computation->queue.fewest_units = COPIED_BLOCKS / schedule->chunk_size;
    computation->stage = (struct hs_stage){.context = computation,
                                           .work = work,
                                           .poll = flush_if_due,
                                           .finish = flush,
                                           .next = next_batch,
                                           .annotate = note_finished,
                                           .receive = receive};
    return &computation->stage;
}
