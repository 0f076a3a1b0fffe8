#include "kernel/recorder.h"

/* Where a field of a block lies. */
struct place {
    double *values;
    size_t width;
};

static struct place place_of(const struct hs_outputs *outputs, const struct hs_block *block,
                             enum hs_field field)
{
    return (struct place){hs_block_field(outputs, block, field),
                          hs_block_width(outputs, block, field)};
}

static void keep(struct place place, size_t row, const struct hs_row *values, const bool *sound)
{
    for (size_t lane = 0; lane < place.width; lane++) {
        const double value = values->lane[lane];
        place.values[row * place.width + lane] =
            isnan(value) || (sound && !sound[lane]) ? NAN : value;
    }
}

void hs_keep_row(const struct hs_outputs *outputs, const struct hs_block *block,
                 enum hs_field field, size_t row, const struct hs_row *values, const bool *sound)
{
    keep(place_of(outputs, block, field), row, values, sound);
}

void hs_keep_reference(const struct hs_outputs *outputs, const struct hs_block *block,
                       const struct hs_row *x, const struct hs_ledger *ledger)
{
    bool sound[HS_LANES];
    for (size_t lane = 0; lane < HS_LANES; lane++)
        sound[lane] = fabs(x->lane[lane]) < HS_ESCAPE_DISTANCE &&
                      isfinite(ledger->heat.lane[lane]) && isfinite(ledger->work.lane[lane]);
    hs_keep_row(outputs, block, HS_REFERENCE_X_END, 0, x, sound);
    hs_keep_row(outputs, block, HS_REFERENCE_HEAT, 0, &ledger->heat, sound);
    hs_keep_row(outputs, block, HS_REFERENCE_WORK, 0, &ledger->work, sound);
}

static void find_survivors(const struct hs_observer *observer, bool sound[HS_LANES])
{
    const int64_t intervals = observer->sample_count / 2;
    for (size_t lane = 0; lane < HS_LANES; lane++)
        sound[lane] = observer->survived.lane[lane] == (double)intervals;
}

static void keep_trace_point(const struct hs_recorder *recorder, size_t coarse)
{
    const struct hs_outputs *outputs = recorder->job->outputs;
    const struct hs_observer *observer = &recorder->observer;
    const size_t points = outputs->record_points;
    const size_t row = coarse * points + recorder->next_point;
    bool sound[HS_LANES];
    find_survivors(observer, sound);
    hs_keep_row(outputs, recorder->block, HS_TRACE_X, row, &observer->start, sound);
    hs_keep_row(outputs, recorder->block, HS_TRACE_TRUE_HEAT, row, &observer->true_heat, sound);
    const struct place heat = place_of(outputs, recorder->block, HS_TRACE_HEAT);
    for (size_t r = 0; r < outputs->rule_count; r++)
        keep(heat, (coarse * outputs->rule_count + r) * points + recorder->next_point,
             &observer->heat[outputs->rules[r]], sound);
}

static void keep_results(const struct hs_recorder *recorder, size_t coarse)
{
    const struct hs_outputs *outputs = recorder->job->outputs;
    const struct hs_observer *observer = &recorder->observer;
    const struct hs_block *block = recorder->block;
    bool sound[HS_LANES];
    find_survivors(observer, sound);
    struct hs_row row;
    for (size_t lane = 0; lane < HS_LANES; lane++)
        row.lane[lane] = sound[lane] ? NAN : (observer->survived.lane[lane] + 1) * observer->dt;
    hs_keep_row(outputs, block, HS_DIVERGED_AT, coarse, &row, NULL);
    hs_keep_row(outputs, block, HS_X_END, coarse, &observer->start, sound);

    const struct place heat = place_of(outputs, block, HS_HEAT);
    const struct place work = place_of(outputs, block, HS_WORK);
    const struct place max_error = place_of(outputs, block, HS_MAX_ERROR);
    const struct place final_error = place_of(outputs, block, HS_FINAL_ERROR);
    for (size_t r = 0; r < outputs->rule_count; r++) {
        const int rule = outputs->rules[r];
        const size_t at = coarse * outputs->rule_count + r;
        for (size_t lane = 0; lane < HS_LANES; lane++)
            row.lane[lane] = observer->heat[rule].lane[lane] - observer->true_heat.lane[lane];
        keep(heat, at, &observer->heat[rule], sound);
        keep(work, at, &observer->work[rule], sound);
        keep(max_error, at, &observer->max_error[rule], sound);
        keep(final_error, at, &row, sound);
    }
}

static int64_t next_traced_sample(const struct hs_recorder *recorder)
{
    const struct hs_outputs *outputs = recorder->job->outputs;
    if (recorder->next_point == outputs->record_points ||
        recorder->block->first_path >= outputs->record_paths)
        return INT64_MAX;
    return 2 * hs_trace_interval(outputs, recorder->last_sample / 2, recorder->next_point);
}

static void plan_notice(struct hs_recorder *recorder)
{
    const int64_t traced = next_traced_sample(recorder);
    if (recorder->job->listener->watch)
        recorder->next_notice = recorder->observer.sample_count;
    else
        recorder->next_notice = traced < recorder->last_sample ? traced : recorder->last_sample;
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
    if (hs_recorder_is_done(recorder))
        keep_in_each_row(recorder, keep_results);
    plan_notice(recorder);
}

void hs_recorder_start(struct hs_recorder *recorder, const struct hs_job *job,
                       const struct hs_task *task, const struct hs_potential *potential,
                       const struct hs_block *block)
{
    *recorder = (struct hs_recorder){.observer = {.potential = potential, .dt = task->dt},
                                     .job = job,
                                     .block = block,
                                     .last_sample = 2 * task->intervals};
    plan_notice(recorder);
}

void hs_recorder_feed(struct hs_recorder *recorder, struct hs_sample first, int count, int stride)
{
    for (int fed = 0; fed < count && !hs_recorder_is_done(recorder);) {
        const int64_t until_notice = recorder->next_notice + 1 - recorder->observer.sample_count;
        const int batch = until_notice < count - fed ? (int)until_notice : count - fed;
        recorder->job->stages->observe(&recorder->observer, hs_sample_after(first, fed * stride),
                                       batch, stride);
        fed += batch;
        if (batch == until_notice)
            notice(recorder, hs_sample_after(first, (fed - 1) * stride));
    }
}
