#include "measure/tabulation.h"

#include <stdint.h>

#include "calibrate/holds.h"
#include "table/grow.h"

static const size_t no_row = SIZE_MAX;

struct track {
    struct hs_totals *totals; /* of the track or its open window, or NULL */
    size_t row;               /* a window gets one only when it has something to show */
    int64_t window;
    bool has_earlier_samples;
    struct hs_cutter cutter;
};

struct hs_tabulation {
    struct hs_tabulation_setup setup;
    const char *names[HS_MAX_COORDINATES];
    struct hs_abruptness abruptness[HS_MAX_MEASURED_CONTROLS];
    struct hs_summation *summation;
    size_t track_count, track_room;
    struct track *tracks;
    size_t broken_windows;
    const struct hs_chunk *chunk; /* the one at hand */
};

static struct track *track_at_hand(const struct hs_tabulation *tabulation)
{
    return &tabulation->tracks[tabulation->chunk->track];
}

static bool claim_row(struct hs_tabulation *tabulation, struct hs_error *error)
{
    struct hs_figure_table *table = tabulation->setup.table;
    struct track *track = track_at_hand(tabulation);
    if (track->row != no_row)
        return true;
    track->row = table->has_windows ? table->row_count : tabulation->chunk->track;
    if (!hs_figure_table_reach(table, track->row, error))
        return false;
    table->rows[track->row] =
        (struct hs_figure_row){tabulation->chunk->track, .window = track->window};
    return true;
}

static bool write_sums(void *context, const struct hs_running_sums *sums, struct hs_error *error)
{
    struct hs_tabulation *tabulation = context;
    const struct track *track = track_at_hand(tabulation);
    const struct hs_row_name name =
        hs_window_name(tabulation->chunk->track_name,
                       tabulation->setup.table->has_windows ? &track->window : NULL);
    return claim_row(tabulation, error) &&
           tabulation->setup.sums.write(tabulation->setup.sums.context, track->row, name.text, sums,
                                        error);
}

struct hs_tabulation *hs_tabulation_create(struct hs_tabulation_setup setup, struct hs_error *error)
{
    struct hs_tabulation *tabulation = hs_allocate(1, sizeof *tabulation, error);
    if (!tabulation)
        return NULL;
    tabulation->setup = setup;
    const struct hs_description *description = setup.description;
    const size_t coordinates = hs_coordinate_count(&description->model);
    struct hs_summation_setup summing = {setup.method, tabulation->names,
                                         .report = setup.sums.write ? write_sums : NULL,
                                         .context = tabulation};
    for (size_t c = 0; c < coordinates; c++)
        tabulation->names[c] = hs_coordinate_name(&description->model, c);
    for (size_t k = 0; k < hs_measured_count(description); k++)
        if (hs_hold_is_open(description, setup.method->energy, k))
            summing.abruptness[coordinates + 1 + k] = &tabulation->abruptness[k];
    tabulation->summation = hs_summation_create(&summing, error);
    if (tabulation->summation)
        return tabulation;
    free(tabulation);
    return NULL;
}

void hs_tabulation_free(struct hs_tabulation *tabulation)
{
    if (!tabulation)
        return;
    for (size_t i = 0; i < tabulation->track_count; i++)
        free(tabulation->tracks[i].totals);
    free(tabulation->tracks);
    hs_summation_free(tabulation->summation);
    free(tabulation);
}

/* Adds the chunk's samples from `first` up to `end`. */
static bool add(struct hs_tabulation *tabulation, size_t first, size_t end, bool ends_stretch,
                struct hs_error *error)
{
    const struct hs_chunk *chunk = tabulation->chunk;
    const struct hs_channels *channels = &tabulation->setup.description->channels;
    struct hs_rows rows = {.count = end - first, .line_word = chunk->line_word};
    if (rows.count) {
        for (size_t c = 0; c < channels->count; c++)
            rows.column[c + (c >= channels->position_count)] = chunk->channel[c] + first;
        rows.column[channels->position_count] = chunk->t + first;
        rows.column[channels->count + 1] = chunk->line + first;
    }
    return hs_summation_add(tabulation->summation, track_at_hand(tabulation)->totals, &rows,
                            ends_stretch, error);
}

static bool begin(struct hs_tabulation *tabulation, struct hs_error *error)
{
    struct track *track = track_at_hand(tabulation);
    track->row = no_row;
    track->window = track->cutter.window;
    track->totals = hs_totals_create(tabulation->setup.method, error);
    return track->totals;
}

static bool end(struct hs_tabulation *tabulation, bool is_whole, struct hs_error *error)
{
    struct track *track = track_at_hand(tabulation);
    const bool ok = !is_whole || claim_row(tabulation, error);
    if (ok && is_whole)
        hs_figure_table_fill(tabulation->setup.table, track->row, tabulation->setup.method,
                             track->totals);
    tabulation->broken_windows += !is_whole && track->totals->intervals;
    free(track->totals);
    track->totals = NULL;
    return ok;
}

static bool take_whole(struct hs_tabulation *tabulation, size_t first, size_t last,
                       struct hs_error *error)
{
    struct track *track = track_at_hand(tabulation);
    if (!track->totals && !begin(tabulation, error))
        return false;
    track->totals->starts_track = !track->has_earlier_samples;
    return (!tabulation->chunk->follows_gap || add(tabulation, 0, 0, true, error)) &&
           add(tabulation, first, last, tabulation->chunk->is_last, error) &&
           (!tabulation->chunk->is_last || end(tabulation, true, error));
}

/* A window of one sample, which only ended the one before, leaves no trace. */
static bool break_window(struct hs_tabulation *tabulation, struct hs_error *error)
{
    struct track *track = track_at_hand(tabulation);
    hs_cutter_break(&track->cutter);
    if (!track->totals)
        return true;
    const bool is_lone = track->totals->samples == 0 && track->totals->waiting_count == 1;
    return (is_lone || add(tabulation, 0, 0, true, error)) && end(tabulation, false, error);
}

static bool take_windows(struct hs_tabulation *tabulation, size_t first, size_t last,
                         struct hs_error *error)
{
    const struct hs_chunk *chunk = tabulation->chunk;
    const struct hs_cutting *cutting = tabulation->setup.cutting;
    struct track *track = track_at_hand(tabulation);
    struct hs_cutter *cutter = &track->cutter;
    if (chunk->follows_gap && !break_window(tabulation, error))
        return false;
    for (size_t i = first; i < last; i++) {
        const bool starts_track = !track->has_earlier_samples && !cutter->has_begun;
        bool is_on_time = false;
        if (!hs_cutter_advance(cutter, cutting, chunk->t + i, last - i, error) ||
            (hs_cutter_closes(cutter, cutting, &is_on_time) &&
             !(add(tabulation, first, i + 1, true, error) && end(tabulation, is_on_time, error))))
            return false;
        if (!hs_cutter_opens(cutter, cutting))
            continue;
        if (!begin(tabulation, error))
            return false;
        track->totals->starts_track = starts_track;
        first = i;
    }
    return (!track->totals || add(tabulation, first, last, false, error)) &&
           (!chunk->is_last || break_window(tabulation, error));
}

bool hs_tabulation_take(void *context, const struct hs_chunk *chunk, struct hs_error *error)
{
    struct hs_tabulation *tabulation = context;
    if (!hs_grow(&tabulation->tracks, &tabulation->track_room, chunk->track + 1,
                 sizeof *tabulation->tracks, error))
        return false;
    while (tabulation->track_count <= chunk->track)
        tabulation->tracks[tabulation->track_count++] = (struct track){0};
    tabulation->chunk = chunk;
    size_t first = 0;
    size_t last = 0;
    hs_find_range(tabulation->setup.cutting, chunk->t, chunk->count, &first, &last);
    track_at_hand(tabulation)->has_earlier_samples |= first > 0;
    return tabulation->setup.table->has_windows ? take_windows(tabulation, first, last, error)
                                                : take_whole(tabulation, first, last, error);
}

void hs_tabulation_note(const struct hs_tabulation *tabulation, struct hs_notes *notes)
{
    hs_note_holds(tabulation->setup.description, tabulation->abruptness, notes);
    size_t broken = tabulation->broken_windows;
    for (size_t i = 0; i < tabulation->track_count; i++)
        broken += tabulation->tracks[i].cutter.skipped;
    if (broken)
        hs_note_of(
            notes, tabulation->setup.cutting,
            "%zu of %zu windows lack samples, at a track's end or at a gap, and are left out",
            broken, broken + tabulation->setup.table->count);
}
