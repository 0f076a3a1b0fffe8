/* What the user asks of a measurement. */
#ifndef HS_MEASURE_REQUEST_H
#define HS_MEASURE_REQUEST_H

#include "table/reading.h"

struct hs_request {
    const char *potential;
    struct hs_assignments parameters;
    struct hs_reading reading;
    double kT; /* 0 if it is not given */
    int rule;  /* a position in hs_rules */
    bool all_rules;
};

#endif
