#include "analysis/points.h"

#include <float.h>
#include <stdlib.h>

#include "analysis/reader.h"

enum {
    REMEMBERED_AVERAGES = 1 << 14,
    ROUND_OFF_MARGIN = 64,
};

/* How far Jarzynski's estimate may lie from the true change: standard errors, plus a share of kT.
 */
static const double ALLOWED_ERRORS = 4;
static const double ALLOWED_KT = 0.01;

/* Averages cost more than a small point's statistics, and depend only on d and the parameters. */
struct remembered {
    size_t key; /* from 1 */
    struct hs_averages averages;
};

static const struct hs_averages *averages_here(struct hs_reader *reader, struct remembered *memory)
{
    const struct hs_campaign *campaign = reader->campaign;
    size_t positions[HS_MAX_AXES];
    hs_campaign_point(campaign, reader->point, positions);
    size_t key = positions[HS_AXIS_D];
    for (size_t a = HS_FIRST_PARAMETER_AXIS; a < campaign->axis_count; a++)
        key = key * campaign->axes[a].count + positions[a];
    struct remembered *slot = &memory[key % REMEMBERED_AVERAGES];
    if (slot->key != key + 1 && !hs_averages_compute(&slot->averages, &campaign->model,
                                                     &reader->task, campaign->t_end, reader->error))
        reader->failed = true;
    slot->key = key + 1;
    return &slot->averages;
}

double hs_round_off_level(const struct hs_task *task, struct hs_spread heat, struct hs_spread work)
{
    /* Each interval rounds a running sum of about this size, and the roundings add at random. */
    const double energy = task->d + fmax(heat.rms, 0) + fmax(work.rms, 0);
    return ROUND_OFF_MARGIN * DBL_EPSILON * energy * sqrt((double)task->intervals);
}

static void summarise_free_energy(struct hs_point_summary *summary, struct hs_reader *reader,
                                  const double *work)
{
    struct hs_free_energy *estimate = &summary->free_energy;
    *estimate = hs_jarzynski(work, reader->sample_size, summary->task.d);
    if (!hs_free_energy_change(&summary->predicted_free_energy, &reader->campaign->model,
                               &summary->task, reader->error))
        reader->failed = true;
    /* No sample shows that it lacks the rare paths that carry the average, as in an erasure. */
    const double allowed = ALLOWED_ERRORS * estimate->se + ALLOWED_KT * summary->task.d;
    if (fabs(estimate->value - summary->predicted_free_energy) > allowed)
        estimate->reliable = false;
}

static void summarise_reference(struct hs_point_summary *summary, struct hs_reader *reader)
{
    const size_t size = reader->sample_size;
    summary->heat = hs_read_spread(reader, HS_REFERENCE_HEAT, 0);
    const double *work = hs_read_sample(reader, HS_REFERENCE_WORK, 0);
    summary->work = hs_spread_of(work, size);
    summary->has_free_energy = summary->driven && reader->campaign->model.start.equilibrium &&
                               isinf(summary->task.omega_c);
    if (summary->has_free_energy)
        summarise_free_energy(summary, reader, work);

    const double *x_error = hs_read_integrator_error(reader, 1);
    summary->has_integrator_error = x_error != NULL;
    if (x_error) {
        summary->x_error = hs_spread_of(x_error, size);
        summary->square_error = hs_spread_of(hs_read_integrator_error(reader, 2), size);
    }
}

static void summarise_rules(struct hs_point_summary *summary, struct hs_reader *reader,
                            const struct hs_averages *averages)
{
    const struct hs_outputs *outputs = &reader->campaign->outputs;
    const double round_off = hs_round_off_level(&summary->task, summary->heat, summary->work);
    summary->row_count = outputs->coarse_count * outputs->rule_count;
    for (size_t c = 0; c < outputs->coarse_count; c++) {
        const size_t diverged = hs_read_diverged_count(reader, c);
        for (size_t r = 0; r < outputs->rule_count; r++) {
            const size_t row = c * outputs->rule_count + r;
            struct hs_rule_summary *result = &summary->rows[row];
            result->coarse = (enum hs_coarse)outputs->coarse[c];
            result->rule = &hs_rules[outputs->rules[r]];
            result->diverged = diverged;
            hs_quantiles_of(hs_read_sample(reader, HS_MAX_ERROR, row), reader->sample_size,
                            result->max_error);
            result->final_error = hs_read_spread(reader, HS_FINAL_ERROR, row);
            result->heat = hs_read_spread(reader, HS_HEAT, row);
            result->work = hs_read_spread(reader, HS_WORK, row);
            result->round_off = result->final_error.rms <= round_off;
            result->prediction = hs_predict(result->rule, averages, &reader->campaign->model.start,
                                            &summary->task, result->coarse);
        }
    }
}

static void summarise_probes(struct hs_point_summary *summary, struct hs_reader *reader)
{
    const struct hs_outputs *outputs = &reader->campaign->outputs;
    const struct hs_task *task = &summary->task;
    summary->probe_count = outputs->probe_count;
    for (size_t p = 0; p < outputs->probe_count; p++) {
        struct hs_probe_summary *probe = &summary->probes[p];
        probe->t = task->dt * (double)hs_whole_intervals(outputs->probe_times[p], task->dt);
        for (int m = 0; m < HS_MOMENT_COUNT; m++) {
            hs_quantiles_of(hs_read_sample(reader, HS_MOMENT_ERROR, p * HS_MOMENT_COUNT + m),
                            reader->sample_size, probe->moments[m].measured);
            for (int q = 0; q < HS_QUANTILE_COUNT; q++)
                probe->moments[m].predicted[q] =
                    hs_predict_moment_error(task, m, probe->t, hs_quantile_shares[q]);
        }
    }
}

bool hs_summarise_points(const struct hs_store *store, const struct hs_selection *selection,
                         hs_point_visitor *visit, void *context, struct hs_error *error)
{
    const size_t count = hs_selected_points(selection);
    struct remembered *memory = hs_allocate(REMEMBERED_AVERAGES, sizeof *memory, error);
    struct hs_point_summary summary = {0};
    struct hs_reader reader;
    bool ok = hs_reader_open(&reader, store, error) && memory;
    for (size_t index = 0; ok && index < count; index++) {
        hs_reader_move(&reader, selection, index, count);
        const struct hs_averages *averages = averages_here(&reader, memory);
        summary.index = index;
        summary.point = reader.point;
        summary.task = reader.task;
        summary.paths = hs_reader_done_count(&reader);
        summary.driven = averages->driven;
        summarise_reference(&summary, &reader);
        summarise_rules(&summary, &reader, averages);
        summarise_probes(&summary, &reader);
        ok = !reader.failed;
        if (ok)
            visit(&summary, context);
    }
    hs_reader_close(&reader);
    free(memory);
    return ok;
}
