/* Heat and work along a trail, as Stratonovich sums: at the midpoint of each step in x and t. */
#ifndef HS_KERNEL_LANES_ACCOUNT_H
#define HS_KERNEL_LANES_ACCOUNT_H

#include "kernel/lanes/forces.h"
#include "kernel/stages.h"

INLINE void account_as(struct form form, const struct hs_walker *walker, struct hs_trail *trail,
                       int count, struct hs_ledger *ledger)
{
    const struct hs_potential *potential = walker->potential;
    const bool is_driven = form.moving && potential->is_driven;
    const vec h = splat(walker->step);
    vec heat[VECTORS];
    vec work[VECTORS];
    EACH_VECTOR (v) {
        heat[v] = get(&ledger->heat, v);
        work[v] = get(&ledger->work, v);
        if (is_driven)
            put(&trail->work[0], v, work[v]);
    }

    for (int n = 0; n < count; n++) {
        vec change[VECTORS];
        struct hs_row centre;
        EACH_VECTOR (v) {
            change[v] = get(&trail->x[n + 1], v) - get(&trail->x[n], v);
            put(&centre, v, fused(splat(0.5), change[v], get(&trail->x[n], v)));
        }
        const struct instant middle = freeze(form, potential, LATER + n, HS_NEED_FLOWS, &centre);
        vec values[VECTORS];
        evaluate(values, &middle, HS_FORCE, (const vec *)centre.lane);
        EACH_VECTOR (v)
            heat[v] = fused(values[v], change[v], heat[v]);
        if (!is_driven)
            continue;
        evaluate(values, &middle, HS_POWER, (const vec *)centre.lane);
        EACH_VECTOR (v) {
            work[v] = fused(values[v], h, work[v]);
            put(&trail->work[n + 1], v, work[v]);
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
    set_clock(walker->potential, STARTS_AND_MIDDLES, trail->first_step, walker->step);
    CALL_FOR_FORM(walker->potential, account_as, walker, trail, count, ledger);
}

#endif
