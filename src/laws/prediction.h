/* What an error law says of one rule, or why it says nothing. */
#ifndef HS_LAWS_PREDICTION_H
#define HS_LAWS_PREDICTION_H

#include <stdbool.h>

/* Whether a law applies, or else the first reason why not. */
enum hs_law_status {
    HS_LAW_APPLIES,
    HS_LAW_EXACT,
    HS_LAW_UNKNOWN,
    HS_LAW_NOT_SMOOTH,
    HS_LAW_SENSOR,
    HS_LAW_COLOURED_NOISE,
    HS_LAW_NOT_CONFINING,
    HS_LAW_COARSE_REFERENCE,
    HS_LAW_FAST_DRIVING,
    HS_LAW_NOT_RELAXED,
    HS_LAW_DT_TOO_LARGE,
    HS_LAW_JUMPS,
    HS_LAW_FEEDBACK,
    HS_LAW_NOT_SIMULATED,
    HS_LAW_UNRESOLVED, /* only the summary can tell */
    HS_LAW_STATUS_COUNT,
};

struct hs_law_words {
    const char *name, *meaning;
};

extern const struct hs_law_words hs_law_words[HS_LAW_STATUS_COUNT];

/* In the place of a coordinate's number: the sum over the baths. */
enum {
    HS_ALL_BATHS = -1
};

struct hs_prediction {
    enum hs_law_status status;
    /* Of the final error, and of the largest. All are NaN unless the law applies or the rule is
     * exact; the last two also where the law gives only the RMS. */
    double rms, bias, median_max_error;
    double dt_limit; /* the end of the law's range; NaN if there is no law at any dt */
    bool simulated;  /* its averages come from a short simulation */
};

#endif
