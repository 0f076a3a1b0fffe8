/* A system with linear forces, held as it is at one time: ds = (-M s + push) dt + noise. Its steady
 * state is normal, and known exactly. The state s is the positions, then any velocities and
 * coloured forces. */
#ifndef HS_LAWS_LINEAR_H
#define HS_LAWS_LINEAR_H

#include "model/equations.h"

enum {
    HS_MAX_STATE = 3 * HS_MAX_COORDINATES
};

struct hs_matrix {
    double at[HS_MAX_STATE][HS_MAX_STATE];
};

struct hs_linear {
    size_t coordinate_count, size;
    size_t velocity[HS_MAX_COORDINATES]; /* its place in the state; 0 without mass */
    struct hs_matrix drift;              /* M */
    struct hs_matrix covariance;
    double mean[HS_MAX_STATE];
    double force_slopes[HS_MAX_COORDINATES][HS_MAX_COORDINATES]; /* dF_i/dx_j */
    double fastest_rate, correlation_time;
};

/* The system at time t, on the side of a jump that `middle` chooses. False unless the forces are
 * linear and there is a steady state. */
bool hs_linear_solve(struct hs_linear *linear, const struct hs_equations *equations, double omega_c,
                     double t, double middle);

/* The lower triangular root of the covariance. */
void hs_linear_root(const struct hs_linear *linear, struct hs_matrix *root);

/* The mean heat of a chord that spans `lag`, less the true heat of that time. `bath` is a
 * coordinate's number, or negative for the total. */
double hs_linear_chord_bias(const struct hs_linear *linear, int bath, double lag);

/* A node's value with every coordinate at `positions` (NULL for 0); NaN if it needs more. */
double hs_value_at(const struct hs_equations *equations, hs_node node, const double *positions,
                   double t, double middle);

#endif
