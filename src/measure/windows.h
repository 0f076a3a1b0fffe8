/* Which samples of a track belong to which window.
 *
 * A window runs from the sample nearest its start to that nearest its end, so neighbours share a
 * sample, and no interval is lost or counted twice. */
#ifndef HS_MEASURE_WINDOWS_H
#define HS_MEASURE_WINDOWS_H

#include <stdint.h>

#include "base/error.h"

struct hs_span {
    double from, to;
};

struct hs_cutting {
    struct hs_span range;  /* of the times that are used */
    double period;         /* 0 without windows */
    bool is_from_zero;     /* periods are counted from t = 0, not from a track's first sample */
    struct hs_span stroke; /* the window, within its period */
};

bool hs_cutting_needs_time(const struct hs_cutting *cutting);

/* The samples from *first up to *end are those in the range. */
void hs_find_range(const struct hs_cutting *cutting, const double *t, size_t count, size_t *first,
                   size_t *end);

/* One track's place among its windows. Starts zeroed. */
struct hs_cutter {
    bool has_begun, is_open;
    int64_t window; /* the open one, or the next */
    double origin;
    double time, step, usual_step; /* at the latest sample */
    size_t skipped;                /* windows that had no sample at their start */
};

/* Moves on to the sample t[0], of `count` that are at hand. Refuses windows too short for it. */
bool hs_cutter_advance(struct hs_cutter *cutter, const struct hs_cutting *cutting, const double *t,
                       size_t count, struct hs_error *error);

/* If the open window ends at that sample, closes it, and says whether the sample was on time. */
bool hs_cutter_closes(struct hs_cutter *cutter, const struct hs_cutting *cutting, bool *is_on_time);

/* If none is open and one begins at that sample, opens it. */
bool hs_cutter_opens(struct hs_cutter *cutter, const struct hs_cutting *cutting);

/* Gives up the open window, as at a gap. */
void hs_cutter_break(struct hs_cutter *cutter);

#endif
