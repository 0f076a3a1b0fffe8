#include "heat/abrupt.h"

#include <math.h>

typedef double block[HS_SAMPLE_ROOM];

/* The intervals from `first` up to `end`, counted from the start of the history. */
struct span {
    size_t first, end;
    const double *variable[HS_MAX_SAMPLE_WIDTH];
    const double *rate; /* of the control's change */
    bool is_abrupt[HS_SAMPLE_ROOM];
};

/* At each interval's start, but for the variables from `from` up to `to`, which are at its end. */
static void find_slopes(const struct hs_gradient *gradient, const struct span *span, size_t from,
                        size_t to, block *uphill)
{
    const double *points[HS_MAX_SAMPLE_WIDTH + 1];
    double *slopes[HS_MAX_SLOPES];
    block unused;
    for (size_t v = 0; v < gradient->variable_count; v++)
        points[v] = span->variable[v] + (v >= from && v < to);
    points[gradient->variable_count] = span->variable[gradient->coordinate_count];
    for (size_t s = 0; s < HS_MAX_SLOPES; s++)
        slopes[s] = s < gradient->coordinate_count ? uphill[s] : unused;
    gradient->evaluate(gradient->context, points, slopes, span->end);
}

static void weigh(struct hs_abruptness *abruptness, const struct hs_gradient *gradient,
                  size_t variable, const struct span *span)
{
    block before[HS_MAX_COORDINATES], kicked[HS_MAX_COORDINATES], moved[HS_MAX_COORDINATES];
    find_slopes(gradient, span, 0, 0, before);
    find_slopes(gradient, span, variable, variable + 1, kicked);
    find_slopes(gradient, span, 0, gradient->coordinate_count, moved);
    abruptness->weighed_rows += (double)(span->end - span->first);
    for (size_t c = 0; c < gradient->coordinate_count; c++) {
        struct hs_kicks *kicks = &abruptness->kicks[c];
        const double *x = span->variable[c];
        for (size_t i = span->first; i < span->end; i++) {
            const double own = moved[c][i] - before[c][i];
            kicks->own_squares += own * own;
            if (!span->is_abrupt[i])
                continue;
            const double kick = kicked[c][i] - before[c][i];
            /* Less the step before, so that a steady drift does not pass for a response. */
            const double step = i ? x[i + 1] - 2 * x[i] + x[i - 1] : 0;
            kicks->squares += kick * kick;
            if (kick * kick > kicks->largest) {
                kicks->largest = kick * kick;
                kicks->rate_at_largest = span->rate[i];
            }
            kicks->with_step += kick * step;
            kicks->step_squares += step * step;
        }
    }
}

void hs_abruptness_add(struct hs_abruptness *abruptness, const struct hs_energy *energy,
                       size_t variable, const struct hs_samples *samples, bool ends_stretch)
{
    const struct hs_gradient *gradient = &energy->gradient;
    const size_t count = samples->history + samples->count - 1;
    if (count < 2)
        return;
    struct span span = {.first = samples->history ? samples->history - 1 : 0,
                        .end = ends_stretch ? count : count - 1};
    for (size_t v = 0; v < gradient->variable_count; v++)
        span.variable[v] = samples->variable[v] - samples->history;
    const double *control = span.variable[variable];
    const double *t = span.variable[gradient->coordinate_count];
    block rate;
    for (size_t i = 0; i < count; i++)
        rate[i] = (control[i + 1] - control[i]) / (t[i + 1] - t[i]);
    span.rate = rate;

    struct hs_abruptness sums = *abruptness;
    for (size_t i = span.first; i < span.end; i++) {
        const double before = rate[i ? i - 1 : 1];
        const double after = rate[i + 1 < count ? i + 1 : i - 1];
        const double square = rate[i] * rate[i];
        span.is_abrupt[i] = (square > 2 * rate[i] * before) & (square > 2 * rate[i] * after);
        sums.sum += rate[i];
        sums.squares += square;
        sums.products += rate[i] * before;
        sums.abrupt_rows += span.is_abrupt[i];
        sums.abrupt_squares += span.is_abrupt[i] * square;
    }
    sums.rows += (double)(span.end - span.first);
    const bool has_any = sums.abrupt_rows > abruptness->abrupt_rows;
    *abruptness = sums;
    if (has_any)
        weigh(abruptness, gradient, variable, &span);
}

/* White noise on a control makes over a third of its changes abrupt, each undone by the next. */
static bool is_noise(const struct hs_abruptness *abruptness)
{
    const double drift = abruptness->sum * abruptness->sum / abruptness->rows;
    const double correlation = (abruptness->products - drift) / (abruptness->squares - drift);
    return abruptness->abrupt_rows > 0.2 * abruptness->rows && correlation > -0.8 &&
           correlation < -0.3;
}

/* A kick may be large merely because the potential is stiff there, so the control's own change must
 * stand out too. */
static bool one_stands_out(const struct hs_abruptness *abruptness, const struct hs_kicks *kicks,
                           double own)
{
    const double others = (kicks->squares - kicks->largest) / fmax(abruptness->abrupt_rows - 1, 1);
    const double change = kicks->rate_at_largest * kicks->rate_at_largest;
    const double other_changes = (abruptness->squares - change) / fmax(abruptness->rows - 1, 1);
    return kicks->largest > 16 * own && kicks->largest > 36 * others && change > 25 * other_changes;
}

bool hs_looks_like_jumps(const struct hs_abruptness *abruptness)
{
    const double count = abruptness->abrupt_rows;
    const bool moves_by_jumps =
        abruptness->abrupt_squares > 0.75 * abruptness->squares && !is_noise(abruptness);
    for (size_t c = 0; count > 0 && c < HS_MAX_COORDINATES; c++) {
        const struct hs_kicks *kicks = &abruptness->kicks[c];
        const double own = kicks->own_squares / abruptness->weighed_rows;
        const double response =
            fabs(kicks->with_step) / sqrt(kicks->squares) / sqrt(kicks->step_squares);
        const bool are_large = moves_by_jumps && kicks->squares / count > own / 4;
        const bool follow_the_particle = response > 0.3 && response * sqrt(count) > 5;
        if (are_large || one_stands_out(abruptness, kicks, own) || follow_the_particle)
            return true;
    }
    return false;
}
