/* Joining fine kicks into coarse ones, so that a coarse walker feels the same Brownian path.
 *
 * Over step a and then step b, dW = dW_a + dW_b and dZ = dZ_a + dZ_b + h_b dW_a. Running totals
 * over a block let each dt take any stretch of it for the price of a few operations. */
#ifndef HS_KERNEL_LANES_KICKS_H
#define HS_KERNEL_LANES_KICKS_H

#include "kernel/lanes/simd.h"
#include "kernel/stages.h"

static void total_kicks(const struct hs_kick *kicks, struct hs_kick *totals, bool all)
{
    vec w[VECTORS] = {{0}};
    vec z[VECTORS] = {{0}};
    UNROLLED
    for (int n = 0; n < HS_BLOCK_STEPS; n++) {
        EACH_VECTOR (v) {
            z[v] += fused(splat(2), w[v], get(&kicks[n].z, v));
            w[v] += get(&kicks[n].w, v);
        }
        if (!all && n + 1 < HS_BLOCK_STEPS)
            continue;
        EACH_VECTOR (v) {
            put(&totals[n + 1].w, v, w[v]);
            put(&totals[n + 1].z, v, z[v]);
        }
    }
}

static void join_kicks(struct hs_kick *joined, const struct hs_kick *before,
                       const struct hs_kick *totals, int first, int end)
{
    const vec twice_length = splat(2 * (end - first));
    EACH_VECTOR (v) {
        const vec offset = get(&before->w, v) - get(&totals[first].w, v);
        const vec z = get(&totals[end].z, v) - get(&totals[first].z, v);
        put(&joined->z, v, get(&before->z, v) + fused(twice_length, offset, z));
        put(&joined->w, v, offset + get(&totals[end].w, v));
    }
}

#endif
