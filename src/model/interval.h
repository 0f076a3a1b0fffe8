/* Interval arithmetic over a graph: bounds on a formula over whole ranges of its variables, which
 * no narrow feature can slip through. The bounds may be wide, but are sound up to rounding. */
#ifndef HS_MODEL_INTERVAL_H
#define HS_MODEL_INTERVAL_H

#include "model/graph.h"

/* Both ends are NaN where the formula is nowhere defined. */
struct hs_range {
    double low, high;
};

struct hs_bound {
    struct hs_range range;
    bool may_jump;
};

/* Bounds on some nodes. The caller sets the variables, which start at 0. */
struct hs_bounds {
    const struct hs_graph *graph;
    struct hs_range variables[HS_MAX_VARIABLES];
    struct hs_bound *nodes; /* by their numbers */
    hs_node *order;         /* those that the roots are made of */
    size_t count;
};

/* Call hs_bounds_free whatever the outcome. */
bool hs_bounds_create(struct hs_bounds *bounds, struct hs_graph *graph, const hs_node *roots,
                      size_t root_count, struct hs_error *error);
void hs_bounds_free(struct hs_bounds *bounds);

/* Sets one variable. HS_T takes HS_T_MIDDLE along. */
void hs_bounds_set(struct hs_bounds *bounds, int variable, double low, double high);

/* Bounds every node anew. */
void hs_bounds_update(struct hs_bounds *bounds);

/* The node's value where one variable is at this place and the others are single numbers. */
double hs_bounds_value(struct hs_bounds *bounds, hs_node node, int variable, double place);

/* The first place from `from` towards `to` at which the node is infinite, or NaN if none is found.
 * It is given from the side of `to`. */
double hs_find_pole(struct hs_bounds *bounds, hs_node node, int variable, double from, double to);

/* A place in the span at which the node is undefined or below 0 by more than rounding, or NaN. */
double hs_find_negative(struct hs_bounds *bounds, hs_node node, int variable, struct hs_range span);

#endif
