/* The running sums of a measurement, written as CSV or HDF5 while it goes on.
 *
 * The file takes its name only once it is whole, so a failure leaves an earlier one as it was. */
#ifndef HS_MEASURE_SERIES_H
#define HS_MEASURE_SERIES_H

#include "measure/measurement.h"

/* HDF5 if the name ends in .h5, .hdf5 or .nc. Never replaces the input; and unless forced, nothing
 * but an earlier series. */
struct hs_series *hs_series_create(const char *path, const char *input, bool force,
                                   const struct hs_request *request, struct hs_error *error);

bool hs_series_write(struct hs_series *series, const struct hs_track *track,
                     const struct hs_running_sums *sums, struct hs_error *error);

bool hs_series_finish(struct hs_series *series, const struct hs_measurement *measurement,
                      struct hs_error *error);

/* Removes an unfinished file. Safe on NULL. */
void hs_series_free(struct hs_series *series);

#endif
