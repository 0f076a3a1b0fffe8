/* What to read, from where, and how. */
#ifndef HS_TABLE_READING_H
#define HS_TABLE_READING_H

#include "table/assignment.h"

enum {
    HS_MAX_CHANNELS = 32,
    HS_MAX_TRACKS = 100000,
};

/* What to do where samples are missing. */
enum hs_gaps {
    HS_GAPS_REFUSE,
    HS_GAPS_SKIP,   /* count nothing across the gap */
    HS_GAPS_BRIDGE, /* take it for one long interval */
    HS_GAPS_COUNT,
};

extern const char *const hs_gaps_names[HS_GAPS_COUNT];

/* The user's options, as docs/formats.md describes them. Zero means "not given" throughout. */
struct hs_reading {
    struct hs_assignments columns, scales, offsets, periods;
    double rate;
    enum hs_gaps gaps;
    bool sorts;          /* hold all rows, and sort them by time, however late disorder shows */
    char delimiter;      /* text */
    size_t skip;         /* text: lines to pass over */
    const char *dataset; /* files of arrays: a dataset, a group or a variable */
    size_t time_axis;    /* of a matrix: 1 or 2 */
};

/* A column in the caller's memory. */
struct hs_array {
    const char *name; /* its header: "x", "t", "frame", "id", a control's name, ... */
    const void *values;
    bool is_integer;  /* int64_t, not double */
    ptrdiff_t stride; /* in bytes */
    size_t text_size; /* if not 0, each value is so many bytes of UTF-8, padded with NULs */
};

/* Files, or else arrays, which are read in place like the columns of one file. */
struct hs_input {
    size_t path_count;
    const char *const *paths; /* "-" is standard input */
    size_t array_count, row_count;
    const struct hs_array *arrays;
};

/* The quantities to read beside the time. Each is in the column that `columns` gives its name, or
 * else under a header of that name. The positions come first. */
struct hs_channels {
    size_t count, position_count;
    char names[HS_MAX_CHANNELS][HS_NAME_SIZE];
    /* Why times are needed, as in "the potential depends on t", or NULL if counts of rows will do.
     */
    const char *time_need;
};

/* The positions, then each other name that `columns` binds, but for t, frame and id. Also checks
 * the options that name a channel, so that a mistake is found before any data are read. */
bool hs_channels_list(struct hs_channels *channels, const char *const *positions, size_t count,
                      const struct hs_reading *reading, struct hs_error *error);

/* The channel of this name, or -1. */
int hs_channel_named(const struct hs_channels *channels, const char *name);

/* A value is scale * (the number in its column) + offset, and then unwrapped. */
struct hs_conversion {
    double scale, offset, period;
    bool has_scale, has_period; /* from the user */
};

struct hs_conversions {
    struct hs_conversion time, channel[HS_MAX_CHANNELS];
};

bool hs_find_conversions(struct hs_conversions *conversions, const struct hs_channels *channels,
                         const struct hs_reading *reading, struct hs_error *error);

#endif
