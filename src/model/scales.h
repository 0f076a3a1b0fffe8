/* The shortest time and length over which a model's formulas change: what a step must resolve.
 *
 * Each is the width of the narrowest burst (see bursts.h): the length of a ramp, 2.6 w for
 * tanh(t/w), 2.6/omega for a sine. A lone jump or kink has none, nor has a steady drift or a wall.
 * The results have the same bits on every machine. */
#ifndef HS_MODEL_SCALES_H
#define HS_MODEL_SCALES_H

#include "model/equations.h"

/* Where paths go, and for how long. */
struct hs_extent {
    double duration;
    double low[HS_MAX_COORDINATES], high[HS_MAX_COORDINATES];
};

struct hs_scale {
    double size;       /* INFINITY if there is none */
    double place;      /* the time, or the position, of the narrowest feature */
    const char *key;   /* of its formula: "potential", "applied_force" or "kT" */
    bool is_jump_pair; /* the size is the time between two jumps, and not that of a ramp */
    bool has_cliff;    /* H jumps along the coordinate, where no force stands for the jump */
};

enum {
    HS_STEPS_IN_TIME_SCALE = 20,  /* a step should be so many times shorter than the time scale */
    HS_MOVES_IN_LENGTH_SCALE = 4, /* and its RMS move so many times shorter than the length scale */
};

/* Of all baths, at some times within the duration. */
bool hs_highest_kT(double *kT, const struct hs_equations *equations, double duration,
                   struct hs_error *error);

/* Counts changes of H over kT/50, and changes of any formula over 1 % of its range. It costs
 * nothing where no formula holds t. */
bool hs_time_scale(struct hs_scale *scale, const struct hs_equations *equations,
                   const struct hs_extent *extent, struct hs_error *error);

/* In this variable, of any degree. */
bool hs_is_polynomial(struct hs_graph *graph, hs_node root, int variable);

/* Along one coordinate. Counts features of the force that are worth over kT/10. It costs nothing
 * for a polynomial, whose steepness shows as stiffness. */
bool hs_length_scale(struct hs_scale *scale, const struct hs_equations *equations,
                     size_t coordinate, const struct hs_extent *extent, struct hs_error *error);

/* How far a coordinate's thermal motion takes it in this time, as a standard deviation. */
double hs_thermal_move(const struct hs_coordinate_terms *terms, double kT, double time);

/* The longest step whose thermal move resolves a length scale. */
double hs_step_for_length(const struct hs_coordinate_terms *terms, double kT, double length);

#endif
