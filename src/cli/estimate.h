/* How long a campaign takes on cores like this one. */
#ifndef HS_CLI_ESTIMATE_H
#define HS_CLI_ESTIMATE_H

#include "campaign/campaign.h"
#include "kernel/isa.h"

struct hs_estimate {
    double core_seconds;
    double block_seconds; /* of the costliest task's row of paths, which no run can split */
    size_t blocks;
};

/* From half a second of calibration. */
bool hs_estimate_campaign(struct hs_estimate *estimate, const struct hs_campaign *campaign,
                          enum hs_isa isa, struct hs_error *error);

/* Warns if runs of this length would lose much of their time, or finish nothing. */
void hs_warn_of_long_blocks(const struct hs_estimate *estimate, double time_limit);

#endif
