/* Chooses the paths and the reference that a campaign has left to its `precision`. A pilot with a
 * seed of its own runs the corners of the sweep; docs/precision.md gives the method. It uses only
 * arithmetic that has the same bits everywhere, so the choice is the same on any machine. */
#ifndef HS_PRECISION_PRECISION_H
#define HS_PRECISION_PRECISION_H

#include "campaign/campaign.h"

/* Asked between slices of the pilot's work. One that returns false sets the error, and ends it. */
struct hs_precision_options {
    bool (*go_on)(void *context, double cost, struct hs_error *error);
    void *context;
};

/* Does nothing unless campaign->is_open. What cannot be reached becomes one of its warnings. The
 * permission may be zeroed. */
bool hs_meet_precision(struct hs_campaign *campaign, struct hs_precision_options permission,
                       struct hs_error *error);

#endif
