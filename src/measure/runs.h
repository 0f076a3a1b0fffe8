/* The tracks of one direction, forward or reverse, with their model: from input to figures. */
#ifndef HS_MEASURE_RUNS_H
#define HS_MEASURE_RUNS_H

#include "measure/tabulation.h"

/* For the caller to fill, up to the list. */
struct hs_runs {
    struct hs_description description;
    const struct hs_request *request;
    const struct hs_cutting *cutting;
    struct hs_input input;
    const struct hs_reading *reading;
    struct hs_stop_check stop;
    struct hs_track_list list;
    bool is_recorded;
    struct hs_recording recording;
    /* Of the model, once it is checked or tabulated. */
    double kT; /* in the units of the figures; NaN unless all baths have one constant kT */
    bool uses_time, depends_on_path;
};

/* Compiles the model and notes controls that it does not use. It needs no data. */
bool hs_runs_check(struct hs_runs *runs, struct hs_notes *notes, struct hs_error *error);

/* Reads the samples within the range into memory, so that they can be gone over again. */
bool hs_runs_record(struct hs_runs *runs, struct hs_notes *notes, struct hs_error *error);

/* Fills a table at the description's present parameters, from the recording or else the input.
 * Free the table whatever the outcome. */
bool hs_runs_tabulate(struct hs_runs *runs, struct hs_sums_sink sums, struct hs_figure_table *table,
                      struct hs_notes *notes, struct hs_error *error);

/* Safe on a zeroed struct. */
void hs_runs_free(struct hs_runs *runs);

#endif
