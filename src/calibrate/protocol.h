/* A measured control as a formula in t, so that a simulation can repeat it. */
#ifndef HS_CALIBRATE_PROTOCOL_H
#define HS_CALIBRATE_PROTOCOL_H

#include <stdio.h>

#include "calibrate/recording.h"
#include "description/description.h"

struct hs_control_series {
    const struct hs_segment *segment;
    size_t width, column;
    enum hs_hold hold;
};

/* Writes a number or a protocol(...), with t = 0 at the first row. Gives the RMS distance between
 * that and the control, as a share of the control's standard deviation. */
double hs_put_protocol(FILE *out, const struct hs_control_series *control);

#endif
