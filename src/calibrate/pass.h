/* Running filters along the stretches. */
#ifndef HS_CALIBRATE_PASS_H
#define HS_CALIBRATE_PASS_H

#include "calibrate/filter.h"

/* Asked every few milliseconds; true ends the work with HS_STOPPED. May be NULL. */
struct hs_stop_check {
    bool (*should_stop)(void *context);
    void *context;
};

/* Where a pass has got to. */
struct hs_pass_place {
    const struct hs_readings *readings;
    const struct hs_filter *filters;
    size_t first_stretch, row;
};

struct hs_pass {
    const struct hs_filter_plan *plan;
    size_t most_rows; /* of all batches together, for a first rough fit; or SIZE_MAX */
    struct hs_stop_check stop;
    struct hs_error *error;
};

typedef void hs_pass_observer(void *context, const struct hs_pass_place *place);

/* Runs a filter for each trial, and calls the observer after each row but a stretch's first. */
bool hs_pass_run(const struct hs_pass *pass, const struct hs_trial *trials, size_t trial_count,
                 hs_pass_observer *observe, void *context);

#endif
