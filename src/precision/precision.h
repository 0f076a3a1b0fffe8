/* Chooses the paths and the reference that a campaign has left to its `precision`. A pilot with a
 * seed of its own runs some points of the sweep; docs/precision.md gives the method. It uses only
 * arithmetic that has the same bits everywhere, so the choice is the same on any machine. */
#ifndef HS_PRECISION_PRECISION_H
#define HS_PRECISION_PRECISION_H

#include "campaign/campaign.h"
#include "kernel/isa.h"

/* All may be left at zero. */
struct hs_precision_options {
    enum hs_isa isa;
    /* That of a campaign whose paths are to be reused. Its reference is kept if it will do. */
    struct hs_choice earlier;
    /* Asked between slices of the pilot's work. If false, it has set the error. */
    bool (*go_on)(void *context, double cost, struct hs_error *error);
    void *context;
};

/* Does nothing unless campaign->is_open. What cannot be reached becomes one of its warnings. */
bool hs_meet_precision(struct hs_campaign *campaign, struct hs_precision_options options,
                       struct hs_error *error);

#endif
