/* Heat and work along a trail, as Stratonovich sums: at the midpoint of each step in x and t. */
#ifndef HS_KERNEL_LANES_ACCOUNT_H
#define HS_KERNEL_LANES_ACCOUNT_H

#include "kernel/lanes/forces.h"
#include "kernel/walker.h"

INLINE void account_as(struct form form, const struct hs_walker *walker, struct hs_trail *trail)
{
    const struct hs_potential *potential = walker->system->potential;
    const bool is_driven = form.moving && potential->is_driven;
    const vec h = splat(walker->step);
    const int count = trail->step_count;
    for (int n = 0; n < count; n++) {
        const struct hs_row *state = &trail->rows[n * SLOTS.count];
        struct hs_row *next = &trail->rows[(n + 1) * SLOTS.count];
        struct hs_row centre;
        EACH_VECTOR (v)
            put(&centre, v, fused(splat(0.5), get(next, v) - get(state, v), get(state, v)));
        struct instant middle;
        freeze(&middle, form, potential, HS_LATER + n, HS_NEED_FLOWS, &centre);
        EACH_VECTOR (v) {
            const vec change = get(next, v) - get(state, v);
            const vec x = fused(splat(0.5), change, get(state, v));
            const vec force = value_at(&middle, form, HS_FORCE, x, v);
            put(&next[SLOTS.heat], v, fused(force, change, get(&state[SLOTS.heat], v)));
            if (is_driven)
                put(&next[SLOTS.work], v,
                    fused(value_at(&middle, form, HS_POWER, x, v), h, get(&state[SLOTS.work], v)));
        }
    }
}

static void account(const struct hs_walker *walker, struct hs_trail *trail)
{
    CALL_FOR_FORM(walker->system->potential, account_as, walker, trail);
}

#endif
