#include "table/chunks.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "table/grow.h"
#include "table/wrapping.h"

enum {
    FEWEST_IN_PROGRESSION = 8
};

/* What a track hands on from one chunk to the next. */
struct progress {
    size_t missing_line; /* the first row without a value since its last sample, or 0 */
    unsigned missing_channel;
    bool is_missing_infinite;
    bool is_after_gap;
    struct {
        double value, turns;
    } last[]; /* for each channel */
};

struct hs_chunker {
    struct hs_chunker_setup setup;
    const struct hs_source *source;
    size_t first_track;
    size_t progress_size, progress_room;
    char *progress;
    bool has_sought_counters;
    struct hs_chunk chunk;
    double t[HS_LONGEST_RUN], line[HS_LONGEST_RUN];
    double values[][1 + HS_LONGEST_RUN]; /* for each channel, led by the sample before the chunk */
};

/* One track's share of a run. */
struct share {
    struct hs_chunker *chunker;
    const struct hs_binding *binding;
    struct hs_track_record *record;
    struct progress *progress;
    size_t place; /* among the tracks abreast */
};

struct hs_chunker *hs_chunker_create(struct hs_chunker_setup setup, struct hs_error *error)
{
    const size_t count = setup.binding->channels->count;
    struct hs_chunker *chunker =
        hs_allocate(1, sizeof *chunker + count * sizeof *chunker->values, error);
    if (!chunker)
        return NULL;
    chunker->setup = setup;
    chunker->source = setup.binding->source;
    chunker->first_track = setup.list->count;
    chunker->progress_size = sizeof(struct progress) + count * 2 * sizeof(double);
    chunker->chunk = (struct hs_chunk){
        .t = chunker->t, .line = chunker->line, .line_word = chunker->source->line_word};
    for (size_t c = 0; c < count; c++)
        chunker->chunk.channel[c] = chunker->values[c] + 1;
    return chunker;
}

void hs_chunker_free(struct hs_chunker *chunker)
{
    if (chunker)
        free(chunker->progress);
    free(chunker);
}

static struct progress *progress_of(const struct hs_chunker *chunker, size_t track)
{
    return (void *)(chunker->progress + (track - chunker->first_track) * chunker->progress_size);
}

static bool make_room(struct hs_chunker *chunker, struct hs_error *error)
{
    struct hs_track_list *list = chunker->setup.list;
    if (list->count == HS_MAX_TRACKS)
        return HS_REFUSE(error, "there are more than the limit of %d tracks", HS_MAX_TRACKS);
    return hs_grow(&list->tracks, &list->room, list->count + 1, sizeof *list->tracks, error) &&
           hs_grow(&chunker->progress, &chunker->progress_room,
                   list->count + 1 - chunker->first_track, chunker->progress_size, error);
}

/* NULL if there is no memory. */
static char *name_track(const struct hs_chunker *chunker, struct hs_slice id, size_t place)
{
    const struct hs_binding *binding = chunker->setup.binding;
    const char *file = chunker->setup.prefix ? chunker->setup.prefix : "";
    const struct hs_caption group = hs_caption(id);
    struct hs_caption column = {""};
    if (binding->abreast > 1)
        column = hs_source_label(chunker->source, hs_bound_column(binding, 0, place));
    if (!*file && !*group.text && !*column.text)
        return strdup("1");
    char *name = NULL;
    const int length =
        asprintf(&name, "%s%s%s%s%s", file, *file && (*group.text || *column.text) ? ":" : "",
                 group.text, *group.text && *column.text ? "/" : "", column.text);
    return length < 0 ? NULL : name;
}

bool hs_chunker_add(struct hs_chunker *chunker, struct hs_slice id, struct hs_error *error)
{
    struct hs_track_list *list = chunker->setup.list;
    for (size_t place = 0; place < chunker->setup.binding->abreast; place++) {
        if (!make_room(chunker, error))
            return false;
        char *name = name_track(chunker, id, place);
        if (!name)
            return HS_FAIL(error, "out of memory");
        memset(progress_of(chunker, list->count), 0, chunker->progress_size);
        list->tracks[list->count++] =
            (struct hs_track_record){.name = name, .input = chunker->setup.input};
    }
    return true;
}

/* The file's period is in the column's own unit, and the user's in the channel's. */
static double period_of(const struct share *share, size_t channel)
{
    const struct hs_conversion *conversion = &share->binding->conversions.channel[channel];
    const size_t column = hs_bound_column(share->binding, channel, share->place);
    return conversion->has_period
               ? conversion->period
               : fabs(conversion->scale) * share->chunker->source->facts[column].period;
}

/* A control may well be a sawtooth, so only a full turn counts against it. */
static bool is_full_turn(struct hs_jump jump, double scale)
{
    const double turns[] = {2 * M_PI, 360, 2 * M_PI * fabs(scale), 360 * fabs(scale)};
    for (size_t i = 0; i < HS_COUNT(turns); i++)
        if (jump.range < 1.001 * turns[i] && jump.range > 0.999 * turns[i] - 3 * jump.usual_step)
            return true;
    return false;
}

static void note_jump(const struct share *share, size_t channel, struct hs_jump jump, double line)
{
    const struct hs_binding *binding = share->binding;
    const struct hs_conversion *conversion = &binding->conversions.channel[channel];
    const struct hs_source *source = binding->source;
    const char *name = binding->channels->names[channel];
    const bool is_position = channel < binding->channels->position_count;
    if (jump.kind == HS_WRAP && (conversion->period > 0 || !conversion->has_period) &&
        (is_position || is_full_turn(jump, conversion->scale)))
        hs_note_of(source->notes, name,
                   "%s %.0f: %s jumps across its whole range of %.4g, as if it wrapped round, and "
                   "then the results are wrong; give --period %s=VALUE, or 0 if it does not wrap%s",
                   source->line_word, line, name, jump.range, name,
                   binding->selection.stamp == HS_NO_COLUMN
                       ? "; or, if another track starts there, --column id=COLUMN"
                       : "");
    else if (is_position && jump.kind == HS_GLITCH)
        hs_note(source->notes,
                "%s %.0f: %s leaps by far more than its usual step of %.2g and straight back, so "
                "the results may be wrong; if the sensor lost the particle there, empty that cell "
                "and give --gaps; if %s wraps round, give --period",
                source->line_word, line, name, jump.usual_step, name);
    else if (is_position && binding->selection.stamp == HS_NO_COLUMN &&
             !binding->selection.is_one_track)
        hs_note(source->notes,
                "%s %.0f: %s jumps by far more than its usual step of %.2g, and no time column can "
                "show why; if another track starts there, give --column id=COLUMN or a file for "
                "each, and else --column id=none",
                source->line_word, line, name, jump.usual_step);
}

static void follow_channel(const struct share *share, size_t channel)
{
    struct hs_chunker *chunker = share->chunker;
    const struct hs_chunk *chunk = &chunker->chunk;
    const double period = period_of(share, channel);
    const bool has_begun = share->record->samples > 0;
    double *values = chunker->values[channel];
    values[0] = has_begun ? share->progress->last[channel].value : values[1];
    const size_t doubtful = period > 0 ? hs_unwrap(values, chunk->count + 1, period,
                                                   &share->progress->last[channel].turns)
                                       : 0;
    if (doubtful)
        hs_note(chunker->source->notes,
                "%s %.0f: %s moves by nearly half its period of %g in one step, so turns may be "
                "miscounted; check --period, which is in the unit that --scale gives",
                chunk->line_word, chunk->line[doubtful - 1],
                share->binding->channels->names[channel], period);
    share->progress->last[channel].value = values[chunk->count];

    const size_t first = has_begun && !chunk->follows_gap ? 0 : 1;
    const struct hs_jump jump =
        hs_find_jump(values + first, chunk->count + 1 - first,
                     fabs(share->binding->conversions.channel[channel].scale));
    if (jump.sample)
        note_jump(share, channel, jump, chunk->line[first + jump.sample - 1]);
}

/* The margin is for values that were rounded when they were written. */
static bool is_even_progression(const double *values, size_t count)
{
    const double step = (values[count - 1] - values[0]) / (double)(count - 1);
    for (size_t i = 1; i < count; i++)
        if (!(fabs(values[i] - values[0] - (double)i * step) < fabs(step) / 100))
            return false;
    return true;
}

/* An oscilloscope calls its count of samples X. That shows in any chunk, so one is enough. */
static void note_counters(const struct share *share)
{
    const struct hs_binding *binding = share->binding;
    const struct hs_chunk *chunk = &share->chunker->chunk;
    if (share->chunker->has_sought_counters || chunk->count < FEWEST_IN_PROGRESSION)
        return;
    share->chunker->has_sought_counters = true;
    for (size_t c = 0; c < binding->channels->position_count; c++) {
        const char *name = binding->channels->names[c];
        if (binding->values[c].is_guessed && is_even_progression(chunk->channel[c], chunk->count))
            hs_note_of(binding->source->notes, name,
                       "column %s is taken for the position, but it moves in even steps, like a "
                       "count of samples or a time; --column %s=COLUMN says for certain",
                       hs_source_label(binding->source, hs_bound_column(binding, c, 0)).text, name);
    }
}

static bool send(const struct share *share, bool is_last, struct hs_error *error)
{
    struct hs_chunk *chunk = &share->chunker->chunk;
    const struct hs_chunk_sink sink = share->chunker->setup.sink;
    if (chunk->count == 0 && !is_last)
        return true;
    for (size_t c = 0; chunk->count && c < share->binding->channels->count; c++)
        follow_channel(share, c);
    note_counters(share);
    chunk->is_last = is_last;
    share->record->samples += chunk->count;
    const bool ok = sink.take(sink.context, chunk, error);
    chunk->count = 0;
    chunk->follows_gap = false;
    return ok;
}

static struct hs_caption describe_cell(const struct share *share, size_t channel, bool is_infinite)
{
    const size_t column = hs_bound_column(share->binding, channel, share->place);
    struct hs_caption words;
    snprintf(words.text, sizeof words.text, "column %.100s is %s",
             hs_source_label(share->binding->source, column).text,
             is_infinite ? "infinite" : "empty or NaN");
    return words;
}

static bool refuse_cell(const struct share *share, size_t line, struct hs_caption cell,
                        struct hs_error *error)
{
    return HS_REFUSE(error, "%s %zu: %s; mend it, or give " HS_GAP_CHOICES,
                     share->binding->source->line_word, line, cell.text);
}

/* Tracks side by side may begin late and end early: only a hole within one is a gap. */
static bool miss_row(const struct share *share, size_t line, size_t channel, bool is_infinite,
                     struct hs_error *error)
{
    const struct hs_binding *binding = share->binding;
    if (binding->reading->gaps == HS_GAPS_REFUSE &&
        (binding->abreast == 1 || channel >= binding->channels->position_count))
        return refuse_cell(share, line, describe_cell(share, channel, is_infinite), error);
    if (share->record->missing++ == 0)
        hs_note(binding->source->notes, "%s %zu: %s; a track leaves out each such row",
                binding->source->line_word, line, describe_cell(share, channel, is_infinite).text);
    if (!share->progress->missing_line) {
        share->progress->missing_line = line;
        share->progress->missing_channel = (unsigned)channel;
        share->progress->is_missing_infinite = is_infinite;
    }
    share->progress->is_after_gap = true;
    return true;
}

static bool cross_gap(const struct share *share, size_t line, struct hs_error *error)
{
    const struct hs_source *source = share->binding->source;
    const struct progress *progress = share->progress;
    const enum hs_gaps gaps = share->binding->reading->gaps;
    if (gaps == HS_GAPS_REFUSE && progress->missing_line)
        return refuse_cell(
            share, progress->missing_line,
            describe_cell(share, progress->missing_channel, progress->is_missing_infinite), error);
    if (gaps == HS_GAPS_REFUSE)
        return HS_REFUSE(
            error,
            "%s %zu: frames were lost before it, as column %s jumps by more than its usual step; "
            "give " HS_GAP_CHOICES,
            source->line_word, line, hs_source_label(source, share->binding->selection.stamp).text);
    if (share->record->gaps++ == 0)
        hs_note(source->notes, "a gap ends at %s %zu; %s", source->line_word, line,
                gaps == HS_GAPS_SKIP ? "the totals leave out what happened in every gap"
                                     : "every gap is bridged with a chord");
    for (size_t c = 0; c < share->binding->channels->count; c++)
        if (period_of(share, c) > 0)
            hs_note(source->notes, "%s is taken to go the short way round in each gap",
                    share->binding->channels->names[c]);
    if (gaps == HS_GAPS_BRIDGE)
        return true;
    const bool ok = send(share, false, error);
    share->chunker->chunk.follows_gap = true;
    return ok;
}

static bool add_row(const struct share *share, const double *row, double time,
                    struct hs_error *error)
{
    const struct hs_binding *binding = share->binding;
    struct hs_chunker *chunker = share->chunker;
    const size_t count = binding->channels->count;
    double point[HS_MAX_CHANNELS];
    for (size_t c = 0; c < count; c++) {
        const struct hs_conversion *conversion = &binding->conversions.channel[c];
        const double number = row[HS_ROW_VALUES + hs_bound_value(binding, c, share->place)];
        point[c] = conversion->scale * number + conversion->offset;
        if (!isfinite(point[c]))
            return miss_row(share, (size_t)row[HS_ROW_LINE], c, isinf(point[c]), error);
    }
    if (share->progress->is_after_gap) {
        if ((share->record->samples || chunker->chunk.count) &&
            !cross_gap(share, (size_t)row[HS_ROW_LINE], error))
            return false;
        share->progress->is_after_gap = false;
        share->progress->missing_line = 0;
    }
    const size_t i = chunker->chunk.count++;
    chunker->t[i] = time;
    chunker->line[i] = row[HS_ROW_LINE];
    for (size_t c = 0; c < count; c++)
        chunker->values[c][1 + i] = point[c];
    return true;
}

/* The short way for a run without gaps: fills an empty chunk as add_row would, or is false. */
static bool add_whole_run(const struct share *share, struct hs_row_run run, struct hs_times times)
{
    const struct hs_binding *binding = share->binding;
    struct hs_chunker *chunker = share->chunker;
    if (run.count == 0 || share->progress->is_after_gap ||
        memchr(times.follows_gap, true, run.count))
        return false;
    for (size_t c = 0; c < binding->channels->count; c++) {
        const struct hs_conversion conversion = binding->conversions.channel[c];
        const double *numbers = run.rows + HS_ROW_VALUES + hs_bound_value(binding, c, share->place);
        double *values = chunker->values[c] + 1;
        for (size_t i = 0; i < run.count; i++) {
            values[i] = conversion.scale * numbers[i * run.width] + conversion.offset;
            if (!isfinite(values[i]))
                return false;
        }
    }
    for (size_t i = 0; i < run.count; i++)
        chunker->line[i] = hs_run_row(run, i)[HS_ROW_LINE];
    memcpy(chunker->t, times.time, run.count * sizeof *times.time);
    chunker->chunk.count = run.count;
    return true;
}

bool hs_chunker_pass(struct hs_chunker *chunker, size_t group, struct hs_row_run run,
                     struct hs_times times, bool is_last, struct hs_error *error)
{
    const struct hs_binding *binding = chunker->setup.binding;
    for (size_t place = 0; place < binding->abreast; place++) {
        const size_t track = chunker->first_track + group * binding->abreast + place;
        const struct share share = {chunker, binding, &chunker->setup.list->tracks[track],
                                    progress_of(chunker, track), place};
        chunker->chunk.track = track;
        chunker->chunk.track_name = share.record->name;
        const bool is_whole = add_whole_run(&share, run, times);
        for (size_t i = 0; !is_whole && i < run.count; i++) {
            if (times.follows_gap[i])
                share.progress->is_after_gap = true;
            if (!add_row(&share, hs_run_row(run, i), times.time[i], error))
                return false;
        }
        if (!send(&share, is_last, error))
            return false;
    }
    return true;
}
