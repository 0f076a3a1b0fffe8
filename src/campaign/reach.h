/* Where paths will go, and how stiff the force is there, as far as their start tells. */
#ifndef HS_CAMPAIGN_REACH_H
#define HS_CAMPAIGN_REACH_H

#include "model/scales.h"

struct hs_start_range {
    double centre[HS_MAX_COORDINATES];
    double spread[HS_MAX_COORDINATES]; /* a standard deviation */
};

struct hs_reach {
    struct hs_extent extent;
    double kT;      /* the highest */
    double rate;    /* at which the force at the start relaxes or swings the fastest coordinate */
    bool is_finite; /* H and the force, at the start's centre */
};

bool hs_estimate_reach(struct hs_reach *reach, const struct hs_equations *equations,
                       const struct hs_start_range *start, double duration, struct hs_error *error);

#endif
