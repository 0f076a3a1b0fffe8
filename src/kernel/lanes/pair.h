/* The walk of two unknowns whose step is multiplied out, with its heat: see kernel/pair.h. Terms
 * that are zero in every system of a kind are left out. */
#ifndef HS_KERNEL_LANES_PAIR_H
#define HS_KERNEL_LANES_PAIR_H

#include "kernel/lanes/simd.h"
#include "kernel/pair.h"
#include "kernel/state.h"

INLINE vec plus(vec sum, double coefficient, vec value)
{
    return fused(splat(coefficient), value, sum);
}

INLINE vec linear_terms(const struct hs_pair_terms *terms, vec x, vec y)
{
    return plus(plus(splat(terms->constant), terms->y, y), terms->x, x);
}

INLINE vec cubic_terms(const struct hs_pair_terms *terms, vec sum, vec x)
{
    return fused(plus(splat(terms->x), terms->xxx, x * x), x, sum);
}

INLINE void step_in_plane(const struct hs_pair_step *step, const struct hs_kick *kick,
                          const struct hs_row *from, struct hs_row *to, int v)
{
    const int heat = hs_slots_for(2, 0).heat;
    const vec start[2] = {get(&from[0], v), get(&from[1], v)};
    vec change[2];
    vec centre[2];
    UNROLLED
    for (int c = 0; c < 2; c++) {
        const struct hs_pair_terms *terms = &step->change[c];
        vec sum = linear_terms(terms, start[0], start[1]);
        sum = plus(sum, terms->z[0], get(&kick[0].z, v));
        sum = plus(sum, terms->z[1], get(&kick[HS_BLOCK_STEPS].z, v));
        change[c] = plus(sum, terms->w[c], get(&kick[c * HS_BLOCK_STEPS].w, v));
        centre[c] = plus(start[c], 0.5, change[c]);
    }
    UNROLLED
    for (int c = 0; c < 2; c++) {
        const vec force = linear_terms(&step->force[c], centre[0], centre[1]);
        put(&to[c], v, start[c] + change[c]);
        put(&to[heat + c], v, fused(force, change[c], get(&from[heat + c], v)));
    }
}

INLINE void step_in_phase(const struct hs_pair_step *step, const struct hs_kick *kick,
                          const struct hs_row *from, struct hs_row *to, int v)
{
    const struct hs_slots slots = hs_slots_for(1, 0);
    const struct hs_pair_terms *of_x = &step->change[0];
    const struct hs_pair_terms *of_y = &step->change[1];
    const vec x = get(from, v);
    const vec y = get(&from[slots.velocity], v);
    const vec z = get(&kick->z, v);

    const vec drift = plus(plus(splat(of_x->constant), of_x->z[0], z), of_x->y, y);
    const vec change = cubic_terms(of_x, drift, x);
    vec push = plus(plus(splat(of_y->constant), of_y->z[0], z), of_y->w[0], get(&kick->w, v));
    push = cubic_terms(of_y, fused(plus(splat(of_y->y), of_y->xxy, x * x), y, push), x);
    const vec force = cubic_terms(step->force, splat(step->force->constant), plus(x, 0.5, change));
    put(to, v, x + change);
    put(&to[slots.velocity], v, y + push);
    put(&to[slots.heat], v, fused(force, change, get(&from[slots.heat], v)));
}

INLINE void walk_pair_as(enum hs_pair_kind kind, const struct hs_pair_step *given,
                         const struct hs_kick *kicks, struct hs_trail *trail)
{
    const struct hs_pair_step step = *given; /* a copy, which no store can touch */
    const int stride = hs_slots_for(kind == HS_PLANE ? 2 : 1, 0).count;
    const int count = trail->step_count;
    for (int n = 0; n < count; n++) {
        struct hs_row *from = &trail->rows[n * stride];
        EACH_VECTOR (v) {
            if (kind == HS_PLANE)
                step_in_plane(&step, &kicks[n], from, from + stride, v);
            else
                step_in_phase(&step, &kicks[n], from, from + stride, v);
        }
    }
}

static void walk_pair(const struct hs_pair_step *step, const struct hs_kick *kicks,
                      struct hs_trail *trail)
{
    if (step->kind == HS_PLANE)
        walk_pair_as(HS_PLANE, step, kicks, trail);
    else
        walk_pair_as(HS_PHASE, step, kicks, trail);
}

#endif
