#include "analysis/points.h"

#include <stdlib.h>

#include "laws/predictor.h"

/* How far Jarzynski's estimate may lie from the true change. */
static const double ALLOWED_ERRORS = 4;
static const double ALLOWED_KT = 0.01;

static void summarise_free_energy(struct hs_point_summary *summary, struct hs_reader *reader)
{
    const double kT = summary->reference.kT;
    struct hs_free_energy *estimate = &summary->free_energy;
    *estimate = (struct hs_free_energy){NAN, NAN, NAN, false};
    summary->predicted_free_energy = NAN;
    if (!summary->reference.obeys_jarzynski)
        return;
    *estimate = hs_jarzynski(hs_read_sample(reader, HS_REFERENCE_WORK, 0), reader->sample_size, kT);
    if (!hs_free_energy_change(&summary->predicted_free_energy, &reader->campaign->model,
                               &summary->task, reader->error))
        reader->failed = true;
    /* No sample shows that it lacks the rare paths that carry the average, as in an erasure. */
    const double allowed = ALLOWED_ERRORS * estimate->se + ALLOWED_KT * kT;
    if (fabs(estimate->value - summary->predicted_free_energy) > allowed ||
        !hs_is_resolved(&summary->reference))
        estimate->reliable = false;
}

static void summarise_integrator(struct hs_point_summary *summary, struct hs_reader *reader)
{
    const double *x_error = hs_read_integrator_error(reader, 1);
    summary->has_integrator_error = x_error != NULL;
    if (x_error) {
        summary->x_error = hs_spread_of(x_error, reader->sample_size);
        summary->square_error =
            hs_spread_of(hs_read_integrator_error(reader, 2), reader->sample_size);
    }
}

/* Of the latest sample plus the reader's sum. */
static struct hs_spread spread_with_sum(struct hs_reader *reader)
{
    for (size_t i = 0; i < reader->sample_size; i++)
        reader->sample[i] += reader->sum[i];
    return hs_spread_of(reader->sample, reader->sample_size);
}

static void summarise_runs(struct hs_point_summary *summary, struct hs_reader *reader)
{
    const struct hs_outputs *outputs = &reader->campaign->outputs;
    for (size_t c = 0; c < outputs->coarse_count; c++) {
        struct hs_run_summary *run = &summary->runs[c];
        run->coarse = (enum hs_coarse)outputs->coarse[c];
        run->diverged = hs_read_diverged_count(reader, c);
        if (outputs->has_kinetic_energy) {
            hs_clear_sum(reader);
            hs_add_to_sum(reader, -1, HS_REFERENCE_KINETIC_ENERGY, 0);
            run->kinetic_energy = hs_read_spread(reader, HS_KINETIC_ENERGY, c);
            run->kinetic_error = spread_with_sum(reader);
        }
        for (size_t r = 0; r < outputs->rule_count; r++) {
            summary->rows[c * outputs->rule_count + r].run = run;
            summary->rows[c * outputs->rule_count + r].rule = &hs_rules[outputs->rules[r]];
        }
    }
    summary->row_count = outputs->coarse_count * outputs->rule_count;
}

static struct hs_heat_summary *heat_of(struct hs_point_summary *summary, size_t row, size_t baths)
{
    return baths ? &summary->rows[row / baths].baths[row % baths] : &summary->rows[row].total;
}

/* Of each of so many baths, or with 0 of their total. Field by field, as the reader prefers. */
static void summarise_heat(struct hs_point_summary *summary, struct hs_reader *reader, size_t baths)
{
    const size_t rows = summary->row_count * (baths ? baths : 1);
    const double round_off = hs_round_off_level(&summary->task, &summary->reference);
    for (size_t row = 0; row < rows; row++)
        hs_quantiles_of(hs_read_sample(reader, baths ? HS_BATH_MAX_ERROR : HS_MAX_ERROR, row),
                        reader->sample_size, heat_of(summary, row, baths)->max_error);
    for (size_t row = 0; row < rows; row++) {
        struct hs_heat_summary *heat = heat_of(summary, row, baths);
        heat->final_error =
            hs_read_spread(reader, baths ? HS_BATH_FINAL_ERROR : HS_FINAL_ERROR, row);
        heat->round_off = heat->final_error.rms <= round_off;
    }
    for (size_t row = 0; row < rows; row++)
        heat_of(summary, row, baths)->heat =
            hs_read_spread(reader, baths ? HS_BATH_HEAT : HS_HEAT, row);
}

static void summarise_work(struct hs_point_summary *summary, struct hs_reader *reader)
{
    hs_clear_sum(reader);
    hs_add_to_sum(reader, -1, HS_REFERENCE_WORK, 0);
    for (size_t row = 0; row < summary->row_count; row++) {
        struct hs_rule_summary *result = &summary->rows[row];
        result->work = hs_read_spread(reader, HS_WORK, row);
        result->work_error = summary->reference.driven ? spread_with_sum(reader) : result->work;
    }
}

static void summarise_cycle(struct hs_point_summary *summary, struct hs_reader *reader)
{
    const double period = summary->reference.period;
    summary->cycle = hs_read_true_cycle(reader, period);
    for (size_t row = 0; row < summary->row_count; row++)
        summary->rows[row].cycle = hs_read_cycle_by_rule(reader, period, row, &summary->cycle);
}

static struct hs_prediction predict(const struct hs_point_summary *summary,
                                    struct hs_predictor *predictor,
                                    const struct hs_rule_summary *row, int bath)
{
    struct hs_prediction none = {HS_LAW_UNRESOLVED, NAN, NAN, NAN, NAN, false};
    if (!hs_is_resolved(&summary->reference))
        return none;
    const struct hs_prediction law = hs_predict_error(predictor, row->rule, row->run->coarse, bath);
    none.status = HS_LAW_FAST_DRIVING;
    return summary->reference.verdict.short_ramp && law.status == HS_LAW_APPLIES ? none : law;
}

static void add_predictions(struct hs_point_summary *summary, struct hs_predictor *predictor,
                            size_t baths)
{
    for (struct hs_rule_summary *row = summary->rows; row < summary->rows + summary->row_count;
         row++) {
        row->total.prediction = predict(summary, predictor, row, HS_ALL_BATHS);
        for (size_t bath = 0; bath < baths; bath++)
            row->baths[bath].prediction = predict(summary, predictor, row, (int)bath);
    }
    for (size_t p = 0; p < summary->probe_count; p++)
        for (int m = 0; m < HS_MOMENT_COUNT; m++)
            for (int q = 0; q < HS_QUANTILE_COUNT; q++)
                summary->probes[p].moments[m].predicted[q] =
                    hs_is_resolved(&summary->reference)
                        ? hs_predict_moment(predictor, m, summary->probes[p].t,
                                            hs_quantile_shares[q])
                        : NAN;
}

static void summarise_probes(struct hs_point_summary *summary, struct hs_reader *reader)
{
    const struct hs_outputs *outputs = &reader->campaign->outputs;
    const struct hs_task *task = &summary->task;
    summary->probe_count = outputs->probe_count;
    for (size_t p = 0; p < outputs->probe_count; p++) {
        struct hs_probe_summary *probe = &summary->probes[p];
        probe->t = task->dt * (double)hs_whole_intervals(outputs->probe_times[p], task->dt);
        for (int m = 0; m < HS_MOMENT_COUNT; m++)
            hs_quantiles_of(hs_read_sample(reader, HS_MOMENT_ERROR, p * HS_MOMENT_COUNT + m),
                            reader->sample_size, probe->moments[m].measured);
    }
}

static void measure_point(struct hs_point_summary *summary, struct hs_reader *reader)
{
    const struct hs_outputs *outputs = &reader->campaign->outputs;
    summary->point = reader->point;
    summary->task = reader->task;
    summary->reference = hs_read_reference(reader);
    summarise_free_energy(summary, reader);
    summarise_integrator(summary, reader);
    summarise_runs(summary, reader);
    summarise_heat(summary, reader, 0);
    if (outputs->bath_count)
        summarise_heat(summary, reader, outputs->bath_count);
    summarise_work(summary, reader);
    if (outputs->stroke_count)
        summarise_cycle(summary, reader);
    summarise_probes(summary, reader);
}

static size_t system_count(const struct hs_selection *selection)
{
    return hs_selected_curves(selection) / selection->axes[HS_AXIS_EXPOSURE].count /
           selection->axes[HS_AXIS_SENSOR_NOISE].count;
}

bool hs_summarise_points(const struct hs_store *store, const struct hs_selection *selection,
                         enum hs_predicting predicting, hs_point_visitor *visit, void *context,
                         struct hs_error *error)
{
    const struct hs_campaign *campaign = hs_store_campaign(store);
    const size_t count = hs_selected_points(selection);
    struct hs_predictor *predictor =
        hs_predictor_create(&campaign->model, system_count(selection), error);
    struct hs_point_summary *summary = hs_allocate(1, sizeof *summary, error);
    struct hs_reader reader;
    bool ok = hs_reader_open(&reader, store, error) && predictor && summary;
    for (size_t index = 0; ok && index < count; index++) {
        hs_reader_move(&reader, selection, index, count);
        summary->index = index;
        measure_point(summary, &reader);
        ok = !reader.failed;
        if (ok && predicting == HS_WITH_LAWS) {
            const double t_end = hs_campaign_t_end(campaign, reader.point * campaign->seeds.count);
            ok = !hs_is_resolved(&summary->reference) ||
                 hs_predictor_move(predictor, &reader.task, t_end, error);
            if (ok)
                add_predictions(summary, predictor, campaign->outputs.bath_count);
        }
        if (ok)
            visit(summary, context);
    }
    hs_reader_close(&reader);
    free(summary);
    hs_predictor_free(predictor);
    return ok;
}
