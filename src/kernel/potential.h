/* A potential H(x, t) in one coordinate and its derivatives, compiled for the tuned stages. A
 * polynomial is Horner's rule on coefficients from the clock; any other formula is interpreted. */
#ifndef HS_KERNEL_POTENTIAL_H
#define HS_KERNEL_POTENTIAL_H

#include "kernel/clock.h"
#include "model/parse.h"
#include "model/polynomial.h"

enum hs_quantity {
    HS_ENERGY,
    HS_FORCE, /* -dH/dx */
    HS_FORCE_X,
    HS_FORCE_XX,
    HS_FORCE_T,
    HS_POWER, /* dH/dt */
    HS_QUANTITY_COUNT,
};

/* The sets of quantities that are wanted together, and so share their subexpressions. */
enum hs_need {
    HS_NEED_ENERGY,
    HS_NEED_FORCE,
    HS_NEED_FLOWS,  /* the force and the power */
    HS_NEED_SLOPES, /* the force and its three derivatives */
    HS_NEED_COUNT,
};

static const bool hs_needs[HS_NEED_COUNT][HS_QUANTITY_COUNT] = {
    [HS_NEED_ENERGY] = {[HS_ENERGY] = true},
    [HS_NEED_FORCE] = {[HS_FORCE] = true},
    [HS_NEED_FLOWS] = {[HS_FORCE] = true, [HS_POWER] = true},
    [HS_NEED_SLOPES] =
        {[HS_FORCE] = true, [HS_FORCE_X] = true, [HS_FORCE_XX] = true, [HS_FORCE_T] = true},
};

enum {
    HS_GENTLE_DEGREE = 2
};

/* It reads x from its first bank. Each quantity is factor * result: the last multiplication is
 * cheaper where the value is used than as an instruction. */
struct hs_quantities {
    struct hs_machine machine;
    const struct hs_row *results[HS_QUANTITY_COUNT];
    double factors[HS_QUANTITY_COUNT];
};

struct hs_potential {
    bool is_polynomial;
    bool is_driven; /* it depends on t */
    struct hs_clock clock;

    int degree;
    bool is_moving;    /* driven, or centred away from the origin */
    bool moves_gently; /* centred on the origin, and static above HS_GENTLE_DEGREE */
    const double *centre;
    const double *coefficients[HS_QUANTITY_COUNT][HS_MAX_DEGREE + 1];

    struct hs_quantities interpreted[HS_NEED_COUNT];
};

struct hs_potential *hs_potential_compile(struct hs_graph *graph, hs_node energy,
                                          struct hs_error *error);
void hs_potential_free(struct hs_potential *potential);

#endif
