/* A model at given values of d and its parameters: numbers, and nodes of one graph.
 *
 * The nodes' variables are the coordinates, the controls, HS_T and HS_T_MIDDLE. To evaluate at an
 * instant, give HS_T_MIDDLE the value of t; for the start, before any jump at 0, HS_BEFORE_START.
 */
#ifndef HS_MODEL_EQUATIONS_H
#define HS_MODEL_EQUATIONS_H

#include "model/model.h"

enum {
    HS_FIRST_CONTROL_VARIABLE = HS_FIRST_FREE_VARIABLE + HS_MAX_COORDINATES - 1,
    HS_FIRST_OWN_VARIABLE = HS_FIRST_CONTROL_VARIABLE + HS_MAX_CONTROLS, /* for callers */
};

static inline int hs_coordinate_variable(size_t coordinate)
{
    return coordinate ? HS_FIRST_FREE_VARIABLE + (int)coordinate - 1 : HS_X;
}

/* Measured controls are counted in the order of their definitions. */
static inline int hs_measured_variable(size_t control)
{
    return HS_MAX_VARIABLES - HS_MAX_MEASURED_CONTROLS + (int)control;
}

struct hs_coordinate_terms {
    hs_node position;
    hs_node force; /* -dH/dq + applied_force */
    hs_node applied_force, kT;
    double friction, mass, start_mean, start_variance, feedback_noise;
};

struct hs_control_terms {
    hs_node value, update;
    double start;
};

struct hs_equations {
    struct hs_graph *graph;
    hs_node energy;
    size_t coordinate_count, control_count, stroke_count;
    struct hs_coordinate_terms coordinates[HS_MAX_COORDINATES];
    struct hs_control_terms controls[HS_MAX_CONTROLS];
    double burn_in, feedback_every, feedback_delay;
    double stroke_ends[HS_MAX_STROKES]; /* since the cycle began; the last is its period */
};

/* Parses every formula, and refuses values out of their range. A message begins with the key, as
 * in "model.mass.y: ...". The parameters are in the order of the model's names. Call
 * hs_equations_free whatever the outcome. */
bool hs_equations_build(struct hs_equations *equations, const struct hs_model *model, double d,
                        const double *parameters, struct hs_error *error);

/* Safe on a zeroed struct. */
void hs_equations_free(struct hs_equations *equations);

/* The value of a formula in the model's parameters and d. */
bool hs_model_value(const struct hs_model *model, const char *text, double d,
                    const double *parameters, double *value, struct hs_error *error);

/* The node at t = 0, before any jump, with the controls at their start. */
hs_node hs_at_start(const struct hs_equations *equations, hs_node node);

/* The variables of the coordinates, one bit each. */
uint64_t hs_coordinate_mask(const struct hs_equations *equations);

bool hs_has_inertia(const struct hs_equations *equations);
bool hs_has_applied_force(const struct hs_equations *equations);

/* True if H or an applied force jumps at set times. */
bool hs_has_jumps(const struct hs_equations *equations);

#endif
