/* The times at which a formula's driving changes its slope at once, as a protocol's does. */
#ifndef HS_MODEL_KNOTS_H
#define HS_MODEL_KNOTS_H

#include "model/parse.h"

struct hs_knots {
    size_t count;
    double times[HS_MAX_FORMULA_LENGTH / 4]; /* rising; each takes four characters to write */
    double shortest_piece;                   /* between two knots; INFINITY if there is none */
};

/* Finds the knots from 0 to t_end at which min or max weighs a number against something linear in
 * t. A protocol of another argument, such as sin(t), has none that can be found. */
void hs_find_knots_in(struct hs_knots *knots, struct hs_graph *graph, const hs_node *roots,
                      size_t root_count, double t_end);

bool hs_find_knots(struct hs_knots *knots, const struct hs_formula *formula, double t_end,
                   struct hs_error *error);

#endif
