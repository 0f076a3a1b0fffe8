/* The totals of a measurement, on standard output. */
#ifndef HS_CLI_MEASURE_OUTPUT_H
#define HS_CLI_MEASURE_OUTPUT_H

#include "cli/command.h"
#include "measure/measurement.h"

void hs_print_measurement(const struct hs_measurement *measurement, enum hs_format format);

#endif
