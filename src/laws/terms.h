/* The terms of a rule's error. Each adds itself to the budget, or nothing if it vanishes. */
#ifndef HS_LAWS_TERMS_H
#define HS_LAWS_TERMS_H

#include "laws/budget.h"

/* Places in hs_rules. */
enum {
    HS_FINE_RULE = 2, /* `midpoint`, by which the reference sums what is no change of H */
    HS_TRAPEZOID_RULE = 3,
};

/* The rule's error on the term F^(k)(c) (x - c)^k / k! of the force, for a chord of length 1. */
double hs_error_constant(const struct hs_rule *rule, int k);

/* The same for the chords of hs_spans_of. On average, a rule with a middle sample is a mixture of
 * trapezoids. */
double hs_span_constant(const struct hs_rule *rule, int k);

/* The first term of the force's Taylor series that the rule gets wrong. False if its law is not
 * known. */
bool hs_add_quadrature(struct hs_budget *budget);

/* That term where it is of second order: in `ito` and `stratonovich`. */
void hs_add_second_order(struct hs_budget *budget);

/* The curl times the area between path and chord. */
void hs_add_area(struct hs_budget *budget);

/* The work done on the path's excursions from the chord. */
void hs_add_driving(struct hs_budget *budget);

/* The energy at the first and the last reading, which are not the true positions. */
void hs_add_end_positions(struct hs_budget *budget);

/* The kinetic energy at those two, from a difference of readings. */
void hs_add_end_velocities(struct hs_budget *budget);

#endif
