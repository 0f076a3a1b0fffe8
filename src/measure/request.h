/* What the user asks of a measurement, beside the model and the reading. */
#ifndef HS_MEASURE_REQUEST_H
#define HS_MEASURE_REQUEST_H

#include "calibrate/request.h"
#include "measure/windows.h"

/* Rows for a table of options, to follow HS_MODEL_OPTIONS and HS_READING_OPTIONS. */
// clang-format off
#define HS_MEASURE_OPTIONS                                                                         \
    HS_HOLD_OPTION, HS_FIT_OPTIONS,                                                                            \
    {"rule", 0, "NAME", "simpson_like by default; 'all' compares them"},                           \
    {"range", 0, "FROM:TO", "only these times; either end may be left out"},                       \
    {"window", 0, "DURATION", "cut each track into windows, from its first sample on"},            \
    {"cycle", 0, "PERIOD", "the same, but counted from t = 0"},                                    \
    {"stroke", 0, "FROM:TO", "only this part of each window or cycle"},                            \
    {"reverse", 0, "FILE", "runs of the reversed protocol, for Bennett and Crooks; repeatable"},   \
    {"reverse-stroke", 0, "FROM:TO", "the part of each cycle that is a reverse run"},              \
    {"reverse-param", 0, "NAME=VALUE", "a --param of the reverse runs; repeatable"}
// clang-format on

struct hs_request {
    int rule; /* a position in hs_rules */
    bool all_rules;
    struct hs_cutting cutting, reverse_cutting;
    bool has_reverse;
    double sensor_noise, exposure; /* where they are not fitted */
};

/* Durations may be formulas in the description's parameters. has_reverse stays true if it is. */
bool hs_request_read(struct hs_request *request, const struct hs_arguments *arguments,
                     const struct hs_description *description, struct hs_error *error);

#endif
