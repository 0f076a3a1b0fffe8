#include "calibrate/recording.h"

#include "table/grow.h"

static struct hs_segment *segment_for(struct hs_recording *recording, const struct hs_chunk *chunk,
                                      struct hs_error *error)
{
    const size_t known = recording->track_room;
    if (!hs_grow(&recording->open, &recording->track_room, chunk->track + 1,
                 sizeof *recording->open, error))
        return NULL;
    size_t *open = recording->open;
    for (size_t track = known; track < recording->track_room; track++)
        open[track] = 0;

    if (!open[chunk->track] || chunk->follows_gap) {
        if (!hs_grow(&recording->segments, &recording->segment_room, recording->segment_count + 1,
                     sizeof *recording->segments, error))
            return NULL;
        recording->segments[recording->segment_count++] =
            (struct hs_segment){.track = chunk->track};
        open[chunk->track] = recording->segment_count;
    }
    return &recording->segments[open[chunk->track] - 1];
}

bool hs_recording_take(void *context, const struct hs_chunk *chunk, struct hs_error *error)
{
    struct hs_recording *recording = context;
    if (!chunk->count)
        return true;
    struct hs_segment *segment = segment_for(recording, chunk, error);
    const size_t width = hs_row_width(recording);
    if (!segment || !hs_grow(&segment->rows, &segment->room, segment->count + chunk->count,
                             width * sizeof *segment->rows, error))
        return false;
    for (size_t i = 0; i < chunk->count; i++) {
        double *row = segment->rows + width * segment->count++;
        row[HS_ROW_T] = chunk->t[i];
        for (size_t c = 0; c < recording->channel_count; c++)
            row[HS_ROW_X + c] = chunk->channel[c][i];
    }
    return true;
}

void hs_recording_free(struct hs_recording *recording)
{
    for (size_t s = 0; s < recording->segment_count; s++)
        free(recording->segments[s].rows);
    free(recording->segments);
    free(recording->open);
    *recording = (struct hs_recording){0};
}
