#include "calibrate/pass.h"

#include <stdlib.h>

enum {
    ROWS_BETWEEN_CHECKS = 256,
};

static bool may_go_on(const struct hs_pass *pass)
{
    if (!pass->stop.should_stop || !pass->stop.should_stop(pass->stop.context))
        return true;
    hs_error_set(pass->error, HS_STOPPED, "the fit was stopped");
    return false;
}

bool hs_pass_run(const struct hs_pass *pass, const struct hs_trial *trials, size_t trial_count,
                 hs_pass_observer *observe, void *context)
{
    const struct hs_stretches *stretches = pass->plan->stretches;
    struct hs_filter *filters = hs_allocate(trial_count, sizeof *filters, pass->error);
    if (!filters)
        return false;
    for (size_t f = 0; f < trial_count; f++)
        hs_filter_set(&filters[f], pass->plan, &trials[f]);

    struct hs_readings readings;
    bool ok = true;
    size_t rows = 0;
    for (size_t first = 0; first < stretches->count; first += HS_LANES)
        for (size_t row = 0; ok && row < stretches->items[first].count && rows < pass->most_rows;
             row++) {
            hs_readings_fetch(&readings, stretches, pass->plan->excerpt->dynamics, first, row);
            for (size_t f = 0; f < trial_count; f++)
                (row ? hs_filter_step : hs_filter_start)(&filters[f], &readings);
            if (row)
                observe(context, &(struct hs_pass_place){&readings, filters, first, row});
            ok = rows++ % ROWS_BETWEEN_CHECKS || may_go_on(pass);
        }
    free(filters);
    return ok;
}
