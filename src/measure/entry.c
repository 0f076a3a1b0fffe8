#include "measure/entry.h"

#include <math.h>

enum {
    FEWEST_REPEATS = 16
};

/* One track's share of the waiting rows. */
struct entry {
    struct hs_measurement *measurement;
    struct hs_track *track;
    size_t place; /* among the tracks abreast */
    bool has_begun;
};

static const double *waiting_row(const struct hs_measurement *measurement,
                                 const struct hs_group *group, size_t i)
{
    return group->waiting + i * measurement->row_width;
}

static bool refuse_stamp(const struct hs_measurement *measurement, const struct hs_group *group,
                         enum hs_clock_fault fault, size_t i, struct hs_error *error)
{
    const struct hs_column_selection *selection = &measurement->binding.selection;
    const long double stamp = measurement->epoch + measurement->stamp[i];
    const long double before =
        measurement->epoch + (i ? measurement->stamp[i - 1] : group->clock.stamp);
    const int digits = measurement->epoch ? 19 : 15;
    const char *hint = selection->id == HS_NO_COLUMN
                           ? "; if the rows are of several tracks, give --column id=COLUMN"
                           : "";
    if (fault == HS_CLOCK_BACKWARDS)
        hs_error_set(error, HS_BAD_INPUT,
                     "time runs backwards, from %.*Lg to %.*Lg: sort the rows by time%s", digits,
                     before, digits, stamp, hint);
    else if (fault == HS_CLOCK_REPEATS)
        hs_error_set(error, HS_BAD_INPUT,
                     "the time %.*Lg repeats, and rounding does not explain it: remove a doubled "
                     "row, or give --rate in place of the column%s",
                     digits, stamp, hint);
    else
        hs_error_set(error, HS_BAD_INPUT,
                     "near here the rounded time stamps leave their regular clock, as a lost frame "
                     "would make them: cut the file there, or give --rate in place of the column");
    hs_error_prefix(error, "%s %.0f: ", measurement->source->line_word,
                    waiting_row(measurement, group, i)[HS_ROW_LINE]);
    return false;
}

/* Rows that share a stamp are successive samples only if they differ, and by no more than those of
 * successive stamps do. Otherwise they are doubled, or of several tracks: this gives one of them.
 */
static size_t find_false_repeat(const struct hs_measurement *measurement,
                                const struct hs_group *group)
{
    double squares[2] = {0}; /* from stamp to stamp; within one */
    double counts[2] = {0};
    size_t repeat = 0;
    for (size_t i = 1, first = 0; i < group->waiting_count; i++) {
        const bool repeats = measurement->stamp[i] == measurement->stamp[first];
        const double change =
            waiting_row(measurement, group, i)[HS_ROW_VALUES] -
            waiting_row(measurement, group, repeats ? i - 1 : first)[HS_ROW_VALUES];
        squares[repeats] += isnan(change) ? 0 : change * change;
        counts[repeats] += !isnan(change);
        first = repeats ? first : i;
        repeat = repeats && !repeat ? i : repeat;
    }
    const double ratio = (squares[1] / counts[1]) / (squares[0] / counts[0]);
    const double count = fmin(counts[0], counts[1]);
    return count >= FEWEST_REPEATS && (ratio == 0 || ratio > 1.5 + 100 / count) ? repeat : 0;
}

/* Fills measurement->time and measurement->follows_gap. */
static bool read_clock(struct hs_measurement *measurement, struct hs_group *group,
                       struct hs_error *error)
{
    const bool counts_frames = measurement->binding.counts_frames;
    const struct hs_coordinate *time = &measurement->names.coordinates[HS_T];
    const struct hs_stamps stamps = {group->waiting_count,   measurement->stamp,
                                     counts_frames,          measurement->usual_step,
                                     measurement->time,      measurement->follows_gap,
                                     measurement->resolution};
    for (size_t i = 0; i < stamps.count; i++)
        measurement->stamp[i] = waiting_row(measurement, group, i)[HS_ROW_STAMP];
    size_t where = 0;
    const enum hs_clock_fault fault = hs_clock_read(&group->clock, &stamps, &where);
    if (fault)
        return refuse_stamp(measurement, group, fault, where, error);
    where = group->clock.may_hide_loss ? find_false_repeat(measurement, group) : 0;
    if (where)
        return refuse_stamp(measurement, group, HS_CLOCK_REPEATS, where, error);
    if (!counts_frames && group->clock.step > 0)
        measurement->usual_step = group->clock.step;
    if (group->clock.is_rounded)
        hs_note(measurement->notes,
                "the time stamps are rounded; the regular clock behind them is used, at %.6g "
                "samples per unit of t",
                1 / (group->clock.period * time->scale));
    if (group->clock.may_hide_loss)
        hs_note(measurement->notes, "time stamps that repeat can hide a lost frame");
    if (group->clock.is_doubtful)
        hs_note(measurement->notes,
                "the time stamps from %s %.0f on are coarse, and no regular clock was found behind "
                "them: a frame may be lost; they are taken as they are",
                measurement->source->line_word, waiting_row(measurement, group, 0)[HS_ROW_LINE]);

    const double rate = measurement->request->rate > 0 ? measurement->request->rate : 1;
    for (size_t i = 0; i < stamps.count; i++)
        measurement->time[i] = time->scale * (measurement->time[i] / rate) + time->offset;
    return true;
}

static struct hs_caption column_of(const struct entry *entry, size_t coordinate)
{
    const struct hs_binding *binding = &entry->measurement->binding;
    const size_t value = hs_bound_value(binding, coordinate, entry->place);
    return hs_source_label(entry->measurement->source, binding->selection.values[value]);
}

static bool refuse_cell(const struct entry *entry, size_t line, size_t coordinate,
                        struct hs_error *error)
{
    return HS_REFUSE(error, "%s %zu: column %s is empty or NaN; mend it, or give " HS_GAP_CHOICES,
                     entry->measurement->source->line_word, line,
                     column_of(entry, coordinate).text);
}

/* Tracks side by side may begin late and end early: only a hole within one is a gap. */
static bool miss_row(const struct entry *entry, size_t line, size_t coordinate,
                     struct hs_error *error)
{
    struct hs_measurement *measurement = entry->measurement;
    struct hs_track *track = entry->track;
    if (measurement->request->gaps == HS_GAPS_REFUSE &&
        (measurement->binding.abreast == 1 || coordinate != HS_X))
        return refuse_cell(entry, line, coordinate, error);
    if (track->missing++ == 0)
        hs_note(measurement->notes,
                "%s %zu: column %s is empty or NaN; a track leaves out each such row",
                measurement->source->line_word, line, column_of(entry, coordinate).text);
    if (!track->missing_line)
        track->missing_line = line;
    track->is_after_gap = true;
    return true;
}

static bool cross_gap(const struct entry *entry, size_t line, struct hs_error *error)
{
    struct hs_measurement *measurement = entry->measurement;
    const enum hs_gaps gaps = measurement->request->gaps;
    const char *word = measurement->source->line_word;
    if (gaps == HS_GAPS_REFUSE && entry->track->missing_line)
        return refuse_cell(entry, entry->track->missing_line, HS_X, error);
    if (gaps == HS_GAPS_REFUSE)
        return HS_REFUSE(
            error,
            "%s %zu: frames were lost before it, as column %s jumps by more than its usual step; "
            "give " HS_GAP_CHOICES,
            word, line,
            hs_source_label(measurement->source, measurement->binding.selection.stamp).text);
    if (entry->track->gaps++ == 0)
        hs_note(measurement->notes, "a gap ends at %s %zu; %s", word, line,
                gaps == HS_GAPS_SKIP ? "the totals leave out what happened in every gap"
                                     : "every gap is bridged with a chord");
    return gaps == HS_GAPS_BRIDGE || hs_bookkeeper_end_stretch(measurement->bookkeeper, error);
}

static bool enter_row(struct entry *entry, const double *row, size_t i, struct hs_error *error)
{
    struct hs_measurement *measurement = entry->measurement;
    const struct hs_names *names = &measurement->names;
    struct hs_track *track = entry->track;
    double point[HS_MAX_COORDINATES + 1];
    track->is_after_gap |= measurement->follows_gap[i];
    for (size_t c = 0; c < names->coordinate_count; c++) {
        if (c == HS_T)
            continue;
        const double value =
            row[HS_ROW_VALUES + hs_bound_value(&measurement->binding, c, entry->place)];
        if (isnan(value))
            return miss_row(entry, (size_t)row[HS_ROW_LINE], c, error);
        point[c] = names->coordinates[c].scale * value + names->coordinates[c].offset;
    }
    point[HS_T] = measurement->time[i];
    point[names->coordinate_count] = row[HS_ROW_LINE];

    if (track->is_after_gap && entry->has_begun &&
        !cross_gap(entry, (size_t)row[HS_ROW_LINE], error))
        return false;
    track->is_after_gap = false;
    track->missing_line = 0;
    entry->has_begun = true;
    return hs_bookkeeper_add(measurement->bookkeeper, point, error);
}

bool hs_enter(struct hs_measurement *measurement, struct hs_group *group, bool is_last,
              struct hs_error *error)
{
    if (group->waiting_count && !read_clock(measurement, group, error))
        return false;
    for (size_t place = 0; place < measurement->binding.abreast; place++) {
        struct hs_track *track = &group->tracks[place];
        struct entry entry = {measurement, track, place, track->account.held_count > 0};
        measurement->open_track = track;
        hs_bookkeeper_open(measurement->bookkeeper, &track->account);
        for (size_t i = 0; i < group->waiting_count; i++)
            if (!enter_row(&entry, waiting_row(measurement, group, i), i, error))
                return false;
        if ((is_last && !hs_bookkeeper_end_stretch(measurement->bookkeeper, error)) ||
            !hs_bookkeeper_close(measurement->bookkeeper, error))
            return false;
    }
    group->waiting_count = 0;
    return true;
}
