/* How a system changes with time. The parts of its formulas that depend on t alone are scanned over
 * the run, so the answer does not depend on how a ramp or a jump is spelled. */
#ifndef HS_LAWS_DRIVING_H
#define HS_LAWS_DRIVING_H

#include "model/equations.h"
#include "model/knots.h"

enum {
    HS_KEPT_KNOTS = 32
};

struct hs_driving {
    bool is_driven;        /* a force or a kT depends on t */
    bool jumps, kT_jumps;  /* only the first, of a force, defeats the laws */
    bool is_brief;         /* so that the instants of an average may miss much of it */
    double shortest_piece; /* of the forces' ramps; INFINITY if there is none */
    double time;           /* the shortest over which a force or a kT changes its course */
    size_t knot_count;
    double knots[HS_KEPT_KNOTS]; /* the first ones */
};

enum {
    /* A driven run is cut into stages, each with one distribution, and those into cells. */
    HS_STAGES = 17,
    HS_CELLS = 31,
};

/* Also finds the knots, which cut the cells further. */
bool hs_scan_driving(struct hs_driving *driving, struct hs_knots *knots,
                     const struct hs_equations *equations, double t_end, struct hs_error *error);

/* Is given an instant, and the share of the run that it stands for. */
typedef void hs_instant_visitor(void *context, double t, double share);

/* Visits one instant in each part of a stage's cells. */
void hs_visit_stage(const struct hs_knots *knots, int stage, double t_end,
                    hs_instant_visitor *visit, void *context);

#endif
