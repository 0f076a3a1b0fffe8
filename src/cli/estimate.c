#include "cli/estimate.h"

#include "base/text.h"
#include "cli/command.h"
#include "dispatch/speed.h"
#include "store/writer.h"

static const double CALIBRATION_SECONDS = 0.5;
/* Filling the file, writing it and summarising it. Not calibrated: planning writes nothing. */
static const double SECONDS_PER_BYTE = 5e-9;

bool hs_estimate_campaign(struct hs_estimate *estimate, const struct hs_campaign *campaign,
                          enum hs_isa isa, struct hs_error *error)
{
    struct hs_schedule schedule;
    struct hs_speed speed;
    const bool ok = hs_schedule_create(&schedule, campaign, error) &&
                    hs_measure_speed(&speed, &schedule, isa, CALIBRATION_SECONDS, error);
    if (ok) {
        hs_schedule_fit(&schedule, 1, HS_LONGEST_BUNDLE_SECONDS / speed.seconds_per_cost);
        estimate->core_seconds =
            speed.seconds_per_cost * hs_schedule_cost(&schedule) +
            speed.seconds_per_chunk * (double)hs_schedule_chunk_count(&schedule) +
            SECONDS_PER_BYTE * hs_result_size(campaign);
        schedule.chunk_size = 1;
        estimate->block_seconds = speed.seconds_per_cost * hs_schedule_unit_cost(&schedule, 0);
        estimate->blocks = hs_schedule_unit_count(&schedule);
    }
    hs_schedule_free(&schedule);
    return ok;
}

void hs_warn_of_long_blocks(const struct hs_estimate *estimate, double time_limit)
{
    if (estimate->block_seconds > time_limit / 2)
        hs_warn("one block of work takes about %s, too long for the time limit of %s: a stop "
                "loses the blocks under way, so a run may finish nothing. Allow more time, or "
                "lower t_end or refine",
                hs_format_duration(estimate->block_seconds).text,
                hs_format_duration(time_limit).text);
}
