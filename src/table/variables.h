/* Making one table of the named vectors and matrices in a NumPy or MATLAB file. */
#ifndef HS_TABLE_VARIABLES_H
#define HS_TABLE_VARIABLES_H

#include "table/views.h"

/* Adds an array, without its axes of length 1. One with more than two left is left out. Its
 * extents and strides are the arguments', not the view's. */
bool hs_add_variable(struct hs_views *variables, struct hs_view view, size_t rank,
                     const size_t *extents, const size_t *strides, struct hs_error *error);

/* The table is the array or the group that --dataset names, or else the only one: a matrix, or the
 * longest vectors, with any matrices of their length. Frees the variables whatever the outcome. */
struct hs_source *hs_variable_source(struct hs_views *variables, const struct hs_opening *opening,
                                     struct hs_error *error);

#endif
