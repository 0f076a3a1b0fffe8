/* A table of measurements, read one row at a time, whether it is text or HDF5. */
#ifndef HS_MEASURE_SOURCE_H
#define HS_MEASURE_SOURCE_H

#include <stdint.h>
#include <stdio.h>

#include "base/error.h"
#include "measure/cells.h"
#include "measure/notes.h"

#define HS_NO_COLUMN SIZE_MAX

/* A time stamp this large counts from an epoch, and needs more digits than a double has. */
#define HS_EPOCH_STAMP 1e9

enum {
    HS_MAX_LABEL_ROWS = 4
};

struct hs_source_options {
    char delimiter;      /* text: 0 to have it found */
    size_t skip;         /* text: lines to pass over */
    const char *dataset; /* HDF5: a dataset or a group; NULL to have it found */
    size_t time_axis;    /* HDF5: 1 or 2; 0 for the longer one */
};

/* The columns to read, counted from 0. */
struct hs_column_selection {
    size_t stamp, id; /* or HS_NO_COLUMN */
    size_t count;
    size_t values[HS_MAX_COLUMNS];
};

/* A missing number is NaN, and a missing id is empty. */
struct hs_record {
    size_t line; /* from 1; 0 after the last row */
    bool is_cut; /* the file ends within this row */
    long double stamp;
    struct hs_slice id; /* lasts until the next row */
    double *values;     /* the caller's, one for each of the selection's */
    char digits[32];    /* room for an id that is a number */
};

struct hs_source {
    const char *line_word; /* "line" or "row", for messages */
    size_t column_count, label_rows;
    struct hs_caption *labels; /* [row][column]: a header may have several rows, or none */
    struct hs_notes *notes;
    /* The selection must be the same at each call. */
    bool (*next)(struct hs_source *source, const struct hs_column_selection *selection,
                 struct hs_record *row, struct hs_error *error);
    void (*close)(struct hs_source *source);
};

/* The path "-" is standard input. */
struct hs_source *hs_source_open(const char *path, const struct hs_source_options *options,
                                 struct hs_notes *notes, struct hs_error *error);

/* Takes over the file, and closes it unless it is standard input, on failure too. */
struct hs_source *hs_text_source(FILE *file, const struct hs_source_options *options,
                                 struct hs_notes *notes, struct hs_error *error);

struct hs_source *hs_hdf5_source(const char *path, const struct hs_source_options *options,
                                 struct hs_notes *notes, struct hs_error *error);

/* Safe on NULL. */
void hs_source_close(struct hs_source *source);

/* Finds a column by its name, first as written and then blind to case, punctuation and units.
 * Gives HS_NO_COLUMN if there is none, and refuses a name that fits several, leaving the first. */
bool hs_source_find(const struct hs_source *source, struct hs_slice name, size_t *column,
                    struct hs_error *error);

/* The column's name, or else its number from 1. */
struct hs_caption hs_source_label(const struct hs_source *source, size_t column);

bool hs_selects(const struct hs_column_selection *selection, size_t column);

/* For the two kinds of source: makes room for the labels. */
bool hs_source_shape(struct hs_source *source, size_t column_count, size_t label_rows,
                     struct hs_error *error);

/* For the same: sets the row's id to a whole number's plain spelling. False for other numbers. */
bool hs_record_set_id(struct hs_record *row, long double number);

#endif
