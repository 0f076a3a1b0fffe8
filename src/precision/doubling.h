/* How much of each rule's RMS error is the reference's own error in the work. The midpoint rule at
 * twice the fine step gives the work of a reference half as fine, on the very same paths. */
#ifndef HS_PRECISION_DOUBLING_H
#define HS_PRECISION_DOUBLING_H

#include "precision/pilot.h"

/* Of the rules whose RMS error in the sampled run is off by more than the precision allows. */
struct hs_doubling {
    hs_rule_set rules;
    double excess; /* the greatest shift, over the allowed one */
};

/* Runs one row of paths. What chance could explain is not counted. */
bool hs_double_step(struct hs_doubling *doubling, const struct hs_campaign *campaign,
                    struct hs_task task, const struct hs_precision_options *options,
                    struct hs_error *error);

#endif
