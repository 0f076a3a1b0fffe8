/* Finds the narrowest burst of a formula along one variable.
 *
 * A *burst* is a stretch in which the formula changes quickly: its slope has a peak, falls to a
 * quarter of that on both sides, and encloses a change that counts. The line is cut into cells
 * until interval arithmetic shows that none hides such a change, and the cells' slopes are then
 * searched. */
#ifndef HS_MODEL_BURSTS_H
#define HS_MODEL_BURSTS_H

#include "model/interval.h"

struct hs_line {
    struct hs_bounds *bounds; /* of these two nodes, with the other variables at single numbers */
    hs_node value, slope;     /* the value is HS_NO_NODE for a force that has no potential */
    int variable;
    struct hs_range span;
    double least_change; /* that counts; INFINITY leaves it to the share */
    double least_share;  /* of the value's range, which counts too */
};

struct hs_burst {
    double width; /* INFINITY for none */
    double place;
    bool is_jump_pair;
    bool has_cliff; /* along a coordinate, the value jumps somewhere by a change that counts */
};

/* Along t, the ends of the run cut a burst short, and the
 * time between two jumps counts as one. Along a coordinate, ends and poles are walls, and no
 * bursts. */
bool hs_narrowest_burst(struct hs_burst *burst, const struct hs_line *line, struct hs_error *error);

#endif
