#include "calibrate/stretches.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>

#include "calibrate/sorting.h"

enum {
    INTERVALS_FOR_MEDIAN = 1024,
    SHORTEST_STRETCH = 128,
    SHORTEST_WARM_UP = 32,
    LONGEST_WARM_UP = 1024,
    FEWEST_STARTS = 8,
};

/* An interval of over this many dt is a gap, after which the filter starts afresh. */
static const double longest_interval = 2.5;

struct cutter {
    struct hs_stretches *stretches;
    size_t length, warm_up, first_warm_up;
    double duration, intervals; /* within the stretches */
};

static double interval_before(const double *rows, size_t width, size_t row)
{
    return rows[row * width + HS_ROW_T] - rows[(row - 1) * width + HS_ROW_T];
}

static double median_interval(const struct hs_recording *recording, size_t sample_count)
{
    double intervals[INTERVALS_FOR_MEDIAN];
    const size_t stride = sample_count / INTERVALS_FOR_MEDIAN + 1;
    size_t count = 0;
    size_t next = 0;
    for (size_t s = 0; s < recording->segment_count; s++) {
        const struct hs_segment *segment = &recording->segments[s];
        for (; next < segment->count - 1; next += stride)
            intervals[count++] = interval_before(segment->rows, hs_row_width(recording), next + 1);
        next -= segment->count - 1;
    }
    hs_sort_numbers(intervals, count);
    return count ? intervals[count / 2] : 0;
}

/* Rows with no gap between them. Without items it only counts. */
static void cut_run(struct cutter *cutter, const double *rows, size_t count)
{
    struct hs_stretches *stretches = cutter->stretches;
    for (size_t first = cutter->first_warm_up; first < count; first += cutter->length) {
        const size_t end = count - first > cutter->length ? first + cutter->length : count;
        const size_t warm_up = first < cutter->warm_up ? first : cutter->warm_up;
        if (stretches->items)
            stretches->items[stretches->count] = (struct hs_stretch){
                rows + (first - warm_up) * stretches->width, end - first + warm_up, warm_up,
                stretches->readings, end < count};
        stretches->count++;
        stretches->readings += end - first;
    }
}

static void cut_segment(struct cutter *cutter, const struct hs_segment *segment)
{
    struct hs_stretches *stretches = cutter->stretches;
    const size_t width = stretches->width;
    size_t first = 0;
    for (size_t row = 1; row < segment->count; row++) {
        const double interval = interval_before(segment->rows, width, row);
        if (interval > longest_interval * stretches->dt) {
            cut_run(cutter, segment->rows + first * width, row - first);
            first = row;
            continue;
        }
        const double rounding = 4 * DBL_EPSILON * fabs(segment->rows[row * width + HS_ROW_T]);
        stretches->is_even &= fabs(interval - stretches->dt) <= 1e-3 * stretches->dt + rounding;
        if (interval > stretches->longest_dt)
            stretches->longest_dt = interval;
        cutter->duration += interval;
        cutter->intervals++;
    }
    cut_run(cutter, segment->rows + first * width, segment->count - first);
}

static void cut_all(struct cutter *cutter, const struct hs_recording *recording)
{
    cutter->stretches->count = cutter->stretches->readings = 0;
    for (size_t s = 0; s < recording->segment_count; s++)
        cut_segment(cutter, &recording->segments[s]);
}

static int longer_first(const void *left, const void *right)
{
    const struct hs_stretch *a = left;
    const struct hs_stretch *b = right;
    if (a->count != b->count)
        return a->count > b->count ? -1 : 1;
    return (a->place > b->place) - (a->place < b->place);
}

static void describe_starts(struct hs_stretches *stretches)
{
    double squares = 0;
    for (size_t s = 0; s < stretches->count; s++) {
        const double x = stretches->items[s].rows[HS_ROW_X];
        const double away = x - stretches->start_mean;
        stretches->start_mean += away / (double)(s + 1);
        squares += away * (x - stretches->start_mean);
    }
    stretches->start_variance = stretches->count >= FEWEST_STARTS && squares > 0
                                    ? squares / (double)(stretches->count - 1)
                                    : INFINITY;
}

bool hs_stretches_cut(struct hs_stretches *stretches, const struct hs_recording *recording,
                      const struct hs_dynamics *dynamics, struct hs_error *error)
{
    size_t sample_count = 0;
    for (size_t s = 0; s < recording->segment_count; s++)
        sample_count += recording->segments[s].count;
    *stretches = (struct hs_stretches){.width = hs_row_width(recording),
                                       .dt = median_interval(recording, sample_count),
                                       .is_even = true};

    /* One blurred reading is too little to start from. */
    struct cutter cutter = {stretches, .first_warm_up = dynamics->exposure > 0 ? 2 : 1};
    cutter.length = (size_t)fmax(SHORTEST_STRETCH, ceil((double)sample_count / HS_LANES));
    cutter.warm_up = (size_t)fmin(LONGEST_WARM_UP, fmax(SHORTEST_WARM_UP, cutter.length / 8.0));
    cut_all(&cutter, recording);
    if (!stretches->count)
        return true;
    stretches->items = hs_allocate(stretches->count, sizeof *stretches->items, error);
    if (!stretches->items)
        return false;
    cut_all(&cutter, recording);
    if (stretches->is_even)
        stretches->dt = cutter.duration / cutter.intervals;
    describe_starts(stretches);
    qsort(stretches->items, stretches->count, sizeof *stretches->items, longer_first);
    return true;
}

void hs_readings_fetch(struct hs_readings *readings, const struct hs_stretches *stretches,
                       const struct hs_dynamics *dynamics, size_t first, size_t row)
{
    const size_t width = stretches->width;
    HS_EACH_LANE (lane) {
        const bool exists = first + lane < stretches->count;
        const struct hs_stretch *stretch = &stretches->items[exists ? first + lane : first];
        const size_t own = row < stretch->count ? row : stretch->count - 1;
        const double *now = stretch->rows + own * width;
        const double *earlier = own ? now - width : now;
        const double *later = own + 1 < stretch->count || stretch->has_next ? now + width : now;
        readings->t.lane[lane] = now[HS_ROW_T];
        readings->x.lane[lane] = now[HS_ROW_X];
        readings->since.lane[lane] = now[HS_ROW_T] - earlier[HS_ROW_T];
        readings->until.lane[lane] = later > now ? later[HS_ROW_T] - now[HS_ROW_T] : stretches->dt;
        readings->counts.lane[lane] = exists && own == row && row >= stretch->warm_up;
        for (size_t c = 0; c < dynamics->control_count; c++) {
            const size_t column = HS_ROW_X + dynamics->controls[c].channel;
            readings->controls[c].at[HS_EARLIER].lane[lane] = earlier[column];
            readings->controls[c].at[HS_NOW].lane[lane] = now[column];
            readings->controls[c].at[HS_LATER].lane[lane] = later[column];
        }
    }
}
