/* A finished measurement as JSON. docs/measure.md lists its keys. */
#ifndef HS_MEASURE_JSON_H
#define HS_MEASURE_JSON_H

#include <stdio.h>

#include "measure/measurement.h"

#define HS_JSON_START "{\n  \"rule\": "

/* Without the tracks, its size does not depend on their number. */
void hs_put_measurement_json(FILE *out, const struct hs_measurement *measurement, bool has_tracks);

#endif
