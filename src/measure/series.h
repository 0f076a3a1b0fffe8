/* The running sums of a measurement, written as CSV or HDF5 while it goes on.
 *
 * HDF5 also holds the totals and the warnings. CSV has no room for them, so they go beside it as
 * JSON, unless there is only one plain track and no warning. */
#ifndef HS_MEASURE_SERIES_H
#define HS_MEASURE_SERIES_H

#include "measure/measurement.h"

/* HDF5 if the name ends in .h5, .hdf5 or .nc. Never replaces an input; and unless forced, nothing
 * but an earlier series. The measurement must outlive it. */
struct hs_series *hs_series_create(const char *path, bool force,
                                   const struct hs_measurement *measurement,
                                   struct hs_error *error);

struct hs_sums_sink hs_series_sink(struct hs_series *series);

/* After the measurement has run. */
bool hs_series_finish(struct hs_series *series, struct hs_error *error);

/* Removes an unfinished file. Safe on NULL. */
void hs_series_free(struct hs_series *series);

#endif
