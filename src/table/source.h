/* A table of measurements, read one row at a time, whatever its format. */
#ifndef HS_TABLE_SOURCE_H
#define HS_TABLE_SOURCE_H

#include <stdint.h>
#include <stdio.h>

#include "table/headers.h"
#include "table/notes.h"
#include "table/stream.h"

#define HS_NO_COLUMN SIZE_MAX

/* A time stamp this large counts from an epoch, and needs more digits than a double has. */
#define HS_EPOCH_STAMP 1e9

enum {
    HS_MAX_LABEL_ROWS = 4,
    HS_MAX_WATCHED = 32,
};

/* What a format needs to open a table. It must outlive the source. */
struct hs_opening {
    const char *path; /* "-" is standard input */
    struct hs_stream *stream;
    const struct hs_reading *reading;
    struct hs_chunk_sink sink; /* only asked whether to stop */
    struct hs_notes *notes;
};

/* The columns to read, counted from 0. */
struct hs_column_selection {
    size_t stamp, id;  /* or HS_NO_COLUMN */
    bool is_one_track; /* the user says that no column is an id */
    size_t count;
    size_t values[HS_MAX_COLUMNS];
    size_t watched_count; /* columns that may be ids; nothing in them is refused */
    size_t watched[HS_MAX_WATCHED];
};

/* A missing number is NaN or infinite, and a missing id is empty. */
struct hs_record {
    size_t line; /* from 1; 0 after the last row */
    bool is_cut; /* the file ends within this row */
    double stamp;
    long double long_stamp;      /* only from HS_EPOCH_STAMP on: it is slow to pass about */
    struct hs_slice id;          /* lasts until the next row */
    double *values;              /* the caller's, one for each of the selection's */
    char digits[32];             /* room for an id that is a number */
    double tags[HS_MAX_WATCHED]; /* a watched cell's number, or a whole one made from its word */
};

/* What the file itself says of a column. Zero where it says nothing. */
struct hs_column_facts {
    double period;
    double rate; /* of its samples */
    bool is_rate_rounded;
    double start;       /* the time of the first */
    size_t time_column; /* from 1 */
};

struct hs_source {
    const char *line_word; /* "line" or "row", for messages */
    size_t column_count, label_rows;
    struct hs_caption *labels; /* [row][column]: a header may have several rows, or none */
    struct hs_column_facts *facts;
    size_t few_rows; /* of text that is short, where the user has not said how time runs; else 0 */
    struct hs_notes *notes;
    /* The selection is the same at each call, but that it may watch fewer columns. */
    bool (*next)(struct hs_source *source, const struct hs_column_selection *selection,
                 struct hs_record *row, struct hs_error *error);
    void (*close)(struct hs_source *source);
};

/* Safe on NULL. */
void hs_source_close(struct hs_source *source);

/* Finds a column by its name, first as written and then blind to case, punctuation and units.
 * Gives HS_NO_COLUMN if there is none, and refuses a name that fits several, leaving the first. */
bool hs_source_find(const struct hs_source *source, struct hs_slice name, size_t *column,
                    struct hs_error *error);

/* By the likeliest of the column's headers. */
enum hs_id_likeness hs_source_as_id(const struct hs_source *source, size_t column);

/* Whether these are the names in the first row of labels. */
bool hs_source_is_headed(const struct hs_source *source, const struct hs_slice *names,
                         size_t count);

/* The column's name, or else its number from 1. */
struct hs_caption hs_source_label(const struct hs_source *source, size_t column);

bool hs_selects(const struct hs_column_selection *selection, size_t column);

/* For the formats: makes room for the labels and the facts, in place of any earlier ones. */
bool hs_source_shape(struct hs_source *source, size_t column_count, size_t label_rows,
                     struct hs_error *error);

/* For the same: sets the row's id to a whole number's plain spelling. False for other numbers. */
bool hs_record_set_id(struct hs_record *row, long double number);

/* The same for any number. NaN gives no id. */
void hs_record_spell_id(struct hs_record *row, long double number);

/* For the same: the tag of a watched cell that holds a word. */
double hs_word_tag(struct hs_slice word);

/* For the same: tells that time is taken to run along the second axis of a matrix. */
void hs_note_turned(struct hs_notes *notes, size_t first_extent, size_t second_extent);

#endif
