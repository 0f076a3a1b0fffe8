/* What the user asks of a measurement. */
#ifndef HS_MEASURE_REQUEST_H
#define HS_MEASURE_REQUEST_H

#include <stdbool.h>
#include <stddef.h>

/* What to do where samples are missing. */
enum hs_gaps {
    HS_GAPS_REFUSE,
    HS_GAPS_SKIP,   /* count nothing across the gap */
    HS_GAPS_BRIDGE, /* take it for one long interval */
    HS_GAPS_COUNT,
};

static const char *const hs_gaps_names[HS_GAPS_COUNT] = {"refuse", "skip", "bridge"};

/* Texts of the form NAME=VALUE. */
struct hs_assignments {
    size_t count;
    const char *const *texts;
};

struct hs_request {
    const char *potential;
    struct hs_assignments parameters, columns, scales, offsets;
    double rate; /* 0 if it is not given */
    double kT;   /* the same */
    int rule;    /* a position in hs_rules */
    bool all_rules;
    enum hs_gaps gaps;
};

#endif
