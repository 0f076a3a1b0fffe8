/* A result file as samples: one row of one field, for every seed and path of one point.
 *
 * Small points are read many at a time and large ones a row at a time, so that neither a million
 * tasks nor a huge one costs more than its share of reads. A large point of many short tasks has
 * its rows interleaved in the file, so they are picked out of long reads, a band of rows at a time:
 * ask for a field's rows in order. Memory is a fixed window, and 17 bytes for each path of one
 * point; 49 with a band. */
#ifndef HS_ANALYSIS_READER_H
#define HS_ANALYSIS_READER_H

#include "analysis/selection.h"
#include "analysis/statistics.h"
#include "store/store.h"

struct hs_reader {
    const struct hs_store *store;
    const struct hs_campaign *campaign;
    size_t sample_size; /* seeds times paths */
    size_t point;
    struct hs_task task; /* the point's first */

    /* After a failure, which is left in `error`, every sample is NaN: check once, at the end. */
    bool failed;
    struct hs_error *error;

    size_t capacity;     /* of the window, in points; 0 if one point is too large for it */
    size_t first, count; /* the points that it holds */
    uint8_t *done;
    double *fields[HS_FIELD_COUNT];
    bool loaded[HS_FIELD_COUNT];

    struct hs_band {
        enum hs_field field;
        size_t first_row, row_count; /* no rows until one is read at this point */
        double *values, *tile;
    } band;

    double *sample, *sum;
};

/* The reader must be closed even if this fails. */
bool hs_reader_open(struct hs_reader *reader, const struct hs_store *store, struct hs_error *error);
void hs_reader_close(struct hs_reader *reader);

/* Goes to a selected point. The caller means to visit those up to `end` next. */
void hs_reader_move(struct hs_reader *reader, const struct hs_selection *selection, size_t index,
                    size_t end);

size_t hs_reader_done_count(const struct hs_reader *reader);

/* NaN for each path that is not done. The caller may change it; it lasts until the next sample. */
double *hs_read_sample(struct hs_reader *reader, enum hs_field field, size_t row);

/* Zeroes reader->sum, a second sample that lasts until it is cleared again, and returns it. */
double *hs_clear_sum(struct hs_reader *reader);

/* Adds a multiple of a sample to that sum. */
void hs_add_to_sum(struct hs_reader *reader, double factor, enum hs_field field, size_t row);

/* x^power at the end of the `integrated` run, less that of the reference. NULL if there is no such
 * run, or if it is the reference itself. Spoils the sum. */
double *hs_read_integrator_error(struct hs_reader *reader, int power);

struct hs_spread hs_read_spread(struct hs_reader *reader, enum hs_field field, size_t row);
size_t hs_read_diverged_count(struct hs_reader *reader, size_t coarse_row);

#endif
