#include "kernel/coarse.h"

#include <string.h>

/* Feeds `count` states of a trail as they are, from the first on and `stride` apart. */
static void feed(struct hs_recorder *recorder, const struct hs_trail *trail, int first, int count,
                 int stride)
{
    for (int i = 0; i < count; i++) {
        const struct hs_row *state = HS_STATE_AT(trail, first + i * stride);
        hs_recorder_feed(recorder, (struct hs_sample){state, state});
    }
}

/* At refine = 2, integrating anew gives the fine path again; but only a simulation knows the
 * velocities. */
static struct hs_recorder **source_of(struct hs_coarse_runs *runs, const struct hs_task *task,
                                      const struct hs_system *system, int coarse)
{
    if (coarse == HS_SAMPLED)
        return hs_has_sensor(task) ? &runs->sensed : &runs->plain;
    return task->refine > 2 || system->has_inertia ? &runs->integrated : &runs->plain;
}

static bool start_integrating(struct hs_coarse_runs *runs, struct hs_job *job,
                              const struct hs_task *task, const struct hs_walker *fine)
{
    memset(runs->pending, 0, runs->coordinate_count * sizeof *runs->pending);
    hs_walker_copy(&runs->walker, fine);
    if (!hs_walker_prepare(&runs->walker, job, task,
                           (struct hs_step_request){task->dt / 2, task->fine_step, false}))
        return false;
    runs->walker.skips_heat = !fine->system->is_driven;
    runs->integrated->observer.sees_velocity = true;
    hs_recorder_feed(runs->integrated, (struct hs_sample){fine->state, fine->state});
    return true;
}

bool hs_coarse_start(struct hs_coarse_runs *runs, struct hs_job *job, const struct hs_task *task,
                     const struct hs_walker *fine, const struct hs_reference *reference)
{
    hs_coarse_close(runs);
    runs->stages = job->stages;
    runs->coordinate_count = hs_coordinate_count(job->model);
    runs->spacing = runs->next_sample = task->refine / 2;
    for (size_t row = 0; row < job->outputs->coarse_count; row++) {
        struct hs_recorder **recorder =
            source_of(runs, task, fine->system, job->outputs->coarse[row]);
        if (!*recorder) {
            *recorder = &runs->recorders[row];
            if (!hs_recorder_start(*recorder, job, task, fine->system, reference))
                return false;
        }
        (*recorder)->fills[row] = true;
    }

    if (runs->plain)
        hs_recorder_feed(runs->plain, (struct hs_sample){fine->state, fine->state});
    if (runs->integrated && !start_integrating(runs, job, task, fine))
        return false;
    if (runs->sensed)
        runs->sensor = hs_sensor_create(job, task);
    return !runs->sensed || runs->sensor;
}

static void find_totals(const struct hs_coarse_runs *runs, struct hs_stretch *stretch, bool all)
{
    if (all ? stretch->has_all_totals : stretch->has_last_total)
        return;
    for (size_t c = 0; c < runs->coordinate_count; c++)
        runs->stages->total_kicks(&stretch->kicks.of[c * HS_BLOCK_STEPS], stretch->totals[c], all);
    stretch->has_last_total = true;
    stretch->has_all_totals = all;
}

/* Takes the coarse steps that end within the block: at `first`, and then every `stride`. */
static void integrate(struct hs_coarse_runs *runs, struct hs_stretch *stretch, int first, int count,
                      int stride)
{
    const struct hs_stages *stages = runs->stages;
    for (size_t c = 0; c < runs->coordinate_count; c++) {
        const struct hs_kick *totals = stretch->totals[c];
        const struct hs_kick *none = &totals[0];
        struct hs_kick *kicks = &stretch->coarse_kicks.of[c * HS_BLOCK_STEPS];
        int end = first;
        stages->join_kicks(&kicks[0], &runs->pending[c], totals, 0, end);
        for (int n = 1; n < count; n++, end += stride)
            stages->join_kicks(&kicks[n], none, totals, end, end + stride);
        stages->join_kicks(&runs->pending[c], none, totals, end, HS_BLOCK_STEPS);
    }
    hs_walk(&runs->walker, stretch->coarse_kicks.of, count, &stretch->coarse_trail);
    feed(runs->integrated, &stretch->coarse_trail, 1, count, 1);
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
        find_totals(runs, stretch, ahead <= HS_BLOCK_STEPS);
    if (ahead > HS_BLOCK_STEPS) {
        for (size_t c = 0; runs->integrated && c < runs->coordinate_count; c++)
            runs->stages->join_kicks(&runs->pending[c], &runs->pending[c], stretch->totals[c], 0,
                                     HS_BLOCK_STEPS);
        return;
    }

    const int stride = runs->spacing < HS_BLOCK_STEPS ? (int)runs->spacing : HS_BLOCK_STEPS;
    const int count = 1 + (HS_BLOCK_STEPS - (int)ahead) / stride;
    runs->next_sample += count * runs->spacing;
    if (runs->plain)
        feed(runs->plain, &stretch->trail, (int)ahead, count, stride);
    if (runs->integrated)
        integrate(runs, stretch, (int)ahead, count, stride);
    retire(&runs->plain);
    retire(&runs->integrated);
}

void hs_coarse_close(struct hs_coarse_runs *runs)
{
    hs_sensor_free(runs->sensor);
    hs_walker_close(&runs->walker);
    for (size_t row = 0; row < HS_COARSE_COUNT; row++)
        hs_recorder_close(&runs->recorders[row]);
    runs->sensor = NULL;
    runs->plain = runs->sensed = runs->integrated = NULL;
}
