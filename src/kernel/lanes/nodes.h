/* A potential in one coordinate at the nodes of an interval. */
#ifndef HS_KERNEL_LANES_NODES_H
#define HS_KERNEL_LANES_NODES_H

#include "kernel/lanes/forces.h"
#include "kernel/observer.h"

INLINE void find_energy_as(struct form form, const struct hs_potential *potential, int tick,
                           const struct hs_row *x, struct hs_row *energy)
{
    struct instant instant;
    freeze(&instant, form, potential, tick, HS_NEED_ENERGY, x);
    EACH_VECTOR (v)
        put(energy, v, value_at(&instant, form, HS_ENERGY, get(x, v), v));
}

static void find_energy(const struct hs_system *system, int tick, const struct hs_row *x,
                        struct hs_row *energy)
{
    CALL_FOR_FORM(system->potential, find_energy_as, system->potential, tick, x, energy);
}

INLINE void visit_nodes_as(struct form form, const struct hs_observer *observer,
                           const struct hs_row *reading, struct hs_flows *flows)
{
    const struct hs_potential *potential = observer->system->potential;
    const bool is_driven = form.moving && potential->is_driven;
    for (int node = 0; node < HS_NODE_COUNT; node++) {
        struct hs_row on_chord;
        const vec share = splat(hs_node_share[node]);
        EACH_VECTOR (v) {
            const vec x = get(observer->start, v);
            put(&on_chord, v, fused(share, get(reading, v) - x, x));
        }
        const struct hs_row *place = node == HS_AT_MIDDLE_TIME ? observer->middle : &on_chord;

        struct instant instant;
        freeze(&instant, form, potential, node, HS_NEED_FLOWS, place);
        EACH_VECTOR (v) {
            const vec x = get(place, v);
            put(&flows->force[0][node], v, value_at(&instant, form, HS_FORCE, x, v));
            if (is_driven)
                put(&flows->power[node], v, value_at(&instant, form, HS_POWER, x, v));
        }
    }
}

static void visit_nodes(const struct hs_observer *observer, const struct hs_row *reading,
                        struct hs_nodes *nodes)
{
    CALL_FOR_FORM(observer->system->potential, visit_nodes_as, observer, reading, &nodes->flows);
}

#endif
