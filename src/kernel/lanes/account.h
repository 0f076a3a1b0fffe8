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
        vec change[VECTORS];
        struct hs_row centre;
        EACH_VECTOR (v) {
            change[v] = get(next, v) - get(state, v);
            put(&centre, v, fused(splat(0.5), change[v], get(state, v)));
        }
        const struct instant middle = freeze(form, potential, HS_LATER + n, HS_NEED_FLOWS, &centre);
        vec values[VECTORS];
        evaluate(values, &middle, HS_FORCE, (const vec *)centre.lane);
        EACH_VECTOR (v)
            put(&next[SLOTS.heat], v, fused(values[v], change[v], get(&state[SLOTS.heat], v)));
        if (!is_driven)
            continue;
        evaluate(values, &middle, HS_POWER, (const vec *)centre.lane);
        EACH_VECTOR (v)
            put(&next[SLOTS.work], v, fused(values[v], h, get(&state[SLOTS.work], v)));
    }
}

static void account(const struct hs_walker *walker, struct hs_trail *trail)
{
    CALL_FOR_FORM(walker->system->potential, account_as, walker, trail);
}

#endif
