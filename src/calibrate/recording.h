/* Tracks held in memory, since a fit goes over them many times. */
#ifndef HS_CALIBRATE_RECORDING_H
#define HS_CALIBRATE_RECORDING_H

#include "table/track.h"

/* Consecutive samples. Each is a row of the time and then the channels, of which x is the first. */
struct hs_segment {
    size_t track, count, room;
    double *rows;
};

/* Starts zeroed but for channel_count. */
struct hs_recording {
    size_t channel_count;
    size_t segment_count, segment_room; /* a track has one, and another after each skipped gap */
    struct hs_segment *segments;
    size_t track_room;
    size_t *open; /* for each track, 1 + the number of its latest segment */
};

/* The `take` of a struct hs_chunk_sink whose context is a recording. */
bool hs_recording_take(void *context, const struct hs_chunk *chunk, struct hs_error *error);

void hs_recording_free(struct hs_recording *recording);

static inline size_t hs_row_width(const struct hs_recording *recording)
{
    return 1 + recording->channel_count;
}

enum {
    HS_ROW_T,
    HS_ROW_X, /* and so channel 0 */
};

#endif
