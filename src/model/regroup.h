/* Shortening formulas: multiplying out, collecting like terms, and nesting them by Horner's rule.
 *
 * What is the same for all paths becomes a coefficient, so a linear system ends as one product for
 * each variable, and a polynomial one not far above that. A shifted variable such as x - a stays
 * whole within a product, so that a well far from the origin loses no digits. */
#ifndef HS_MODEL_REGROUP_H
#define HS_MODEL_REGROUP_H

#include "model/graph.h"

/* Replaces the roots by equal ones, if that takes fewer operations. Within a product, a sum that
 * depends on one of the variables in `kept_whole` is not multiplied out either. */
void hs_regroup(struct hs_graph *graph, hs_node *roots, size_t count, uint64_t kept_whole);

#endif
