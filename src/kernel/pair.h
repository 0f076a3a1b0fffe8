/* The step of the commonest systems of two unknowns, multiplied out for lanes/pair.h. Interpreting
 * so short a step would take twice as long. */
#ifndef HS_KERNEL_PAIR_H
#define HS_KERNEL_PAIR_H

#include "model/equations.h"

/* Each stands for static forces in constant baths, with nothing that does work. */
enum hs_pair_kind {
    HS_NO_PAIR,
    HS_PLANE, /* two overdamped coordinates, with linear forces */
    HS_PHASE, /* a position and its velocity, with the force c0 + c1 x + c3 x^3 */
};

/* The coefficients of a polynomial in the unknowns x and y, and in each bath's kick. */
struct hs_pair_terms {
    double constant, x, xxx, y, xxy;
    double w[2], z[2];
};

struct hs_pair_step {
    enum hs_pair_kind kind;
    struct hs_pair_terms change[2], force[2];
};

struct hs_pair_variables {
    hs_node x, y, w[2], z[2]; /* HS_ZERO for the kick of a bath that is not there */
};

enum hs_pair_kind hs_pair_kind_of(const struct hs_equations *equations);

struct hs_pair_terms hs_pair_terms_of(struct hs_graph *graph, hs_node polynomial,
                                      const struct hs_pair_variables *variables);

#endif
