/* A measurement, with its running sums written to a file. */
#ifndef HS_MEASURE_OUTPUT_H
#define HS_MEASURE_OUTPUT_H

#include "measure/measurement.h"

/* Runs it. A NULL path writes nothing; for the rest see hs_series_create. */
bool hs_measure_into(struct hs_measurement *measurement, const char *path, bool force,
                     struct hs_error *error);

#endif
