/* Heat and work along a trail, as Stratonovich sums: at the midpoint of each step in x and t. */
#ifndef HS_KERNEL_LANES_ACCOUNT_H
#define HS_KERNEL_LANES_ACCOUNT_H

#include "kernel/lanes/walk.h"

INLINE void account_as(struct form form, const struct hs_walker *walker, struct hs_trail *trail,
                       int count, struct hs_ledger *ledger)
{
    const struct hs_potential *potential = walker->potential;
    const vec h = splat(walker->step);
    vec heat[VECTORS];
    vec work[VECTORS];
    EACH_VECTOR (v) {
        heat[v] = get(&ledger->heat, v);
        work[v] = get(&ledger->work, v);
        if (form.moving)
            put(&trail->work[0], v, work[v]);
    }

    for (int n = 0; n < count; n++) {
        vec change[VECTORS];
        struct hs_row centre;
        EACH_VECTOR (v) {
            change[v] = get(&trail->x[n + 1], v) - get(&trail->x[n], v);
            put(&centre, v, fused(splat(0.5), change[v], get(&trail->x[n], v)));
        }
        struct instant instant;
        freeze(&instant, form, potential, form.moving ? n : 0, HS_NEED_FLOWS, &centre);
        EACH_VECTOR (v) {
            heat[v] = fused(value_of(&instant, HS_FORCE, get(&centre, v), v), change[v], heat[v]);
            if (form.moving) {
                work[v] = fused(value_of(&instant, HS_POWER, get(&centre, v), v), h, work[v]);
                put(&trail->work[n + 1], v, work[v]);
            }
        }
    }

    EACH_VECTOR (v) {
        put(&ledger->heat, v, heat[v]);
        put(&ledger->work, v, work[v]);
    }
}

static void account(const struct hs_walker *walker, struct hs_trail *trail, int count,
                    struct hs_ledger *ledger)
{
    set_clock(walker->potential, (double)trail->first_step, walker->step, &step_middles,
              &step_middles);
    CALL_FOR_FORM(walker->potential, account_as, walker, trail, count, ledger);
}

#endif
