/* Recognising a formula as a polynomial in x, whose coefficients may depend on t. */
#ifndef HS_MODEL_POLYNOMIAL_H
#define HS_MODEL_POLYNOMIAL_H

#include "model/graph.h"

enum {
    HS_MAX_DEGREE = 16
};

/* The sum of coefficient[k] * (x - centre)^k. The coefficients above the degree are 0. */
struct hs_polynomial {
    int degree;
    hs_node centre;
    hs_node coefficient[HS_MAX_DEGREE + 1];
};

/* False if the node is no polynomial of degree HS_MAX_DEGREE or less. Where x enters only as
 * x - a, the centre is a, so that a well far from the origin loses no digits; else it is 0. */
bool hs_polynomial_expand(struct hs_polynomial *polynomial, struct hs_graph *graph, hs_node node);

/* factor times the partial derivative by HS_X or HS_T, about the same centre. */
struct hs_polynomial hs_polynomial_derivative(struct hs_graph *graph,
                                              const struct hs_polynomial *polynomial, int variable,
                                              double factor);

#endif
