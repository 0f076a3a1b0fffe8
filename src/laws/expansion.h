/* The Taylor terms of a field along a chord, as polynomials in the increments z. */
#ifndef HS_LAWS_EXPANSION_H
#define HS_LAWS_EXPANSION_H

#include "model/equations.h"

enum {
    HS_MAX_MONOMIALS = 128
};

/* A homogeneous polynomial whose coefficients are formulas. */
struct hs_expansion {
    size_t count;
    bool too_large;
    struct hs_monomial {
        uint8_t power[HS_MAX_COORDINATES];
        hs_node coefficient;
    } terms[HS_MAX_MONOMIALS];
};

/* z . A */
struct hs_expansion hs_first_expansion(const struct hs_equations *equations, const hs_node *field);

/* (z . grad) P */
struct hs_expansion hs_next_expansion(const struct hs_equations *equations,
                                      const struct hs_expansion *expansion);

/* The sum of variance_i / 2 times the second derivative by z_i, over `divisor`. Doing this with the
 * divisors 1 to k gives the coefficients of P's Hermite part of degree p - 2k. */
struct hs_expansion hs_contract(const struct hs_equations *equations,
                                const struct hs_expansion *expansion, const hs_node *variances,
                                int divisor);

/* The variance of the Hermite polynomial that has these coefficients. NULL variances are 1. */
hs_node hs_hermite_variance(const struct hs_equations *equations,
                            const struct hs_expansion *expansion, const hs_node *variances);

#endif
