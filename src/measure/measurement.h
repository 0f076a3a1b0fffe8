/* Heat and work along the tracks of a table, in one pass and in bounded memory.
 *
 *     source -> rows wait in their group -> clock -> gaps -> bookkeeper -> series
 *
 * measurement.c reads the rows, entry.c takes them from there to the bookkeeper, and outcome.c
 * draws the conclusions. */
#ifndef HS_MEASURE_MEASUREMENT_H
#define HS_MEASURE_MEASUREMENT_H

#include "measure/binding.h"
#include "measure/tracks.h"

enum {
    HS_LONGEST_RUN = 1 << 15 /* rows of one group that wait together */
};

/* A waiting row. */
enum {
    HS_ROW_STAMP,
    HS_ROW_LINE,
    HS_ROW_VALUES,
};

struct hs_series;

struct hs_measurement {
    const struct hs_request *request;
    struct hs_notes *notes;
    struct hs_names names;
    struct hs_source *source;
    struct hs_series *series;
    struct hs_binding binding;
    struct hs_groups groups;
    struct hs_bookkeeper *bookkeeper;
    const struct hs_track *open_track;
    size_t row_width;
    size_t waiting_room; /* doubles, over all groups */
    long double epoch;   /* taken from every stamp */
    double usual_step;   /* between stamps; 0 until it is known */
    double values[HS_MAX_COLUMNS];
    double stamp[HS_LONGEST_RUN], time[HS_LONGEST_RUN], resolution[HS_LONGEST_RUN];
    bool follows_gap[HS_LONGEST_RUN];
};

/* Checks the request and compiles its potential. The request and the notes must outlive it. */
struct hs_measurement *hs_measurement_create(const struct hs_request *request,
                                             struct hs_notes *notes, struct hs_error *error);

/* Reads the source to its end, once. The series may be NULL. Both stay the caller's. */
bool hs_measurement_read(struct hs_measurement *measurement, struct hs_source *source,
                         struct hs_series *series, struct hs_error *error);

/* Safe on NULL. */
void hs_measurement_free(struct hs_measurement *measurement);

#endif
