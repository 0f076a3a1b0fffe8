/* What the two ends of a path tell of its reference, for paths that have no check fields: those
 * from a file of format 1. The model must be one overdamped coordinate without feedback. A failure
 * is left in the reader. */
#ifndef HS_ANALYSIS_ENDS_H
#define HS_ANALYSIS_ENDS_H

#include "analysis/reader.h"
#include "model/equations.h"
#include "model/interval.h"

/* Stands in for the imbalance, the stiffness or the largest stiffness, in the reader's sum. */
double *hs_derive_check(struct hs_reader *reader, const struct hs_equations *equations,
                        enum hs_field field);

/* The paths that have a heat, but end where H is undefined or behind a fixed wall. `visited` holds
 * every start and end. Spoils the reader's sum. */
size_t hs_count_behind_walls(struct hs_reader *reader, const struct hs_equations *equations,
                             struct hs_range visited);

#endif
