/* Adds one interval to the sums of every rule, and holds each against the true heat. */
#ifndef HS_KERNEL_LANES_RULES_H
#define HS_KERNEL_LANES_RULES_H

#include "kernel/lanes/simd.h"
#include "kernel/observer.h"

#define EACH_RULE(r)                                                                               \
    UNROLLED                                                                                       \
    for (int r = 0; r < HS_DEFAULT_RULE_COUNT; r++)

/* A rule's weighted mean of some quantity at the nodes. */
INLINE vec weigh(const struct hs_rule *rule, const struct hs_row *at_nodes, int v)
{
    vec sum = splat(0);
    bool is_first = true;
    UNROLLED
    for (int node = 0; node < HS_NODE_COUNT; node++) {
        if (rule->weight[node] == 0)
            continue;
        const vec value = get(&at_nodes[node], v);
        if (is_first)
            sum = rule->weight[node] * value;
        else
            sum = fused(splat(rule->weight[node]), value, sum);
        is_first = false;
    }
    return sum;
}

/* One coordinate's way through the interval. */
struct move {
    vec change;
    vec sag; /* the chord's centre less the position at the middle time */
};

INLINE struct move move_of(const struct hs_observer *observer, const struct hs_row *readings,
                           size_t c, int v)
{
    const vec start = get(&observer->start[c], v);
    const vec change = get(&readings[c], v) - start;
    return (struct move){change, fused(splat(0.5), change, start) - get(&observer->middle[c], v)};
}

/* The sum, and the rule's integral of the force along the move. */
INLINE vec integrate(const struct hs_rule *rule, vec sum, const struct hs_row *force,
                     struct move move, int v)
{
    sum = fused(move.change, weigh(rule, force, v), sum);
    if (rule->bend == 0)
        return sum;
    const vec rise = get(&force[HS_AT_END], v) - get(&force[HS_AT_START], v);
    return fused(splat(rule->bend), rise * move.sag, sum);
}

/* Gives the size of the error. */
INLINE vec keep_heat(struct hs_heat_sums *sums, int r, vec heat, vec truth, int v)
{
    const vec error = absolute(heat - truth);
    put(&sums->by_rule[r], v, heat);
    put(&sums->max_error[r], v, greater(error, get(&sums->max_error[r], v)));
    return error;
}

/* Adds each bath's heat, and gives their total for each rule. */
INLINE void add_baths(struct hs_observer *observer, const struct hs_row *readings,
                      const struct hs_nodes *nodes, vec true_total, vec *totals, int v)
{
    const struct hs_system *system = observer->system;
    const size_t count = system->equations.coordinate_count;
    vec shortfall = true_total;
    for (size_t c = 0; c < count; c++)
        shortfall -= get(&observer->baths[c].truth, v);
    EACH_RULE (r)
        totals[r] = splat(0);
    for (size_t c = 0; c < count; c++) {
        struct hs_heat_sums *bath = &observer->baths[c];
        const struct move move = move_of(observer, readings, c, v);
        const vec truth = fused(splat(system->blame[c]), shortfall, get(&bath->truth, v));
        const vec kinetic = system->has_inertia ? get(&nodes->kinetic_change[c], v) : splat(0);
        put(&bath->truth, v, truth);
        EACH_RULE (r) {
            const vec heat = integrate(&hs_rules[r], get(&bath->by_rule[r], v) - kinetic,
                                       nodes->flows.force[c], move, v);
            keep_heat(bath, r, heat, truth, v);
            totals[r] += heat;
        }
    }
}

INLINE void add_work(bool is_tuned, struct hs_observer *observer, const struct hs_row *readings,
                     const struct hs_nodes *nodes, int v)
{
    const struct hs_system *system = observer->system;
    vec work[HS_DEFAULT_RULE_COUNT];
    EACH_RULE (r) {
        work[r] = fused(splat(observer->dt), weigh(&hs_rules[r], nodes->flows.power, v),
                        get(&observer->work[r], v));
        if (!is_tuned)
            work[r] += get(&nodes->jump_work, v);
    }
    for (size_t c = 0;
         !is_tuned && system->has_applied_force && c < system->equations.coordinate_count; c++) {
        const struct move move = move_of(observer, readings, c, v);
        EACH_RULE (r)
            work[r] = integrate(&hs_rules[r], work[r], nodes->flows.applied_force[c], move, v);
    }
    EACH_RULE (r)
        put(&observer->work[r], v, work[r]);
}

INLINE void apply_rules_as(bool is_tuned, struct hs_observer *observer,
                           const struct hs_row *readings, const struct hs_row *state,
                           const struct hs_nodes *restrict nodes)
{
    const struct hs_system *system = observer->system;
    const size_t count = is_tuned ? 1 : system->equations.coordinate_count;
    const bool is_driven = system->is_driven;
    const struct hs_row *true_work = &state[system->slots.work];
    const int64_t interval = observer->sample_count / 2 - 1;
    struct hs_heat_sums *total = &observer->total;
    for (int v = 0; v < VECTORS; v++) {
        vec truth = get(&observer->first_energy, v) - get(&nodes->end_energy, v);
        if (is_driven) {
            truth += get(true_work, v);
            add_work(is_tuned, observer, readings, nodes, v);
        }
        vec heat[HS_DEFAULT_RULE_COUNT];
        if (is_tuned) {
            const struct move move = move_of(observer, readings, 0, v);
            EACH_RULE (r)
                heat[r] = integrate(&hs_rules[r], get(&total->by_rule[r], v), nodes->flows.force[0],
                                    move, v);
        } else {
            add_baths(observer, readings, nodes, truth, heat, v);
        }
        vec errors = splat(0);
        EACH_RULE (r)
            errors += keep_heat(total, r, heat[r], truth, v);
        put(&total->truth, v, truth);

        /* A path survives the interval if it had survived all before, is in range, and has
         * finite errors: only then is 0 * errors zero. */
        const vec survived = get(&observer->survived, v);
        vec alive = where_less(splat((double)interval - 1), survived, splat(1));
        for (size_t c = 0; c < count; c++)
            alive = where_less(fused(splat(0), errors, absolute(get(&state[c], v))),
                               get(&observer->escape[c], v), alive);
        put(&observer->survived, v, survived + alive);
    }
}

static void apply_rules(struct hs_observer *observer, const struct hs_row *readings,
                        const struct hs_row *state, const struct hs_nodes *nodes)
{
    if (observer->system->potential)
        apply_rules_as(true, observer, readings, state, nodes);
    else
        apply_rules_as(false, observer, readings, state, nodes);
}

static void blend(struct hs_row *sum, const struct hs_row *rows, int stride, const double *weights,
                  int count)
{
    vec total[VECTORS];
    EACH_VECTOR (v)
        total[v] = get(sum, v);
    for (int i = 0; i < count; i++)
        EACH_VECTOR (v)
            total[v] = fused(splat(weights[i]), get(&rows[i * stride], v), total[v]);
    EACH_VECTOR (v)
        put(sum, v, total[v]);
}

#endif
