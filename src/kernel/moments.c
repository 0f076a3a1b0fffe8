#include "kernel/moments.h"

#include <stdlib.h>

#include "kernel/cost.h"
#include "kernel/recorder.h"

/* A walker with noise of its own. */
struct wanderer {
    struct hs_walker walker;
    struct hs_streams streams;
    struct hs_kick kicks[HS_BLOCK_STEPS];
    struct hs_trail trail;
    int kicks_left;
};

struct study {
    struct wanderer approach, interval;
    struct hs_row middle;
    struct hs_row sums[HS_MOMENT_COUNT]; /* of s dx and s^2 dx, with s the time since the probe */
};

/* Takes at least one step towards `goal`, and leaves them in the trail. */
static bool wander(struct hs_job *job, struct wanderer *wanderer, int64_t goal)
{
    if (wanderer->kicks_left == 0) {
        job->stages->draw_kicks(&wanderer->streams, wanderer->kicks);
        wanderer->kicks_left = HS_BLOCK_STEPS;
    }
    const int64_t wanted = goal - wanderer->walker.steps_taken;
    const int count = wanted < wanderer->kicks_left ? (int)wanted : wanderer->kicks_left;
    job->stages->walk(&wanderer->walker, &wanderer->kicks[HS_BLOCK_STEPS - wanderer->kicks_left],
                      count, &wanderer->trail);
    wanderer->kicks_left -= count;
    return hs_job_spend(job, count * (1 + HS_NOISE_COST));
}

static void add_trail(const struct hs_stages *stages, struct study *study, int64_t origin)
{
    const struct hs_trail *trail = &study->interval.trail;
    double weights[HS_MOMENT_COUNT][HS_BLOCK_STEPS + 1] = {{0}};
    for (int n = 0; n < trail->step_count; n++) {
        const double s =
            ((double)(trail->first_step + n - origin) + 0.5) * study->interval.walker.step;
        const double powers[HS_MOMENT_COUNT] = {s, s * s};
        for (int m = 0; m < HS_MOMENT_COUNT; m++) {
            weights[m][n] -= powers[m];
            weights[m][n + 1] = powers[m];
        }
    }
    for (int m = 0; m < HS_MOMENT_COUNT; m++)
        stages->blend(&study->sums[m], trail->x, weights[m], trail->step_count + 1);
}

static bool cross_interval(struct hs_job *job, struct study *study, const struct hs_task *task)
{
    const int64_t refine = job->outputs->moment_refine;
    const int64_t origin = study->approach.walker.steps_taken * refine;
    struct wanderer *fine = &study->interval;
    fine->walker = study->approach.walker;
    hs_walker_prepare(&fine->walker, task, task->dt / (double)refine, task->dt / (double)refine);
    fine->walker.steps_taken = origin;
    fine->kicks_left = 0;
    study->sums[0] = study->sums[1] = (struct hs_row){{0}};
    if (!hs_job_open_streams(job, &fine->streams, HS_FOR_MOMENT_INTERVAL))
        return false;
    for (int64_t goal = origin + refine / 2; goal <= origin + refine; goal += refine / 2) {
        study->middle = fine->walker.x;
        while (fine->walker.steps_taken < goal) {
            if (!wander(job, fine, goal))
                return false;
            add_trail(job->stages, study, origin);
        }
    }
    return true;
}

/* With t^k expanded about the probe's time, the terms that the two sides share cancel exactly. */
static void keep_errors(const struct hs_job *job, const struct study *study, size_t probe,
                        const struct hs_block *block)
{
    const double dt = study->approach.walker.step;
    const double t = (double)study->approach.walker.steps_taken * dt;
    struct hs_row errors[HS_MOMENT_COUNT];
    bool sound[HS_LANES];
    for (size_t lane = 0; lane < HS_LANES; lane++) {
        const double x = study->approach.walker.x.lane[lane];
        const double m = study->middle.lane[lane];
        const double y = study->interval.walker.x.lane[lane];
        const double first = study->sums[0].lane[lane];
        const double second = study->sums[1].lane[lane];
        const double first_error = first - dt * (y - (x + y + 4 * m) / 6);
        const double second_error = second - dt * dt * (y - (y + 2 * m) / 3);
        errors[0].lane[lane] = fabs(first_error / (t * (y - x) + first));
        errors[1].lane[lane] =
            fabs((2 * t * first_error + second_error) / (t * t * (y - x) + 2 * t * first + second));
        sound[lane] = fabs(y) < HS_ESCAPE_DISTANCE;
    }
    for (size_t m = 0; m < HS_MOMENT_COUNT; m++)
        hs_keep_row(job->outputs, block, HS_MOMENT_ERROR, probe * HS_MOMENT_COUNT + m, &errors[m],
                    sound);
}

static bool visit_probes(struct hs_job *job, struct study *study, const struct hs_task *task,
                         const struct hs_block *block)
{
    for (size_t probe = 0; probe < job->outputs->probe_count; probe++) {
        const int64_t goal = hs_whole_intervals(job->outputs->probe_times[probe], task->dt);
        while (study->approach.walker.steps_taken < goal)
            if (!wander(job, &study->approach, goal))
                return false;
        if (!cross_interval(job, study, task))
            return false;
        keep_errors(job, study, probe, block);
    }
    return true;
}

bool hs_study_moments(struct hs_job *job, const struct hs_task *task, const struct hs_walker *start,
                      const struct hs_block *block)
{
    if (!job->outputs->probe_count)
        return true;
    struct study *study = hs_allocate(1, sizeof *study, job->error);
    if (!study)
        return false;
    study->approach.walker = *start;
    hs_walker_prepare(&study->approach.walker, task, task->dt, task->dt);
    const bool ok = hs_job_open_streams(job, &study->approach.streams, HS_FOR_MOMENT_APPROACH) &&
                    visit_probes(job, study, task, block);
    hs_streams_close(&study->approach.streams);
    hs_streams_close(&study->interval.streams);
    free(study);
    return ok;
}
