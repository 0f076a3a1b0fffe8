#include "kernel/recorder.h"

#include <stdlib.h>
#include <string.h>

static void find_survivors(const struct hs_observer *observer, bool sound[HS_LANES])
{
    const int64_t intervals = observer->sample_count / 2;
    HS_EACH_LANE (lane)
        sound[lane] = observer->survived.lane[lane] == (double)intervals;
}

static void keep_trace_point(const struct hs_recorder *recorder, size_t coarse)
{
    const struct hs_outputs *outputs = recorder->job->outputs;
    const struct hs_observer *observer = &recorder->observer;
    const struct hs_sheet *sheet = recorder->sheet;
    const size_t points = outputs->record_points;
    const size_t point = recorder->next_point;
    bool sound[HS_LANES];
    find_survivors(observer, sound);
    hs_keep_row(sheet, HS_TRACE_X, coarse * points + point, observer->start, sound);
    hs_keep_row(sheet, HS_TRACE_TRUE_HEAT, coarse * points + point, &observer->total.truth, sound);
    for (size_t r = 0; r < outputs->rule_count; r++)
        hs_keep_row(sheet, HS_TRACE_HEAT, (coarse * outputs->rule_count + r) * points + point,
                    &observer->total.by_rule[outputs->rules[r]], sound);
    for (size_t c = 0; c < outputs->bath_count; c++) {
        const size_t row = (coarse * outputs->bath_count + c) * points + point;
        hs_keep_row(sheet, HS_TRACE_POSITION, row, &observer->start[c], sound);
        hs_keep_row(sheet, HS_TRACE_TRUE_BATH_HEAT, row, &observer->baths[c].truth, sound);
    }
}

static void note_strokes(const struct hs_recorder *recorder, size_t coarse)
{
    const struct hs_outputs *outputs = recorder->job->outputs;
    for (size_t r = 0; r < outputs->rule_count; r++) {
        const size_t series = coarse * outputs->rule_count + r;
        hs_strokes_note(&recorder->strokes, recorder->sheet, HS_STROKE_HEAT, series,
                        &recorder->observer.total.by_rule[outputs->rules[r]]);
        hs_strokes_note(&recorder->strokes, recorder->sheet, HS_STROKE_WORK, series,
                        &recorder->observer.work[outputs->rules[r]]);
    }
}

struct heat_fields {
    enum hs_field heat, max_error, final_error;
};

static void keep_heat(const struct hs_sheet *sheet, struct heat_fields fields, size_t row,
                      const struct hs_heat_sums *sums, int rule, const bool *sound)
{
    struct hs_row error;
    HS_EACH_LANE (lane)
        error.lane[lane] = sums->by_rule[rule].lane[lane] - sums->truth.lane[lane];
    hs_keep_row(sheet, fields.heat, row, &sums->by_rule[rule], sound);
    hs_keep_row(sheet, fields.max_error, row, &sums->max_error[rule], sound);
    hs_keep_row(sheet, fields.final_error, row, &error, sound);
}

static void keep_rule(const struct hs_recorder *recorder, size_t row, int rule, const bool *sound)
{
    const struct heat_fields total = {HS_HEAT, HS_MAX_ERROR, HS_FINAL_ERROR};
    const struct heat_fields bath = {HS_BATH_HEAT, HS_BATH_MAX_ERROR, HS_BATH_FINAL_ERROR};
    const struct hs_observer *observer = &recorder->observer;
    const struct hs_sheet *sheet = recorder->sheet;
    const size_t baths = recorder->job->outputs->bath_count;
    keep_heat(sheet, total, row, &observer->total, rule, sound);
    for (size_t c = 0; c < baths; c++)
        keep_heat(sheet, bath, row * baths + c, &observer->baths[c], rule, sound);
    hs_keep_row(sheet, HS_WORK, row, &observer->work[rule], sound);
    hs_strokes_finish(&recorder->strokes, sheet, HS_STROKE_HEAT, row, sound);
    hs_strokes_finish(&recorder->strokes, sheet, HS_STROKE_WORK, row, sound);
}

static void keep_results(const struct hs_recorder *recorder, size_t coarse)
{
    const struct hs_outputs *outputs = recorder->job->outputs;
    const struct hs_observer *observer = &recorder->observer;
    const struct hs_system *system = observer->system;
    bool sound[HS_LANES];
    find_survivors(observer, sound);
    struct hs_row diverged_at;
    struct hs_row kinetic = {{0}};
    HS_EACH_LANE (lane)
        diverged_at.lane[lane] =
            sound[lane] ? NAN : (observer->survived.lane[lane] + 1) * observer->dt;
    for (size_t c = 0; system->has_inertia && c < system->equations.coordinate_count; c++)
        HS_EACH_LANE (lane)
            kinetic.lane[lane] += observer->kinetic[c].lane[lane];
    hs_keep_row(recorder->sheet, HS_DIVERGED_AT, coarse, &diverged_at, NULL);
    hs_keep_row(recorder->sheet, HS_X_END, coarse, observer->start, sound);
    hs_keep_row(recorder->sheet, HS_KINETIC_ENERGY, coarse, &kinetic, sound);
    for (size_t r = 0; r < outputs->rule_count; r++)
        keep_rule(recorder, coarse * outputs->rule_count + r, outputs->rules[r], sound);
}

static int64_t next_traced_sample(const struct hs_recorder *recorder)
{
    const struct hs_outputs *outputs = recorder->job->outputs;
    if (recorder->next_point == outputs->record_points || !recorder->sheet->widths[HS_TRACE_X])
        return INT64_MAX;
    return 2 * hs_trace_interval(outputs, recorder->last_sample / 2, recorder->next_point);
}

static int64_t next_turning_sample(const struct hs_recorder *recorder)
{
    return recorder->strokes.next_edge == INT64_MAX ? INT64_MAX : 2 * recorder->strokes.next_edge;
}

static int64_t earlier(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

static void plan_notice(struct hs_recorder *recorder)
{
    recorder->next_notice =
        recorder->job->listener->watch
            ? recorder->observer.sample_count
            : earlier(earlier(next_traced_sample(recorder), next_turning_sample(recorder)),
                      recorder->last_sample);
}

static void keep_in_each_row(const struct hs_recorder *recorder,
                             void (*keep_in_row)(const struct hs_recorder *, size_t))
{
    for (size_t coarse = 0; coarse < HS_COARSE_COUNT; coarse++)
        if (recorder->fills[coarse])
            keep_in_row(recorder, coarse);
}

static void notice(struct hs_recorder *recorder, struct hs_sample sample)
{
    const struct hs_listener *listener = recorder->job->listener;
    if (listener->watch)
        listener->watch(listener->context, &recorder->observer, sample);
    for (; next_traced_sample(recorder) == recorder->next_notice; recorder->next_point++)
        keep_in_each_row(recorder, keep_trace_point);
    for (; next_turning_sample(recorder) == recorder->next_notice;
         hs_strokes_turn(&recorder->strokes))
        keep_in_each_row(recorder, note_strokes);
    if (hs_recorder_is_done(recorder))
        keep_in_each_row(recorder, keep_results);
    plan_notice(recorder);
}

bool hs_recorder_start(struct hs_recorder *recorder, const struct hs_job *job,
                       const struct hs_task *task, struct hs_system *system,
                       const struct hs_reference *reference)
{
    struct hs_observer *observer = &recorder->observer;
    recorder->job = job;
    recorder->sheet = reference->sheet;
    memset(recorder->fills, 0, sizeof recorder->fills);
    recorder->last_sample = 2 * task->intervals;
    recorder->next_point = 0;
    hs_strokes_start(&recorder->strokes, job, system, task->dt, task->intervals);

    observer->system = system;
    observer->dt = task->dt;
    observer->sees_velocity = false;
    memcpy(observer->escape, reference->escape,
           system->equations.coordinate_count * sizeof *observer->escape);
    hs_observer_start(observer);
    plan_notice(recorder);
    for (size_t r = 0; r < job->outputs->rule_count; r++)
        if (hs_rules[job->outputs->rules[r]].adds_loops)
            return (observer->loops = hs_allocate(1, sizeof *observer->loops, job->error)) != NULL;
    return true;
}

void hs_recorder_feed(struct hs_recorder *recorder, struct hs_sample sample)
{
    if (hs_recorder_is_done(recorder))
        return;
    hs_observe(&recorder->observer, sample);
    if (recorder->observer.sample_count > recorder->next_notice)
        notice(recorder, sample);
}

void hs_recorder_close(struct hs_recorder *recorder)
{
    free(recorder->observer.loops);
    recorder->observer.loops = NULL;
}
