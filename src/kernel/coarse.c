#include "kernel/coarse.h"

static struct hs_sample sample_at(const struct hs_trail *trail, int n)
{
    return (struct hs_sample){&trail->x[n], &trail->x[n], &trail->work[n]};
}

/* At refine = 2, integrating anew gives the fine path again. */
static struct hs_recorder **source_of(struct hs_coarse_runs *runs, const struct hs_task *task,
                                      int coarse)
{
    if (coarse == HS_SAMPLED)
        return hs_has_sensor(task) ? &runs->sensed : &runs->plain;
    return task->refine > 2 ? &runs->integrated : &runs->plain;
}

bool hs_coarse_start(struct hs_coarse_runs *runs, struct hs_job *job, const struct hs_task *task,
                     const struct hs_walker *fine, const struct hs_block *block)
{
    hs_coarse_close(runs);
    runs->stages = job->stages;
    runs->spacing = runs->next_sample = task->refine / 2;
    for (size_t row = 0; row < job->outputs->coarse_count; row++) {
        struct hs_recorder **recorder = source_of(runs, task, job->outputs->coarse[row]);
        if (!*recorder) {
            *recorder = &runs->recorders[row];
            hs_recorder_start(*recorder, job, task, fine->potential, block);
        }
        (*recorder)->fills[row] = true;
    }

    runs->pending = (struct hs_kick){0};
    runs->ledger = (struct hs_ledger){0};
    runs->walker = *fine;
    hs_walker_prepare(&runs->walker, task, task->dt / 2, task->fine_step);
    const struct hs_sample first = {&fine->x, &fine->x, &runs->ledger.work};
    if (runs->plain)
        hs_recorder_feed(runs->plain, first, 1, 1);
    if (runs->integrated)
        hs_recorder_feed(runs->integrated, first, 1, 1);
    if (runs->sensed)
        runs->sensor = hs_sensor_create(job, task);
    return !runs->sensed || runs->sensor;
}

static void find_totals(const struct hs_stages *stages, struct hs_stretch *stretch, bool all)
{
    if (all ? stretch->has_all_totals : stretch->has_last_total)
        return;
    stages->total_kicks(stretch->kicks, stretch->totals, all);
    stretch->has_last_total = true;
    stretch->has_all_totals = all;
}

/* Takes the coarse steps that end within the block: at `end`, and then every `stride`. */
static void integrate(struct hs_coarse_runs *runs, struct hs_stretch *stretch, int end, int count,
                      int stride)
{
    const struct hs_stages *stages = runs->stages;
    const struct hs_kick *none = &stretch->totals[0];
    stages->join_kicks(&stretch->coarse_kicks[0], &runs->pending, stretch->totals, 0, end);
    for (int n = 1; n < count; n++, end += stride)
        stages->join_kicks(&stretch->coarse_kicks[n], none, stretch->totals, end, end + stride);
    stages->join_kicks(&runs->pending, none, stretch->totals, end, HS_BLOCK_STEPS);

    struct hs_trail *trail = &stretch->coarse_trail;
    stages->walk(&runs->walker, stretch->coarse_kicks, count, trail);
    if (runs->walker.potential->is_driven)
        stages->account(&runs->walker, trail, count, &runs->ledger);
    hs_recorder_feed(runs->integrated, sample_at(trail, 1), count, 1);
}

static void retire(struct hs_recorder **recorder)
{
    if (*recorder && hs_recorder_is_done(*recorder))
        *recorder = NULL;
}

void hs_coarse_follow(struct hs_coarse_runs *runs, struct hs_stretch *stretch)
{
    if (runs->sensed) {
        hs_sensor_follow(runs->sensor, &stretch->trail, runs->sensed);
        retire(&runs->sensed);
    }
    const int64_t ahead = runs->next_sample - stretch->trail.first_step;
    if (runs->integrated)
        find_totals(runs->stages, stretch, ahead <= HS_BLOCK_STEPS);
    if (ahead > HS_BLOCK_STEPS) {
        if (runs->integrated)
            runs->stages->join_kicks(&runs->pending, &runs->pending, stretch->totals, 0,
                                     HS_BLOCK_STEPS);
        return;
    }

    const int stride = runs->spacing < HS_BLOCK_STEPS ? (int)runs->spacing : HS_BLOCK_STEPS;
    const int count = 1 + (HS_BLOCK_STEPS - (int)ahead) / stride;
    runs->next_sample += count * runs->spacing;
    if (runs->plain)
        hs_recorder_feed(runs->plain, sample_at(&stretch->trail, (int)ahead), count, stride);
    if (runs->integrated)
        integrate(runs, stretch, (int)ahead, count, stride);
    retire(&runs->plain);
    retire(&runs->integrated);
}

void hs_coarse_close(struct hs_coarse_runs *runs)
{
    hs_sensor_free(runs->sensor);
    runs->sensor = NULL;
    runs->plain = runs->sensed = runs->integrated = NULL;
}
