#include "kernel/moments.h"

#include <stdlib.h>

#include "kernel/cost.h"

/* A walker with noise of its own. */
struct probe_walker {
    struct hs_walker walker;
    struct hs_streams streams;
    struct hs_kick kicks[HS_BLOCK_STEPS];
    struct hs_trail trail;
    int kicks_left;
};

struct study {
    struct probe_walker approach, interval;
    struct hs_row middle;
    struct hs_row sums[HS_MOMENT_COUNT]; /* of s dx and s^2 dx, with s the time since the probe */
};

/* Takes at least one step towards `goal`, and leaves them in the trail. */
static bool step_towards(struct hs_job *job, struct probe_walker *probe, int64_t goal)
{
    if (probe->kicks_left == 0) {
        job->stages->draw_kicks(&probe->streams, job->model->normals, probe->kicks);
        probe->kicks_left = HS_BLOCK_STEPS;
    }
    const int64_t wanted = goal - probe->walker.steps_taken;
    const int count = wanted < probe->kicks_left ? (int)wanted : probe->kicks_left;
    hs_walk(&probe->walker, &probe->kicks[HS_BLOCK_STEPS - probe->kicks_left], count,
            &probe->trail);
    probe->kicks_left -= count;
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
        stages->blend(&study->sums[m], trail->rows, trail->slot_count, weights[m],
                      trail->step_count + 1);
}

static bool cross_interval(struct hs_job *job, struct study *study, const struct hs_task *task)
{
    const int64_t refine = job->outputs->moment_refine;
    const int64_t origin = study->approach.walker.steps_taken * refine;
    struct probe_walker *fine = &study->interval;
    const double step = task->dt / (double)refine;
    hs_walker_copy(&fine->walker, &study->approach.walker);
    if (!hs_walker_prepare(&fine->walker, job, task, (struct hs_step_request){step, step, false}))
        return false;
    fine->walker.steps_taken = origin;
    fine->kicks_left = 0;
    study->sums[0] = study->sums[1] = (struct hs_row){{0}};
    if (!hs_job_open_streams(job, &fine->streams, HS_FOR_MOMENT_INTERVAL, 0))
        return false;
    for (int64_t goal = origin + refine / 2; goal <= origin + refine; goal += refine / 2) {
        study->middle = fine->walker.state[0];
        while (fine->walker.steps_taken < goal) {
            if (!step_towards(job, fine, goal))
                return false;
            add_trail(job->stages, study, origin);
        }
    }
    return true;
}

/* With t^k expanded about the probe's time, the terms that the two sides share cancel exactly. */
static void keep_errors(const struct study *study, size_t probe,
                        const struct hs_reference *reference)
{
    const double dt = study->approach.walker.step;
    const double t = (double)study->approach.walker.steps_taken * dt;
    struct hs_row errors[HS_MOMENT_COUNT];
    bool sound[HS_LANES];
    for (size_t lane = 0; lane < HS_LANES; lane++) {
        const double x = study->approach.walker.state[0].lane[lane];
        const double m = study->middle.lane[lane];
        const double y = study->interval.walker.state[0].lane[lane];
        const double first = study->sums[0].lane[lane];
        const double second = study->sums[1].lane[lane];
        const double first_error = first - dt * (y - (x + y + 4 * m) / 6);
        const double second_error = second - dt * dt * (y - (y + 2 * m) / 3);
        errors[0].lane[lane] = fabs(first_error / (t * (y - x) + first));
        errors[1].lane[lane] =
            fabs((2 * t * first_error + second_error) / (t * t * (y - x) + 2 * t * first + second));
        sound[lane] = fabs(y) < reference->escape[0].lane[lane];
    }
    for (size_t m = 0; m < HS_MOMENT_COUNT; m++)
        hs_keep_row(reference->sheet, HS_MOMENT_ERROR, probe * HS_MOMENT_COUNT + m, &errors[m],
                    sound);
}

static bool visit_probes(struct hs_job *job, struct study *study, const struct hs_task *task,
                         const struct hs_reference *reference)
{
    for (size_t probe = 0; probe < job->outputs->probe_count; probe++) {
        const int64_t goal = hs_whole_intervals(job->outputs->probe_times[probe], task->dt);
        while (study->approach.walker.steps_taken < goal)
            if (!step_towards(job, &study->approach, goal))
                return false;
        if (!cross_interval(job, study, task))
            return false;
        keep_errors(study, probe, reference);
    }
    return true;
}

bool hs_study_moments(struct hs_job *job, const struct hs_task *task, const struct hs_walker *start,
                      const struct hs_reference *reference)
{
    if (!job->outputs->probe_count)
        return true;
    struct study *study = hs_allocate(1, sizeof *study, job->error);
    if (!study)
        return false;
    hs_walker_copy(&study->approach.walker, start);
    const bool ok = hs_walker_prepare(&study->approach.walker, job, task,
                                      (struct hs_step_request){task->dt, task->dt, false}) &&
                    hs_job_open_streams(job, &study->approach.streams, HS_FOR_MOMENT_APPROACH, 0) &&
                    visit_probes(job, study, task, reference);
    hs_streams_close(&study->approach.streams);
    hs_streams_close(&study->interval.streams);
    hs_walker_close(&study->approach.walker);
    hs_walker_close(&study->interval.walker);
    free(study);
    return ok;
}
