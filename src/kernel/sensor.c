#include "kernel/sensor.h"

#include <stdlib.h>

struct hs_sensor *hs_sensor_create(struct hs_job *job, const struct hs_task *task)
{
    struct hs_sensor *sensor = hs_allocate(1, sizeof *sensor, job->error);
    if (!sensor)
        return NULL;
    sensor->spacing = task->refine / 2;
    sensor->reach = task->exposure * (double)sensor->spacing;
    sensor->noise = task->sensor_noise;
    if (sensor->noise > 0 && !hs_job_open_streams(job, &sensor->streams, HS_FOR_SENSOR)) {
        hs_sensor_free(sensor);
        return NULL;
    }
    return sensor;
}

void hs_sensor_free(struct hs_sensor *sensor)
{
    if (sensor)
        hs_streams_close(&sensor->streams);
    free(sensor);
}

/* Adds the part of an exposure that the trail covers. Its centre is `centre` steps into it. */
static void expose(const struct hs_stages *stages, struct hs_row *reading,
                   const struct hs_trail *trail, int64_t centre, double reach)
{
    const int first = (int)fmax(0, (double)centre - ceil(reach));
    const int end = (int)fmin(trail->step_count, (double)centre + ceil(reach));
    double weights[HS_BLOCK_STEPS + 1] = {0};
    for (int n = first; n < end; n++) {
        const double start = (double)(n - centre);
        const double low = fmax(start, -reach);
        const double high = fmin(start + 1, reach);
        const double share = (high - low) / (2 * reach);
        const double to_later = share * ((low + high) / 2 - start);
        weights[n] += share - to_later;
        weights[n + 1] = to_later;
    }
    if (first < end)
        stages->blend(reading, &trail->x[first], &weights[first], end - first + 1);
}

static void add_noise(struct hs_sensor *sensor, const struct hs_stages *stages,
                      struct hs_row *reading, int64_t sample)
{
    const int64_t place = sample % HS_BLOCK_WORDS;
    if (place == 0)
        stages->draw_normals(&sensor->streams, sensor->normals);
    const struct hs_kick *pair = &sensor->normals[place / 2];
    stages->blend(reading, place % 2 ? &pair->z : &pair->w, &sensor->noise, 1);
}

void hs_sensor_follow(struct hs_sensor *sensor, const struct hs_trail *trail,
                      struct hs_recorder *recorder)
{
    const struct hs_stages *stages = recorder->job->stages;
    for (int64_t sample = recorder->observer.sample_count; sample <= recorder->last_sample;
         sample++) {
        const double reach = sample ? sensor->reach : 0;
        const int64_t centre = sample * sensor->spacing - trail->first_step;
        const int64_t whole_reach = (int64_t)ceil(reach);
        if (centre - whole_reach > trail->step_count)
            return;

        struct hs_frame *frame = &sensor->frames[sample % 2];
        if (centre >= 0 && centre <= trail->step_count) {
            frame->x = trail->x[centre];
            frame->work = trail->work[centre];
        }
        expose(stages, &frame->reading, trail, centre, reach);
        if (centre + whole_reach > trail->step_count)
            continue;

        if (reach == 0)
            frame->reading = frame->x;
        if (sensor->noise > 0)
            add_noise(sensor, stages, &frame->reading, sample);
        hs_recorder_feed(recorder, (struct hs_sample){&frame->reading, &frame->x, &frame->work}, 1,
                         1);
        frame->reading = (struct hs_row){{0}};
    }
}
