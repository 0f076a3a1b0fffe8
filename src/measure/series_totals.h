/* What an HDF5 series holds beside the running sums: each track's figures, the options, and the
 * rest of the JSON. */
#ifndef HS_MEASURE_SERIES_TOTALS_H
#define HS_MEASURE_SERIES_TOTALS_H

#include "measure/measurement.h"
#include "table/hdf5_writer.h"

/* The value of the attribute "content". */
#define HS_MEASUREMENT_CONTENT "measurement"

bool hs_put_series_totals(struct hs_table_writer *writer, const struct hs_measurement *measurement,
                          struct hs_error *error);

#endif
