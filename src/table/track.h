/* What a reading gives: tracks, in chunks. */
#ifndef HS_TABLE_TRACK_H
#define HS_TABLE_TRACK_H

#include "table/reading.h"

/* Consecutive samples of one track: finite, scaled, unwrapped, and in order of time. The arrays
 * last for the call. The chunks of different tracks may alternate. */
struct hs_chunk {
    size_t track; /* from 0; a higher number may come before a lower one */
    const char *track_name;
    size_t count; /* 0 only in a last chunk */
    const double *t;
    const double *channel[HS_MAX_CHANNELS];
    const double *line;    /* of each sample, for messages */
    const char *line_word; /* "line" or "row" */
    bool follows_gap;      /* a skipped one: no interval joins it to the chunk before */
    bool is_last;          /* each track has exactly one such chunk */
};

struct hs_chunk_sink {
    /* A refusal gets the file's name put in front. */
    bool (*take)(void *context, const struct hs_chunk *chunk, struct hs_error *error);
    /* Asked every few thousand rows; true ends the reading with HS_STOPPED. May be NULL. */
    bool (*should_stop)(void *context);
    void *context;
};

static inline bool hs_may_go_on(struct hs_chunk_sink sink, struct hs_error *error)
{
    if (!sink.should_stop || !sink.should_stop(sink.context))
        return true;
    hs_error_set(error, HS_STOPPED, "the reading was stopped");
    return false;
}

struct hs_track_record {
    char *name;     /* by its file if there are several, its id and its column; or else "1" */
    size_t input;   /* the position of its file among the paths */
    size_t samples; /* in all its chunks */
    size_t gaps;    /* skipped or bridged */
    size_t missing; /* rows in which it lacks a value */
};

/* The tracks in the order of their files and their first rows. Starts zeroed. */
struct hs_track_list {
    size_t count, room;
    struct hs_track_record *tracks;
    bool lacks_time; /* in some file t only counts rows or frames */
};

#endif
