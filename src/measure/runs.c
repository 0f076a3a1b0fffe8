#include "measure/runs.h"

#include <math.h>
#include <stdlib.h>

#include "table/tracks.h"

enum {
    REPLAYED_ROWS = 1024 /* in one chunk */
};

static double energy_unit(const struct hs_description *description)
{
    return description->unit > 0 ? description->unit : 1;
}

static void learn_of_model(struct hs_runs *runs, const struct hs_energy *energy)
{
    runs->uses_time = energy->uses_time;
    runs->kT = runs->description.has_kT ? energy->kT[0] / energy_unit(&runs->description) : NAN;
    for (size_t c = 0; c < energy->gradient.coordinate_count; c++)
        runs->kT = energy->kT[c] == energy->kT[0] ? runs->kT : NAN;
    runs->depends_on_path = energy->dependence[HS_HEAT].is_driven ||
                            energy->dependence[HS_HEAT].circulates || energy->has_inertia;
}

/* Free the energy whatever the outcome. */
static bool compile(struct hs_runs *runs, struct hs_energy *energy, struct hs_error *error)
{
    const struct hs_description *description = &runs->description;
    struct hs_equations equations;
    *energy = (struct hs_energy){0};
    const bool ok = hs_equations_build(&equations, &description->model, description->d,
                                       description->parameters, error) &&
                    hs_energy_compile(energy, &equations, description->holds,
                                      hs_measured_count(description), error);
    hs_equations_free(&equations);
    if (ok)
        learn_of_model(runs, energy);
    return ok;
}

bool hs_runs_check(struct hs_runs *runs, struct hs_notes *notes, struct hs_error *error)
{
    struct hs_description *description = &runs->description;
    struct hs_energy energy;
    const bool ok = compile(runs, &energy, error);
    for (size_t k = 0; ok && k < hs_measured_count(description); k++)
        if (!energy.is_used[description->channels.position_count + 1 + k])
            hs_note(notes, "--column binds '%s', but the potential does not depend on it",
                    hs_measured_name(description, k));
    if (hs_cutting_needs_time(runs->cutting))
        description->channels.time_need = "a range or a window is a span of time";
    if (energy.has_inertia)
        description->channels.time_need = "a mass needs velocities";
    if (energy.uses_time)
        description->channels.time_need = "the potential depends on t";
    hs_energy_free(&energy);
    return ok;
}

/* A sink with another context, which is stopped as the runs are. */
struct relay {
    struct hs_runs *runs;
    struct hs_tabulation *tabulation;
};

static bool should_stop(void *context)
{
    const struct hs_stop_check stop = ((const struct relay *)context)->runs->stop;
    return stop.should_stop && stop.should_stop(stop.context);
}

static bool tabulate_chunk(void *context, const struct hs_chunk *chunk, struct hs_error *error)
{
    return hs_tabulation_take(((struct relay *)context)->tabulation, chunk, error);
}

static bool record_chunk(void *context, const struct hs_chunk *chunk, struct hs_error *error)
{
    struct hs_runs *runs = ((struct relay *)context)->runs;
    struct hs_chunk part = *chunk;
    size_t first = 0;
    size_t end = 0;
    hs_find_range(runs->cutting, chunk->t, chunk->count, &first, &end);
    if (first == end)
        return true;
    part.count = end - first;
    part.t += first;
    for (size_t c = 0; c < runs->recording.channel_count; c++)
        part.channel[c] += first;
    return hs_recording_take(&runs->recording, &part, error);
}

bool hs_runs_record(struct hs_runs *runs, struct hs_notes *notes, struct hs_error *error)
{
    runs->is_recorded = true;
    runs->recording.channel_count = runs->description.channels.count;
    runs->description.channels.time_need = HS_FIT_TIME_NEED;
    struct relay relay = {runs, NULL};
    return hs_read_tracks(&runs->input, runs->reading, &runs->description.channels,
                          (struct hs_chunk_sink){record_chunk, should_stop, &relay}, &runs->list,
                          notes, error);
}

static bool replay_segment(const struct hs_runs *runs, const struct hs_segment *segment,
                           double (*columns)[REPLAYED_ROWS], struct hs_chunk_sink sink,
                           struct hs_error *error)
{
    const size_t width = hs_row_width(&runs->recording);
    struct hs_chunk chunk = {segment->track, runs->list.tracks[segment->track].name,
                             .t = columns[HS_ROW_T], .line = columns[width], .line_word = "sample"};
    for (size_t c = 0; c < runs->recording.channel_count; c++)
        chunk.channel[c] = columns[HS_ROW_X + c];
    for (size_t done = 0; done < segment->count; done += chunk.count) {
        chunk.count = segment->count - done < REPLAYED_ROWS ? segment->count - done : REPLAYED_ROWS;
        chunk.follows_gap = done == 0;
        for (size_t i = 0; i < chunk.count; i++) {
            for (size_t c = 0; c < width; c++)
                columns[c][i] = segment->rows[(done + i) * width + c];
            columns[width][i] = (double)(done + i + 1);
        }
        if (!hs_may_go_on(sink, error) || !sink.take(sink.context, &chunk, error))
            return false;
    }
    return true;
}

static bool replay(const struct hs_runs *runs, struct hs_chunk_sink sink, struct hs_error *error)
{
    const struct hs_recording *recording = &runs->recording;
    double(*columns)[REPLAYED_ROWS] =
        hs_allocate(hs_row_width(recording) + 1, sizeof *columns, error);
    bool ok = columns;
    for (size_t s = 0; ok && s < recording->segment_count; s++)
        ok = replay_segment(runs, &recording->segments[s], columns, sink, error);
    for (size_t track = 0; ok && track < runs->list.count; track++)
        ok = sink.take(sink.context,
                       &(struct hs_chunk){track, runs->list.tracks[track].name,
                                          .line_word = "sample", .is_last = true},
                       error);
    free(columns);
    return ok;
}

static bool fill_table(struct hs_runs *runs, struct hs_tabulation_setup setup,
                       struct hs_notes *notes, struct hs_error *error)
{
    struct relay relay = {runs, hs_tabulation_create(setup, error)};
    const struct hs_chunk_sink sink = {tabulate_chunk, should_stop, &relay};
    const bool ok = relay.tabulation &&
                    (runs->is_recorded
                         ? replay(runs, sink, error)
                         : hs_read_tracks(&runs->input, runs->reading, &runs->description.channels,
                                          sink, &runs->list, notes, error)) &&
                    hs_figure_table_finish(setup.table, error);
    if (ok)
        hs_tabulation_note(relay.tabulation, notes);
    hs_tabulation_free(relay.tabulation);
    return ok;
}

bool hs_runs_tabulate(struct hs_runs *runs, struct hs_sums_sink sums, struct hs_figure_table *table,
                      struct hs_notes *notes, struct hs_error *error)
{
    const struct hs_request *request = runs->request;
    const struct hs_description *description = &runs->description;
    hs_figure_table_init(
        table, (struct hs_figure_choice){&description->model, &runs->list, energy_unit(description),
                                         request->all_rules, .has_fit = runs->is_recorded,
                                         .has_windows = runs->cutting->period > 0});
    struct hs_energy energy;
    bool ok = compile(runs, &energy, error);
    if (ok) {
        struct hs_method method = hs_method_for(&energy, request->rule, request->all_rules);
        method.sensor_noise = request->sensor_noise;
        method.exposure = request->exposure;
        method.kT_is_known = description->has_kT;
        ok = fill_table(
            runs, (struct hs_tabulation_setup){description, runs->cutting, &method, sums, table},
            notes, error);
    }
    hs_energy_free(&energy);
    return ok;
}

void hs_runs_free(struct hs_runs *runs)
{
    hs_description_free(&runs->description);
    hs_track_list_free(&runs->list);
    hs_recording_free(&runs->recording);
}
