#include "table/timing.h"

#include <math.h>

enum {
    FEWEST_REPEATS = 16
};

struct hs_timing {
    const struct hs_binding *binding;
    struct hs_notes *notes;
    double scale, offset;
    bool has_begun, has_epoch;
    long double epoch; /* taken from every stamp */
    double usual_step; /* between stamps; 0 until it is known */
    double stamp[HS_LONGEST_RUN], time[HS_LONGEST_RUN], resolution[HS_LONGEST_RUN];
    bool follows_gap[HS_LONGEST_RUN];
};

struct hs_timing *hs_timing_create(const struct hs_binding *binding, struct hs_error *error)
{
    struct hs_timing *timing = hs_allocate(1, sizeof *timing, error);
    if (!timing)
        return NULL;
    timing->binding = binding;
    timing->notes = binding->source->notes;
    timing->scale = binding->conversions.time.scale;
    timing->offset = binding->conversions.time.offset;
    return timing;
}

/* A date's size tells its unit, for the years 2001 to 2099. */
static void guess_unit(struct hs_timing *timing, long double stamp)
{
    static const char *const units[] = {"seconds", "milliseconds", "microseconds", "nanoseconds"};
    for (size_t i = 0; i < HS_COUNT(units); i++) {
        const double per_second = pow(1000, (double)i);
        if (stamp < 1e9 * per_second || stamp > 4.1e9 * per_second)
            continue;
        timing->scale = 1 / per_second;
        hs_note(timing->notes,
                "the time stamps look like %s since 1970, so t is in seconds; --scale t=FACTOR "
                "sets another unit",
                units[i]);
    }
}

/* Large stamps are counted from the first, since a double could not hold their steps. */
static void find_epoch(struct hs_timing *timing, long double stamp)
{
    timing->has_epoch = true;
    timing->epoch = stamp;
    if (!timing->binding->conversions.time.has_scale && !timing->binding->counts_frames)
        guess_unit(timing, stamp);
    const long double start = timing->scale * stamp + timing->offset;
    if (fabsl(start) < fabs(timing->offset) / 2)
        timing->offset = (double)start; /* the user's offset already takes the epoch away */
    else
        hs_note(timing->notes, "the time stamps are large, so t is %g at the first row",
                timing->offset);
}

void hs_timing_see_step(struct hs_timing *timing, double step)
{
    if (timing->binding->counts_frames && step > 0 &&
        (step < timing->usual_step || timing->usual_step == 0))
        timing->usual_step = step;
}

bool hs_timing_stamp(struct hs_timing *timing, const struct hs_group *group,
                     const struct hs_record *row, double *stamp, struct hs_error *error)
{
    const struct hs_binding *binding = timing->binding;
    *stamp = (double)group->rows;
    if (binding->selection.stamp != HS_NO_COLUMN) {
        const bool is_long = row->stamp >= HS_EPOCH_STAMP;
        if (!timing->has_begun && is_long)
            find_epoch(timing, row->long_stamp);
        timing->has_begun = true;
        *stamp = row->stamp;
        if (timing->has_epoch)
            *stamp = (double)((is_long ? row->long_stamp : row->stamp) - timing->epoch);
    }
    if (!binding->counts_frames)
        return true;
    if (binding->selection.stamp != HS_NO_COLUMN && *stamp != rint(*stamp))
        return HS_REFUSE(error,
                         "%s %zu: column %s counts frames, but holds %g; for a column of times, "
                         "give --column t=COLUMN and no --rate",
                         binding->source->line_word, row->line,
                         hs_source_label(binding->source, binding->selection.stamp).text,
                         row->stamp);
    if (group->rows)
        hs_timing_see_step(timing, *stamp - group->last_stamp);
    return true;
}

struct hs_caption hs_timing_spell(const struct hs_timing *timing, double stamp)
{
    struct hs_caption spelling;
    snprintf(spelling.text, sizeof spelling.text, "%.*Lg", timing->epoch ? 19 : 15,
             timing->epoch + stamp);
    return spelling;
}

static void explain_fault(const struct hs_timing *timing, enum hs_clock_fault fault, double stamp,
                          const char *hint, struct hs_error *error)
{
    if (fault == HS_CLOCK_REPEATS)
        hs_error_set(error, HS_BAD_INPUT,
                     "the time %s repeats, and rounding does not explain it: remove a doubled "
                     "row, or give --rate in place of the column%s",
                     hs_timing_spell(timing, stamp).text, hint);
    else
        hs_error_set(error, HS_BAD_INPUT,
                     "near here the rounded time stamps leave their regular clock, as a lost frame "
                     "would make them: cut the file there, or give --rate in place of the column");
}

/* Rows that share a stamp are successive samples only if they differ, and by no more than those of
 * successive stamps do. Otherwise they are doubled, or of several tracks: this gives one of them.
 */
static size_t find_false_repeat(struct hs_row_run run)
{
    double squares[2] = {0}; /* from stamp to stamp; within one */
    double counts[2] = {0};
    size_t repeat = 0;
    for (size_t i = 1, first = 0; i < run.count; i++) {
        const double *row = hs_run_row(run, i);
        const bool repeats = row[HS_ROW_STAMP] == hs_run_row(run, first)[HS_ROW_STAMP];
        const double change =
            row[HS_ROW_VALUES] - hs_run_row(run, repeats ? i - 1 : first)[HS_ROW_VALUES];
        squares[repeats] += isfinite(change) ? change * change : 0;
        counts[repeats] += isfinite(change) ? 1 : 0;
        first = repeats ? first : i;
        repeat = repeats && !repeat ? i : repeat;
    }
    const double ratio = (squares[1] / counts[1]) / (squares[0] / counts[0]);
    const double count = fmin(counts[0], counts[1]);
    return count >= FEWEST_REPEATS && (ratio == 0 || ratio > 1.5 + 100 / count) ? repeat : 0;
}

static void note_clock(const struct hs_timing *timing, const struct hs_clock *clock, double line)
{
    if (clock->is_rounded)
        hs_note(timing->notes,
                "the time stamps are rounded; the regular clock behind them is used, at %.6g "
                "samples per unit of t",
                1 / (clock->period * timing->scale));
    if (clock->may_hide_loss)
        hs_note(timing->notes, "time stamps that repeat can hide a lost frame");
    if (clock->is_doubtful)
        hs_note(timing->notes,
                "the time stamps from %s %.0f on are coarse, and no regular clock was found behind "
                "them: a frame may be lost; they are taken as they are",
                timing->binding->source->line_word, line);
}

bool hs_timing_read(struct hs_timing *timing, struct hs_clock *clock, struct hs_row_run run,
                    const char *hint, struct hs_times *times, struct hs_error *error)
{
    const struct hs_binding *binding = timing->binding;
    const struct hs_stamps stamps = {run.count,          timing->stamp, binding->counts_frames,
                                     timing->usual_step, timing->time,  timing->follows_gap,
                                     timing->resolution};
    for (size_t i = 0; i < run.count; i++)
        timing->stamp[i] = hs_run_row(run, i)[HS_ROW_STAMP];
    size_t where = 0;
    enum hs_clock_fault fault = hs_clock_read(clock, &stamps, &where);
    if (!fault && clock->may_hide_loss) {
        where = find_false_repeat(run);
        fault = where ? HS_CLOCK_REPEATS : HS_CLOCK_SOUND;
    }
    if (fault) {
        explain_fault(timing, fault, timing->stamp[where], hint, error);
        hs_error_prefix(error, "%s %.0f: ", binding->source->line_word,
                        hs_run_row(run, where)[HS_ROW_LINE]);
        return false;
    }
    if (!binding->counts_frames && clock->step > 0)
        timing->usual_step = clock->step;
    note_clock(timing, clock, run.rows[HS_ROW_LINE]);

    const double rate = binding->rate > 0 ? binding->rate : 1;
    const double scale = timing->scale;
    const double offset = timing->offset;
    for (size_t i = 0; i < run.count && rate != 1; i++)
        timing->time[i] /= rate;
    for (size_t i = 0; i < run.count; i++)
        timing->time[i] = scale * timing->time[i] + offset;
    *times = (struct hs_times){timing->time, timing->follows_gap};
    return true;
}
