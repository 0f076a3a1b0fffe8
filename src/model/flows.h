/* What heat and work are integrals of. */
#ifndef HS_MODEL_FLOWS_H
#define HS_MODEL_FLOWS_H

#include "model/equations.h"

enum {
    HS_MAX_FLOWS = 2 * HS_MAX_COORDINATES + 1
};

/* Each coordinate's force, then each one's applied force, then dH/dt. */
void hs_list_flows(const struct hs_equations *equations, hs_node flows[HS_MAX_FLOWS]);

/* True if anything can do work. */
bool hs_is_driven(const struct hs_equations *equations);

/* A node's degree as a polynomial in the coordinates: 0, 1, 2, or 3 for anything else. */
int hs_degree_in_coordinates(const struct hs_equations *equations, hs_node node);

#endif
