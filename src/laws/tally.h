/* Sums of many formulas over weighted points, each of which ends up in an average. */
#ifndef HS_LAWS_TALLY_H
#define HS_LAWS_TALLY_H

#include "kernel/evaluate.h"
#include "laws/averages.h"

enum {
    HS_MAX_TALLIED = 2048,
    HS_FIRST_VELOCITY_VARIABLE = HS_FIRST_OWN_VARIABLE,
};

/* States at one time. A NULL array is all zeros. */
struct hs_states {
    size_t count;
    double t;
    const double *position[HS_MAX_COORDINATES], *velocity[HS_MAX_COORDINATES];
    const double *weight; /* sums to 1; NULL for equal weights */
};

/* Averages that differ only by a factor share one formula. */
struct hs_tally {
    size_t coordinate_count, entry_count, formula_count;
    struct hs_tally_entry {
        struct hs_average *average;
        double factor;
        size_t formula;
    } entries[HS_MAX_TALLIED];
    hs_node formulas[HS_MAX_TALLIED];
    bool squares[HS_MAX_TALLIED]; /* the formula's mean at each instant */
    double sums[HS_MAX_TALLIED];
    struct hs_evaluator *evaluator;
    double *values, *outputs[HS_MAX_TALLIED];
};

void hs_tally_enter(struct hs_tally *tally, const struct hs_graph *graph,
                    struct hs_average *average, hs_node node);

/* The same for the square of the node's mean over the states of one instant. */
void hs_tally_enter_squared_mean(struct hs_tally *tally, const struct hs_graph *graph,
                                 struct hs_average *average, hs_node node);

/* Call it after the last entry. */
bool hs_tally_compile(struct hs_tally *tally, const struct hs_equations *equations,
                      struct hs_error *error);

void hs_tally_add(struct hs_tally *tally, const struct hs_states *states, double share);

/* Sets each average to `scale` times its sum; to NaN if it varies and the states were no
 * distribution. Then starts again from zero. */
void hs_tally_store(struct hs_tally *tally, double scale, bool has_distribution);

/* Safe on a zeroed tally. */
void hs_tally_close(struct hs_tally *tally);

/* An evaluator whose inputs are t, its middle, the positions and then the velocities. */
struct hs_evaluator *hs_state_evaluator(const struct hs_equations *equations,
                                        const hs_node *outputs, size_t count,
                                        struct hs_error *error);

/* Evaluates one at the states, into arrays of states->count values. */
void hs_evaluate_states(struct hs_evaluator *evaluator, size_t coordinate_count,
                        const struct hs_states *states, double *const *outputs);

enum {
    HS_MAX_STATES_AT_ONCE = 128 /* in hs_evaluate_states */
};

#endif
