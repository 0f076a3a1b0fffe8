/* The commonest walk, with its step multiplied out: see struct hs_folded_step. It sums the heat as
 * it goes, a few vectors at a time, so that they stay in the registers. */
#ifndef HS_KERNEL_LANES_FOLDED_H
#define HS_KERNEL_LANES_FOLDED_H

#include "kernel/lanes/forces.h"
#include "kernel/walker.h"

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

struct folded_form {
    int degree;   /* at least that of the polynomial */
    bool is_even; /* then the drift is odd and the slope is even */
    struct hs_folded_step step;
    double w_scale, force[HS_MAX_FOLDED_DEGREE];
};

INLINE vec folded_step(const struct folded_form *form, vec x, vec w, vec z)
{
    const int degree = form->degree;
    const vec square = x * x;
    vec slope = alternate_terms(form->step.slope, 0, degree - 2, square);
    vec next = fused(splat(form->w_scale), w, x);
    if (!form->is_even) {
        slope = fused(alternate_terms(form->step.slope, 1, degree - 2, square), x, slope);
        next += alternate_terms(form->step.drift, 0, 2 * degree - 3, square);
    }
    next = fused(slope, z, next);
    return fused(alternate_terms(form->step.drift, 1, 2 * degree - 3, square), x, next);
}

INLINE vec folded_heat(const struct folded_form *form, vec heat, vec from, vec to)
{
    const vec change = to - from;
    const vec centre = fused(splat(0.5), change, from);
    vec force = splat(form->force[form->degree - 1]);
    UNROLLED
    for (int k = form->degree - 2; k >= 0; k--)
        force = fused(force, centre, splat(form->force[k]));
    return fused(force, change, heat);
}

INLINE void walk_folded_as(int degree, bool is_even, const struct hs_walker *walker,
                           const struct hs_kick *kicks, struct hs_trail *trail)
{
    struct folded_form form = {degree, is_even, walker->tuned.folded, walker->tuned.w_scale, {0}};
    for (int k = 0; k < degree; k++)
        form.force[k] = *walker->system->potential->coefficients[HS_FORCE][k];
    const int count = trail->step_count;
    for (int first = 0; first < VECTORS; first += ABREAST) {
        vec x[ABREAST];
        vec heat[ABREAST];
        EACH_ABREAST (v) {
            x[v] = get(trail->rows, first + v);
            heat[v] = get(&trail->rows[SLOTS.heat], first + v);
        }
        for (int n = 0; n < count; n++) {
            struct hs_row *state = &trail->rows[(n + 1) * SLOTS.count];
            EACH_ABREAST (v) {
                const vec next = folded_step(&form, x[v], get(&kicks[n].w, first + v),
                                             get(&kicks[n].z, first + v));
                heat[v] = folded_heat(&form, heat[v], x[v], next);
                x[v] = next;
                put(state, first + v, next);
                put(&state[SLOTS.heat], first + v, heat[v]);
            }
        }
    }
}

INLINE void walk_folded_to(int degree, const struct hs_walker *walker, const struct hs_kick *kicks,
                           struct hs_trail *trail)
{
    if (walker->tuned.folded.is_even)
        walk_folded_as(degree, true, walker, kicks, trail);
    else
        walk_folded_as(degree, false, walker, kicks, trail);
}

INLINE void walk_folded(const struct hs_walker *walker, const struct hs_kick *kicks,
                        struct hs_trail *trail)
{
    if (walker->system->potential->degree <= 4)
        walk_folded_to(4, walker, kicks, trail);
    else
        walk_folded_to(HS_MAX_FOLDED_DEGREE, walker, kicks, trail);
}

#endif
