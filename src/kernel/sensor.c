#include "kernel/sensor.h"

#include <stdlib.h>
#include <string.h>

struct hs_sensor *hs_sensor_create(struct hs_job *job, const struct hs_task *task)
{
    const size_t count = hs_coordinate_count(job->model);
    const size_t sources = task->sensor_noise > 0 ? count : 0;
    struct hs_sensor *sensor =
        hs_allocate(1, sizeof *sensor + sources * sizeof *sensor->normals, job->error);
    if (!sensor)
        return NULL;
    sensor->spacing = task->refine / 2;
    sensor->reach = task->exposure * (double)sensor->spacing;
    sensor->noise = task->sensor_noise;
    sensor->coordinate_count = count;
    for (size_t c = 0; c < sources; c++) {
        if (!hs_job_open_streams(job, &sensor->normals[c].streams, HS_FOR_SENSOR, c)) {
            hs_sensor_free(sensor);
            return NULL;
        }
    }
    return sensor;
}

void hs_sensor_free(struct hs_sensor *sensor)
{
    for (size_t c = 0; sensor && sensor->noise > 0 && c < sensor->coordinate_count; c++)
        hs_streams_close(&sensor->normals[c].streams);
    free(sensor);
}

/* Adds the part of an exposure that the trail covers. Its centre is `centre` steps into it. */
static void expose(const struct hs_stages *stages, struct hs_row *readings, size_t count,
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
    for (size_t c = 0; first < end && c < count; c++)
        stages->blend(&readings[c], HS_STATE_AT(trail, first) + c, trail->slot_count,
                      &weights[first], end - first + 1);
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
        if (centre >= 0 && centre <= trail->step_count)
            memcpy(frame->state, HS_STATE_AT(trail, centre),
                   (size_t)trail->slot_count * sizeof *frame->state);
        expose(stages, frame->readings, sensor->coordinate_count, trail, centre, reach);
        if (centre + whole_reach > trail->step_count)
            continue;

        for (size_t c = 0; c < sensor->coordinate_count; c++) {
            if (reach == 0)
                frame->readings[c] = frame->state[c];
            if (sensor->noise > 0)
                hs_add_normals(&sensor->normals[c], stages, sensor->noise, &frame->readings[c]);
        }
        hs_recorder_feed(recorder, (struct hs_sample){frame->readings, frame->state});
        memset(frame->readings, 0, sensor->coordinate_count * sizeof *frame->readings);
    }
}
