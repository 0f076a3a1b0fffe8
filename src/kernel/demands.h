/* What a model demands of the fine step, as far as its formulas tell: its rates and its scales. */
#ifndef HS_KERNEL_DEMANDS_H
#define HS_KERNEL_DEMANDS_H

#include "model/scales.h"

struct hs_demands {
    double kT;                          /* the highest */
    double most_damping, least_damping; /* friction over mass; 0 and INFINITY without inertia */
    /* A rotational force makes an overdamped pair spiral, as an oscillator does. This is the rate
     * of rotation squared, over that of decay. */
    double winding;
    double rotation; /* the square of that rate */
    /* Of the sharpest kink at the bottom of an overdamped well: the power with which the force
     * beside it drives a path. The paths' stiffness is blind to a kink. */
    double kink_power;
    struct hs_scale driving; /* the time scale of H and the applied forces */
    struct hs_scale warming; /* that of kT, if it is the shorter; else its size is INFINITY */
    double kT_blur; /* a bound on the share of kT that the steps may then miss, over the run */
    struct hs_scale lengths[HS_MAX_COORDINATES];
};

bool hs_find_demands(struct hs_demands *demands, const struct hs_equations *equations,
                     const struct hs_extent *extent, double fine_step, struct hs_error *error);

#endif
