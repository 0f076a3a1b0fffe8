/* The commonest walk, with its step multiplied out: see struct hs_folded_step. */
#ifndef HS_KERNEL_LANES_FOLDED_H
#define HS_KERNEL_LANES_FOLDED_H

#include "kernel/lanes/simd.h"
#include "kernel/stages.h"

/* The sum of coefficients[first + 2k] * square^k: the even or the odd part of a polynomial. */
INLINE vec alternate_terms(const double *coefficients, int first, int degree, vec square)
{
    int k = degree - (degree - first) % 2;
    vec sum = splat(coefficients[k]);
    UNROLLED
    for (k -= 2; k >= first; k -= 2)
        sum = fused(sum, square, splat(coefficients[k]));
    return sum;
}

/* In an even potential the drift is odd and the slope is even. */
INLINE void walk_folded_as(int degree, bool is_even, struct hs_walker *walker,
                           const struct hs_kick *kicks, struct hs_trail *trail)
{
    const struct hs_folded_step folded = walker->folded;
    const vec w_scale = splat(walker->w_scale);
    const int count = trail->step_count;
    vec x[VECTORS];
    EACH_VECTOR (v)
        x[v] = get(&walker->x, v);
    for (int n = 0; n < count; n++) {
        EACH_VECTOR (v) {
            const vec square = x[v] * x[v];
            vec slope = alternate_terms(folded.slope, 0, degree - 2, square);
            vec next = fused(w_scale, get(&kicks[n].w, v), x[v]);
            if (!is_even)
                slope = fused(alternate_terms(folded.slope, 1, degree - 2, square), x[v], slope);
            if (!is_even)
                next += alternate_terms(folded.drift, 0, 2 * degree - 3, square);
            next = fused(slope, get(&kicks[n].z, v), next);
            x[v] = fused(alternate_terms(folded.drift, 1, 2 * degree - 3, square), x[v], next);
            put(&trail->x[n + 1], v, x[v]);
        }
    }
    EACH_VECTOR (v)
        put(&walker->x, v, x[v]);
}

INLINE void walk_folded_to(int degree, struct hs_walker *walker, const struct hs_kick *kicks,
                           struct hs_trail *trail)
{
    if (walker->folded.is_even)
        walk_folded_as(degree, true, walker, kicks, trail);
    else
        walk_folded_as(degree, false, walker, kicks, trail);
}

INLINE void walk_folded(struct hs_walker *walker, const struct hs_kick *kicks,
                        struct hs_trail *trail)
{
    if (walker->potential->degree <= 4)
        walk_folded_to(4, walker, kicks, trail);
    else
        walk_folded_to(HS_MAX_FOLDED_DEGREE, walker, kicks, trail);
}

#endif
