/* exp, to about one unit in the last place. It is written out, not called from SLEEF, since optical
 * traps are Gaussian: a call for each vector costs several times as much. */
#ifndef HS_KERNEL_LANES_EXPONENTIAL_H
#define HS_KERNEL_LANES_EXPONENTIAL_H

#include "kernel/lanes/series.h"

/* 2^(i/16). */
static const double sixteenths[16] = {
    0x1.0000000000000p+0, 0x1.0b5586cf9890fp+0, 0x1.172b83c7d517bp+0, 0x1.2387a6e756238p+0,
    0x1.306fe0a31b715p+0, 0x1.3dea64c123422p+0, 0x1.4bfdad5362a27p+0, 0x1.5ab07dd485429p+0,
    0x1.6a09e667f3bcdp+0, 0x1.7a11473eb0187p+0, 0x1.8ace5422aa0dbp+0, 0x1.9c49182a3f090p+0,
    0x1.ae89f995ad3adp+0, 0x1.c199bdd85529cp+0, 0x1.d5818dcfba487p+0, 0x1.ea4afa2a490dap+0};

/* (exp(r) - 1) / r, for |r| <= log(2) / 32. */
static const double exp_series[] = {1,         1.0 / 2,   1.0 / 6,   1.0 / 24,
                                    1.0 / 120, 1.0 / 720, 1.0 / 5040};

/* exp(x) = 2^n exp(r), with n the multiple of 1/16 nearest to x / log(2). */
INLINE void exponentiate(vec *result, const vec *argument)
{
    const double rounder = 0x1.8p48; /* adding it leaves the sixteenths in the lowest bits */
    const double rest_of_ln2 = 0x1.abc9e3b39803fp-56;
    vec n[ABREAST];
    vec r[ABREAST];
    vec step[ABREAST];
    EACH_ABREAST (v) {
        const vec x = greater(splat(-750), lesser(splat(750), argument[v]));
        const vec rounded = fused(x, splat(M_LOG2E), splat(rounder));
        n[v] = rounded - rounder;
        r[v] = fused(n[v], splat(-rest_of_ln2), fused(n[v], splat(-M_LN2), x));
        step[v] = look_up(sixteenths, (bits)rounded);
    }
    vec series[ABREAST];
    sum_series(series, exp_series, HS_COUNT(exp_series), r);
    EACH_ABREAST (v)
        result[v] = scale_up(fused(step[v] * r[v], series[v], step[v]), n[v]);
}

#endif
