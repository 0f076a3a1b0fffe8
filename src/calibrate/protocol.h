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
    double tolerance; /* a distance from it that matters little */
};

struct hs_protocol_flaws {
    double stray;     /* the RMS distance from the control */
    double deviation; /* the control's own standard deviation */
    bool lacks_jumps; /* it is held, but has too many */
};

/* Writes a number or a protocol(...), with t = 0 at the first row. */
struct hs_protocol_flaws hs_put_protocol(FILE *out, const struct hs_control_series *control);

#endif
