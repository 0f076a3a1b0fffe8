#include "heat/jumps.h"

#include <math.h>
#include <string.h>

/* As a share of the interval: a jump this close to a sample is at it, rounded in another way. */
static const double same_time = 1e-6;

enum {
    PROBES = 32, /* in one round of the search for a jump's time */
    ROUNDS = 5,
};

typedef double block[HS_SAMPLE_ROOM];

static const double *times_of(const struct hs_energy *energy, const struct hs_samples *samples)
{
    return samples->variable[energy->gradient.coordinate_count];
}

static double middle_of(const double *t)
{
    return t[0] + 0.5 * (t[1] - t[0]);
}

static void find_sides(struct hs_jumps *jumps, const double *t, const struct hs_samples *samples,
                       bool starts_track)
{
    for (size_t i = 1; i < samples->count; i++)
        jumps->sides[i] = t[i] + same_time * (t[i] - t[i - 1]);
    if (samples->history)
        jumps->sides[0] = t[0] + same_time * (t[0] - t[-1]);
    else if (starts_track && t[0] == 0)
        jumps->sides[0] = HS_BEFORE_START;
    else
        jumps->sides[0] = samples->count > 1 ? t[0] + same_time * (t[1] - t[0]) : t[0];
}

/* H at one end of each interval, on the side of its chord. */
static void find_inner_energies(const struct hs_energy *energy, const struct hs_samples *samples,
                                size_t end, const double *middles, double *values)
{
    const struct hs_gradient *gradient = &energy->gradient;
    const double *points[HS_MAX_SAMPLE_WIDTH + 1];
    for (size_t v = 0; v < gradient->variable_count; v++)
        points[v] = samples->variable[v] +
                    (gradient->holds[v] == HS_SMOOTH ? end : gradient->holds[v] == HS_BACKWARD);
    points[gradient->variable_count] = middles;
    hs_evaluate(energy->value, points, &values, samples->count - 1);
}

/* The point at this share of an interval's chord, on the chord's side. */
static void place_point(const struct hs_energy *energy, const struct hs_samples *samples,
                        size_t interval, double share, double point[HS_MAX_SAMPLE_WIDTH + 1])
{
    const struct hs_gradient *gradient = &energy->gradient;
    for (size_t v = 0; v < gradient->variable_count; v++) {
        const double *value = samples->variable[v] + interval;
        point[v] = gradient->holds[v] == HS_SMOOTH ? value[0] + share * (value[1] - value[0])
                                                   : value[gradient->holds[v] == HS_BACKWARD];
    }
    point[gradient->variable_count] = middle_of(times_of(energy, samples) + interval);
}

static void find_phases(const struct hs_energy *energy, const double *times, double *phases,
                        size_t count)
{
    hs_evaluate(energy->phase, &times, &phases, count);
}

static double phase_at(const struct hs_energy *energy, double time)
{
    double phase = 0;
    find_phases(energy, &time, &phase, 1);
    return phase;
}

/* The first time up to `late` at which the phase is not that at `early`. */
static double find_change(const struct hs_energy *energy, double early, double late)
{
    const double before = phase_at(energy, early);
    for (int round = 0; round < ROUNDS; round++) {
        double times[PROBES];
        double phases[PROBES];
        for (int i = 0; i < PROBES; i++)
            times[i] = early + (late - early) * (i + 1) / (PROBES + 1);
        find_phases(energy, times, phases, PROBES);
        int same = 0;
        while (same < PROBES && phases[same] == before)
            same++;
        early = same ? times[same - 1] : early;
        late = same < PROBES ? times[same] : late;
    }
    return late;
}

/* The chord took one side all along, but the share of it beyond the jump has the other's forces.
 * H at the samples stays as it is, so the work changes as the heat does. */
static void move_jump(struct hs_jumps *jumps, const struct hs_energy *energy,
                      const struct hs_samples *samples, size_t i, struct hs_jump_tally *tally)
{
    const struct hs_gradient *gradient = &energy->gradient;
    const double *t = times_of(energy, samples) + i;
    const double step = t[1] - t[0];
    const double early = t[0] + 2 * same_time * step;
    const double late = t[1] - 2 * same_time * step;
    const double first = phase_at(energy, early);
    const double middle = phase_at(energy, middle_of(t));
    const double last = phase_at(energy, late);
    if (first == middle && middle == last)
        return;
    const double time = find_change(energy, early, late);
    if (first == last || phase_at(energy, fmin(time + same_time * step, late)) != last) {
        tally->crowded++;
        return;
    }

    double point[HS_MAX_SAMPLE_WIDTH + 1];
    double own[HS_MAX_COORDINATES];
    double other[HS_MAX_COORDINATES];
    place_point(energy, samples, i, 0.5, point);
    hs_forces_at(energy, point, own);
    point[gradient->variable_count] = middle == first ? late : early;
    hs_forces_at(energy, point, other);
    const double share = (middle == first ? t[1] - time : time - t[0]) / step;
    bool changes_force = false;
    for (size_t c = 0; c < gradient->coordinate_count; c++) {
        const double kick = other[c] - own[c];
        const double heat = share * kick * (samples->variable[c][i + 1] - samples->variable[c][i]);
        jumps->increments.sum[HS_WORK][i] += heat;
        jumps->increments.sum[HS_HEAT][i] += heat;
        if (gradient->coordinate_count > 1)
            jumps->increments.sum[hs_bath_sum(gradient, c)][i] += heat;
        tally->unseen[c] += kick * kick * share * (1 - share) * step;
        changes_force |= kick != 0;
    }
    tally->between += changes_force;
}

/* The times and the flags begin with the history. */
static void flag_jumps_in_time(struct hs_jumps *jumps, const struct hs_energy *energy,
                               const struct hs_samples *samples, const double *middles)
{
    const double *t = times_of(energy, samples) - samples->history;
    const size_t count = samples->history + samples->count - 1;
    block sides, at_samples, at_middles;
    for (size_t i = 0; i < samples->history; i++)
        sides[i] = t[i] + same_time * (t[i + 1] - t[i]);
    memcpy(sides + samples->history, jumps->sides, samples->count * sizeof *sides);
    find_phases(energy, sides, at_samples, count + 1);
    find_phases(energy, middles, at_middles, count);
    for (size_t i = 0; i < count; i++) {
        jumps->parted_flags[i] = i && at_middles[i] != at_middles[i - 1];
        jumps->broken_flags[i] =
            at_samples[i] != at_middles[i] || at_samples[i + 1] != at_middles[i];
    }
}

static void flag_held_controls(struct hs_jumps *jumps, const struct hs_energy *energy,
                               const struct hs_samples *samples)
{
    const struct hs_gradient *gradient = &energy->gradient;
    const size_t count = samples->history + samples->count - 1;
    for (size_t v = 0; v < gradient->variable_count; v++) {
        if (gradient->holds[v] == HS_SMOOTH || !energy->is_used[v])
            continue;
        const double *value = samples->variable[v] - samples->history;
        const double *held = value + (gradient->holds[v] == HS_BACKWARD);
        for (size_t i = 0; i < count; i++) {
            jumps->parted_flags[i] |= i && held[i] != held[i - 1];
            jumps->broken_flags[i] |= value[i] != value[i + 1];
        }
    }
}

static void add_work(struct hs_jumps *jumps, const struct hs_energy *energy,
                     const struct hs_samples *samples, struct hs_jump_tally *tally)
{
    const double *t = times_of(energy, samples);
    const size_t history = samples->history;
    const size_t intervals = samples->count - 1;
    block middles, at_start, at_end;
    for (size_t i = 0; i < history + intervals; i++)
        middles[i] = middle_of(t - history + i);
    memset(jumps->parted_flags, 0, sizeof jumps->parted_flags);
    memset(jumps->broken_flags, 0, sizeof jumps->broken_flags);
    jumps->parted = jumps->parted_flags + history;
    jumps->broken = jumps->broken_flags + history;

    find_inner_energies(energy, samples, 0, middles + history, at_start);
    find_inner_energies(energy, samples, 1, middles + history, at_end);
    for (size_t s = HS_HEAT; s < hs_sum_count(&energy->gradient); s++)
        memset(jumps->increments.sum[s], 0, intervals * sizeof(double));
    for (size_t i = 0; i < intervals; i++)
        jumps->increments.sum[HS_WORK][i] =
            (at_start[i] - jumps->energies[i]) + (jumps->energies[i + 1] - at_end[i]);

    if (energy->phase)
        flag_jumps_in_time(jumps, energy, samples, middles);
    for (size_t i = 0; i < intervals; i++)
        if (jumps->broken[i])
            move_jump(jumps, energy, samples, i, tally);
    flag_held_controls(jumps, energy, samples);
    for (size_t i = 0; i < intervals; i++)
        tally->broken += jumps->broken[i];
}

void hs_jumps_find(struct hs_jumps *jumps, const struct hs_energy *energy,
                   const struct hs_samples *samples, bool starts_track, struct hs_jump_tally *tally)
{
    const struct hs_gradient *gradient = &energy->gradient;
    const double *points[HS_MAX_SAMPLE_WIDTH + 1];
    memcpy(points, samples->variable, gradient->variable_count * sizeof *points);
    points[gradient->variable_count] = jumps->sides;
    if (gradient->has_jumps)
        find_sides(jumps, times_of(energy, samples), samples, starts_track);
    hs_evaluate(energy->value, points, (double *[]){jumps->energies}, samples->count);
    jumps->parted = jumps->broken = NULL;
    if (gradient->has_jumps)
        add_work(jumps, energy, samples, tally);
}

void hs_jumps_add_kicks(const struct hs_jumps *jumps, const struct hs_energy *energy,
                        const struct hs_samples *samples, double squares[HS_MAX_COORDINATES])
{
    for (size_t i = 0; jumps->parted && i + 1 < samples->count; i++) {
        if (!jumps->parted[i])
            continue;
        struct hs_samples earlier = *samples;
        for (size_t v = 0; v < energy->gradient.variable_count; v++)
            earlier.variable[v] += (ptrdiff_t)i - 1;
        double point[HS_MAX_SAMPLE_WIDTH + 1];
        double before[HS_MAX_COORDINATES];
        double after[HS_MAX_COORDINATES];
        place_point(energy, &earlier, 0, 1, point);
        hs_forces_at(energy, point, before);
        place_point(energy, &earlier, 1, 0, point);
        hs_forces_at(energy, point, after);
        for (size_t c = 0; c < energy->gradient.coordinate_count; c++)
            squares[c] += (after[c] - before[c]) * (after[c] - before[c]);
    }
}
