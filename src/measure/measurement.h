/* Heat and work along the tracks of some tables, in one pass and in bounded memory. */
#ifndef HS_MEASURE_MEASUREMENT_H
#define HS_MEASURE_MEASUREMENT_H

#include "measure/bookkeeper.h"
#include "measure/names.h"
#include "table/tracks.h"

struct hs_track {
    const char *name;
    size_t number, gaps, missing;
    struct hs_account account;
    struct hs_error_bars bars;
};

/* Where the running sums go. `write` may be NULL. */
struct hs_sums_sink {
    bool (*write)(void *context, const struct hs_track *track, const struct hs_running_sums *sums,
                  struct hs_error *error);
    void *context;
};

struct hs_measurement {
    const struct hs_request *request;
    struct hs_notes *notes;
    struct hs_names names;
    struct hs_sums_sink sums;
    struct hs_bookkeeper *bookkeeper;
    struct hs_track_list list;
    size_t track_room;
    struct hs_track **tracks;
    const struct hs_track *open_track;
};

/* Checks the request and compiles its potential. The request and the notes must outlive it. */
struct hs_measurement *hs_measurement_create(const struct hs_request *request,
                                             struct hs_notes *notes, struct hs_error *error);

/* Reads the input to its end, once. */
bool hs_measurement_read(struct hs_measurement *measurement, const struct hs_input *input,
                         struct hs_sums_sink sums, struct hs_error *error);

/* Safe on NULL. */
void hs_measurement_free(struct hs_measurement *measurement);

#endif
