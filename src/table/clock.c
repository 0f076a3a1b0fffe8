#include "table/clock.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    FEWEST_FOR_STEP = 9,
    FEWEST_FOR_FIT = 16,
    MEDIAN_STEPS = 255,
    ROUND_DIGITS = 4, /* of a rate or period that somebody chose */
};

/* In usual steps. A lost frame makes 2; rounding 2.5 to 2 and 3 makes 1.5. */
static const double longest_step = 1.51;

struct line {
    double origin, period;
};

/* The stamps from `first` up to `end`, between two plain gaps. */
struct piece {
    const struct hs_stamps *stamps;
    size_t first, end;
    double step;
};

/* NaN before a track's first stamp, which fails every comparison. */
static double step_to(const struct hs_clock *clock, const struct hs_stamps *stamps, size_t i)
{
    if (i > 0)
        return stamps->stamp[i] - stamps->stamp[i - 1];
    return clock->has_started ? stamps->stamp[0] - clock->stamp : NAN;
}

static int compare(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* The median of the first steps that are not 0. */
static double find_step(struct hs_clock *clock, const struct hs_stamps *stamps)
{
    double steps[MEDIAN_STEPS];
    size_t count = 0;
    if (stamps->are_frames)
        return stamps->usual_step;
    if (clock->step > 0)
        return clock->step;
    for (size_t i = 0; i < stamps->count && count < MEDIAN_STEPS; i++)
        if (step_to(clock, stamps, i) > 0)
            steps[count++] = step_to(clock, stamps, i);
    if (count == 0 || (count < FEWEST_FOR_STEP && stamps->usual_step > 0))
        return stamps->usual_step;
    qsort(steps, count, sizeof *steps, compare);
    const double step = steps[(count - 1) / 2];
    if (count >= FEWEST_FOR_STEP)
        clock->step = step;
    return step;
}

static bool is_even(const struct hs_clock *clock, const struct piece *piece)
{
    for (size_t i = piece->first; i < piece->end; i++) {
        const double step = step_to(clock, piece->stamps, i);
        if (!piece->stamps->follows_gap[i] && (fabs(step - piece->step) > 1e-6 * step || step == 0))
            return false;
    }
    return true;
}

/* The largest power of ten that divides every stamp, or else the spacing of single precision. */
static double common_unit(const double *stamp, size_t count, double decade)
{
    double unit = decade;
    bool is_single = decade < FLT_MAX / 10;
    for (size_t i = 0; i < count; i++) {
        while (unit > 1e-12 * decade && fabs(stamp[i] / unit - rint(stamp[i] / unit)) > 1e-4)
            unit /= 10;
        is_single = is_single && (float)stamp[i] == stamp[i];
    }
    const double largest = fmax(fabs(stamp[0]), fabs(stamp[count - 1]));
    return is_single ? fmax(unit, largest * FLT_EPSILON) : unit;
}

/* Stamps with a fixed number of digits lose a decimal at each power of ten. */
static void find_resolution(const struct hs_stamps *stamps)
{
    const double *stamp = stamps->stamp;
    double limit = INFINITY;
    for (size_t first = 0, end = 0; first < stamps->count; first = end) {
        while (end + 1 < stamps->count && stamp[end] == 0)
            end++;
        const double decade = pow(10, floor(log10(fmax(fabs(stamp[end]), 1e-200))));
        end++;
        while (end < stamps->count && fabs(stamp[end]) >= decade && fabs(stamp[end]) < 10 * decade)
            end++;
        const double unit = fmin(limit, common_unit(stamp + first, end - first, decade));
        for (size_t i = first; i < end; i++)
            stamps->resolution[i] = unit;
        limit = 10 * unit;
    }
}

/* The tolerance is in units of each stamp's resolution: rounding alone makes a half. */
static bool explains(struct line line, const struct piece *piece, double tolerance)
{
    for (size_t i = piece->first; i < piece->end; i++) {
        const double time = line.origin + (double)(i - piece->first) * line.period;
        if (!(fabs(piece->stamps->stamp[i] - time) <= tolerance * piece->stamps->resolution[i]))
            return false;
    }
    return line.period > 0;
}

/* Weighted least squares. False if the line misses a stamp. */
static bool fit(const struct piece *piece, struct line *line)
{
    const double *stamp = piece->stamps->stamp + piece->first;
    const double *resolution = piece->stamps->resolution + piece->first;
    const size_t count = piece->end - piece->first;
    double total = 0;
    double mean_index = 0;
    double mean_stamp = 0;
    double spread = 0;
    double covariance = 0;
    for (size_t i = 0; i < count; i++) {
        const double weight = (resolution[0] / resolution[i]) * (resolution[0] / resolution[i]);
        const double ahead = (double)i - mean_index;
        total += weight;
        mean_index += weight / total * ahead;
        mean_stamp += weight / total * (stamp[i] - mean_stamp);
        spread += weight * ahead * ((double)i - mean_index);
        covariance += weight * ahead * (stamp[i] - mean_stamp);
    }
    line->period = covariance / spread;
    line->origin = mean_stamp - mean_index * line->period;
    return explains(*line, piece, fmin(0.8, 0.55 + 3 / sqrt((double)count)));
}

static double round_to_digits(double value, int digits)
{
    const double scale = pow(10, digits - 1 - floor(log10(value)));
    return rint(value * scale) / scale;
}

/* Clocks run at round rates or periods. If one fits, the times come back exactly. */
static struct line roundest(struct line fitted, const struct piece *piece)
{
    const double origin = piece->stamps->stamp[piece->first];
    for (int digits = 1; digits <= ROUND_DIGITS; digits++) {
        const struct line lines[] = {{origin, round_to_digits(fitted.period, digits)},
                                     {origin, 1 / round_to_digits(1 / fitted.period, digits)}};
        for (size_t i = 0; i < 2; i++)
            if (explains(lines[i], piece, 0.5001))
                return lines[i];
    }
    return fitted;
}

/* Where stamps are as coarse as the step, a lost frame or a doubled row looks just like the
 * rounding of a clock that is slightly off. Only odd steps that are common count as rounding. */
static bool odd_steps_are_common(const struct piece *piece)
{
    size_t coarse = 0;
    size_t repeated = 0;
    size_t doubled = 0;
    for (size_t i = piece->first + 1; i < piece->end; i++) {
        const double step = piece->stamps->stamp[i] - piece->stamps->stamp[i - 1];
        coarse += piece->stamps->resolution[i] > piece->step / 3;
        repeated += step == 0;
        doubled += step > longest_step * piece->step && piece->stamps->resolution[i] < step / 1.5;
    }
    return (repeated == 0 || (repeated >= 3 && 20 * repeated >= coarse)) &&
           (doubled == 0 || (doubled >= 8 && 5 * doubled >= coarse));
}

/* Puts the piece on the clock of the run before, or on its own. False if there is none. */
static bool undo_rounding(struct hs_clock *clock, const struct piece *piece)
{
    const struct hs_stamps *stamps = piece->stamps;
    const bool continues = clock->is_rounded && !stamps->follows_gap[piece->first];
    const struct line old = {clock->origin + clock->index * clock->period, clock->period};
    if (!continues || !explains(old, piece, 0.6)) {
        struct line line;
        if (piece->end - piece->first < FEWEST_FOR_FIT || is_even(clock, piece) ||
            !odd_steps_are_common(piece) || !fit(piece, &line))
            return false;
        line = roundest(line, piece);
        const double expected = continues ? old.origin : clock->stamp + line.period;
        if (piece->first == 0 && clock->has_started && line.origin - expected > line.period / 2)
            stamps->follows_gap[0] = true;
        clock->origin = line.origin;
        clock->period = line.period;
        clock->index = 0;
    }
    for (size_t i = piece->first; i < piece->end; i++)
        stamps->time[i] = clock->origin + clock->index++ * clock->period;
    return true;
}

/* The first stamp that no regular clock through those before it explains. */
static size_t find_slip(struct piece piece)
{
    size_t good = piece.first + 1;
    size_t bad = piece.end;
    while (bad - good > 1) {
        struct line line;
        piece.end = good + (bad - good) / 2;
        if (fit(&piece, &line))
            good = piece.end;
        else
            bad = piece.end;
    }
    return good;
}

static enum hs_clock_fault take_as_given(const struct hs_clock *clock, const struct piece *piece,
                                         size_t *where)
{
    const struct hs_stamps *stamps = piece->stamps;
    for (size_t i = piece->first; i < piece->end; i++) {
        const double step = step_to(clock, stamps, i);
        stamps->follows_gap[i] |= step > longest_step * piece->step;
        if (step != 0)
            continue;
        const bool is_rounded = !stamps->are_frames && odd_steps_are_common(piece);
        const size_t slip = is_rounded ? find_slip(*piece) : 0;
        *where = slip > i && slip < piece->end ? slip : i;
        return *where > i ? HS_CLOCK_SLIPS : HS_CLOCK_REPEATS;
    }
    return HS_CLOCK_SOUND;
}

static enum hs_clock_fault read_uneven(struct hs_clock *clock, struct piece piece, size_t *where)
{
    const struct hs_stamps *stamps = piece.stamps;
    if (stamps->are_frames)
        return take_as_given(clock, &piece, where);
    find_resolution(stamps);
    for (size_t i = 0; i < stamps->count; i++)
        stamps->follows_gap[i] =
            step_to(clock, stamps, i) > longest_step * piece.step + stamps->resolution[i];
    for (; piece.first < stamps->count; piece.first = piece.end) {
        piece.end = piece.first + 1;
        while (piece.end < stamps->count && !stamps->follows_gap[piece.end])
            piece.end++;
        clock->is_rounded = undo_rounding(clock, &piece);
        const enum hs_clock_fault fault =
            clock->is_rounded ? HS_CLOCK_SOUND : take_as_given(clock, &piece, where);
        if (fault)
            return fault;
        const double coarseness = stamps->resolution[piece.end - 1] / piece.step;
        clock->may_hide_loss |=
            clock->is_rounded && stamps->resolution[piece.end - 1] > clock->period;
        clock->is_doubtful |= !clock->is_rounded && coarseness > 0.25 && !is_even(clock, &piece);
    }
    return HS_CLOCK_SOUND;
}

enum hs_clock_fault hs_clock_read(struct hs_clock *clock, const struct hs_stamps *stamps,
                                  size_t *where)
{
    memcpy(stamps->time, stamps->stamp, stamps->count * sizeof *stamps->time);
    memset(stamps->follows_gap, 0, stamps->count * sizeof *stamps->follows_gap);

    const struct piece whole = {stamps, 0, stamps->count, find_step(clock, stamps)};
    if (clock->is_rounded || !is_even(clock, &whole)) {
        const enum hs_clock_fault fault = read_uneven(clock, whole, where);
        if (fault)
            return fault;
    }
    clock->has_started = true;
    clock->stamp = stamps->stamp[stamps->count - 1];
    return HS_CLOCK_SOUND;
}
