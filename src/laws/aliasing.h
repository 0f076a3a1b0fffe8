/* The errors that come from what the path does between samples, as sums over the frequencies that
 * sampling folds together. Each is a variance per unit time. */
#ifndef HS_LAWS_ALIASING_H
#define HS_LAWS_ALIASING_H

#include "laws/motion.h"
#include "laws/spans.h"

/* Of the area that a rule finds two independent coordinates to sweep, less the true area. */
double hs_area_variance(const struct hs_motion pair[2], struct hs_sampling sampling,
                        const struct hs_rule *rule);

/* Of the sum of D_1 e_2 + D_2 e_1, where D is an increment and e the middle sample's distance from
 * the chord. For one coordinate taken twice, half of it is that of the sum of D e. */
double hs_middle_variance(const struct hs_motion pair[2], struct hs_sampling sampling);

/* Of the time integral of the readings, less that of the path. The middle samples have the weight
 * `bend`. */
double hs_integral_variance(const struct hs_motion *motion, struct hs_sampling sampling,
                            double bend);

#endif
