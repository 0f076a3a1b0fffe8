/* A recording cut into stretches, so that a filter can run along many at once, one in each lane.
 *
 * Each stretch begins with readings that only warm the filter up. Within a track those are the end
 * of the stretch before, so no reading counts twice. */
#ifndef HS_CALIBRATE_STRETCHES_H
#define HS_CALIBRATE_STRETCHES_H

#include "base/lanes.h"
#include "calibrate/dynamics.h"
#include "calibrate/recording.h"

struct hs_stretch {
    const double *rows;
    size_t count, warm_up;
    size_t place;  /* how many readings count in all that comes before it */
    bool has_next; /* a row follows its last */
};

struct hs_stretches {
    size_t count, width;
    struct hs_stretch *items; /* the longest first */
    size_t readings;          /* those that count */
    double dt, longest_dt;    /* the median interval, and the longest within a stretch */
    bool is_even;             /* all intervals are dt */
    /* Of the first readings. The variance is infinite where they are too few to tell. */
    double start_mean, start_variance;
};

/* Free the items whatever the outcome. */
bool hs_stretches_cut(struct hs_stretches *stretches, const struct hs_recording *recording,
                      const struct hs_dynamics *dynamics, struct hs_error *error);

enum {
    HS_EARLIER,
    HS_NOW,
    HS_LATER,
};

/* One reading of each stretch in a batch, with its surroundings. */
struct hs_readings {
    struct hs_row t, x;
    struct hs_row since, until; /* the intervals on either side */
    struct hs_row counts;       /* 1, or 0 in a warm-up and past the end */
    struct {
        struct hs_row at[3];
    } controls[HS_MAX_CONTROLS];
};

/* Row `row` of the stretches from `first` on. A lane that has run out repeats a row. */
void hs_readings_fetch(struct hs_readings *readings, const struct hs_stretches *stretches,
                       const struct hs_dynamics *dynamics, size_t first, size_t row);

static inline double hs_row_sum(const struct hs_row *row)
{
    double sum = 0;
    HS_EACH_LANE (i)
        sum += row->lane[i];
    return sum;
}

#endif
