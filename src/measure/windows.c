#include "measure/windows.h"

#include <math.h>

static const double rounding = 1e-12;
static const double most_periods = 1e15; /* from the origin, so that a double can count them */

bool hs_cutting_needs_time(const struct hs_cutting *cutting)
{
    return cutting->period > 0 || isfinite(cutting->range.from) || isfinite(cutting->range.to);
}

void hs_find_range(const struct hs_cutting *cutting, const double *t, size_t count, size_t *first,
                   size_t *end)
{
    const double from = cutting->range.from - rounding * fabs(cutting->range.from);
    const double to = cutting->range.to + rounding * fabs(cutting->range.to);
    *first = 0;
    *end = count;
    while (*first < count && t[*first] < from)
        ++*first;
    while (*end > *first && t[*end - 1] > to)
        --*end;
}

/* How long after this time of the present period the latest sample is. */
static double lateness(const struct hs_cutter *cutter, const struct hs_cutting *cutting,
                       double time)
{
    return cutter->time - (cutter->origin + (double)cutter->window * cutting->period + time);
}

/* A step may be half as long again as the usual one, and still be no gap. */
static double most_lateness(const struct hs_cutter *cutter)
{
    return cutter->usual_step * (1 + 1e-6) + rounding * fabs(cutter->time);
}

/* The first window whose start is not yet past. */
static int64_t next_window(const struct hs_cutter *cutter, const struct hs_cutting *cutting)
{
    const double since = cutter->time - most_lateness(cutter) - cutter->origin;
    return (int64_t)ceil((since - cutting->stroke.from) / cutting->period);
}

bool hs_cutter_advance(struct hs_cutter *cutter, const struct hs_cutting *cutting, const double *t,
                       size_t count, struct hs_error *error)
{
    const double step = cutter->has_begun ? t[0] - cutter->time : count > 1 ? t[1] - t[0] : 0;
    /* The shorter of two steps, since one may span a gap. */
    cutter->usual_step = cutter->step > 0 && cutter->step < step ? cutter->step : step;
    cutter->step = step;
    cutter->time = t[0];
    if (!cutter->has_begun)
        cutter->origin = cutting->is_from_zero ? 0 : t[0];
    const double length = cutting->stroke.to - cutting->stroke.from;
    if ((cutter->has_begun && length < 0.75 * cutter->usual_step) ||
        fabs(t[0] - cutter->origin) + fabs(cutting->stroke.from) > most_periods * cutting->period)
        return HS_REFUSE(error,
                         "a window of %g is shorter than the step of %g at t = %g; give it in the "
                         "units of t",
                         length, cutter->usual_step, t[0]);
    if (!cutter->has_begun) {
        cutter->window = next_window(cutter, cutting);
        cutter->window += !cutting->is_from_zero && cutter->window < 0;
        /* The track may begin within the window before. */
        cutter->skipped =
            lateness(cutter, cutting, cutting->stroke.to - cutting->period) < -cutter->usual_step;
    }
    cutter->has_begun = true;
    return true;
}

bool hs_cutter_closes(struct hs_cutter *cutter, const struct hs_cutting *cutting, bool *is_on_time)
{
    const double late = lateness(cutter, cutting, cutting->stroke.to);
    if (!cutter->is_open || late < -cutter->usual_step / 2)
        return false;
    *is_on_time = late <= most_lateness(cutter);
    hs_cutter_break(cutter);
    return true;
}

bool hs_cutter_opens(struct hs_cutter *cutter, const struct hs_cutting *cutting)
{
    if (cutter->is_open)
        return false;
    if (lateness(cutter, cutting, cutting->stroke.from) > most_lateness(cutter)) {
        const int64_t next = next_window(cutter, cutting);
        cutter->skipped += (size_t)(next - cutter->window);
        cutter->window = next;
    }
    cutter->is_open = lateness(cutter, cutting, cutting->stroke.from) >= -cutter->usual_step / 2;
    return cutter->is_open;
}

void hs_cutter_break(struct hs_cutter *cutter)
{
    cutter->window += cutter->is_open;
    cutter->is_open = false;
}
