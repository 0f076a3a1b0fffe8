/* Applies every rule to a series of samples, and holds each against the true heat. */
#ifndef HS_KERNEL_LANES_OBSERVE_H
#define HS_KERNEL_LANES_OBSERVE_H

#include "kernel/lanes/forces.h"
#include "kernel/stages.h"

INLINE void store_values(struct hs_row *row, const struct instant *instant,
                         enum hs_quantity quantity, const struct hs_row *x)
{
    vec values[VECTORS];
    evaluate(values, instant, quantity, (const vec *)x->lane);
    EACH_VECTOR (v)
        put(row, v, values[v]);
}

INLINE void find_energy(struct form form, const struct hs_potential *potential, int tick,
                        const struct hs_row *x, struct hs_row *energy)
{
    const struct instant instant = freeze(form, potential, tick, HS_NEED_ENERGY, x);
    store_values(energy, &instant, HS_ENERGY, x);
}

/* The potential at the nodes of one interval. */
struct nodes {
    struct hs_row force[HS_NODE_COUNT], power[HS_NODE_COUNT], end_energy;
};

INLINE void visit_nodes(struct form form, const struct hs_observer *observer,
                        struct hs_sample sample, struct nodes *nodes)
{
    for (int node = 0; node < HS_NODE_COUNT; node++) {
        struct hs_row on_chord;
        const vec share = splat(hs_node_share[node]);
        EACH_VECTOR (v) {
            const vec x = get(&observer->start, v);
            put(&on_chord, v, fused(share, get(sample.reading, v) - x, x));
        }
        const struct hs_row *place = node == HS_AT_MIDDLE_TIME ? &observer->middle : &on_chord;

        const struct instant instant =
            freeze(form, observer->potential, node, HS_NEED_FLOWS, place);
        store_values(&nodes->force[node], &instant, HS_FORCE, place);
        if (form.moving && observer->potential->is_driven)
            store_values(&nodes->power[node], &instant, HS_POWER, place);
    }
    find_energy(form, observer->potential, HS_AT_END, sample.x, &nodes->end_energy);
}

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

INLINE void apply_rules(bool driven, struct hs_observer *observer, struct hs_sample sample,
                        const struct nodes *restrict nodes)
{
    const int64_t interval = observer->sample_count / 2 - 1;
    for (int v = 0; v < VECTORS; v++) {
        const vec x = get(&observer->start, v);
        const vec change = get(sample.reading, v) - x;
        const vec bend = (get(&nodes->force[HS_AT_END], v) - get(&nodes->force[HS_AT_START], v)) *
                         (fused(splat(0.5), change, x) - get(&observer->middle, v));
        vec true_heat = get(&observer->first_energy, v) - get(&nodes->end_energy, v);
        if (driven)
            true_heat += get(sample.work, v);

        vec total_error = splat(0);
        UNROLLED
        for (int r = 0; r < HS_DEFAULT_RULE_COUNT; r++) {
            const struct hs_rule *rule = &hs_rules[r];
            vec heat = fused(change, weigh(rule, nodes->force, v), get(&observer->heat[r], v));
            if (rule->bend != 0)
                heat = fused(splat(rule->bend), bend, heat);
            const vec error = absolute(heat - true_heat);
            total_error += error;
            put(&observer->heat[r], v, heat);
            put(&observer->max_error[r], v, greater(error, get(&observer->max_error[r], v)));
            if (driven)
                put(&observer->work[r], v,
                    fused(splat(observer->dt), weigh(rule, nodes->power, v),
                          get(&observer->work[r], v)));
        }

        /* A path survives the interval if it had survived all before, is in range, and has
         * finite errors: only then is 0 * total_error zero. */
        const vec survived = get(&observer->survived, v);
        const vec distance = fused(splat(0), total_error, absolute(get(sample.x, v)));
        const vec was_alive = where_less(splat((double)interval - 1), survived, splat(1));
        put(&observer->survived, v,
            survived + where_less(distance, splat(HS_ESCAPE_DISTANCE), was_alive));
        put(&observer->true_heat, v, true_heat);
    }
}

static void close_interval(struct hs_observer *observer, struct hs_sample sample)
{
    const struct hs_potential *potential = observer->potential;
    struct nodes nodes;
    set_clock(potential, NODES, observer->sample_count / 2 - 1, observer->dt);
    CALL_FOR_FORM(potential, visit_nodes, observer, sample, &nodes);
    if (potential->is_driven)
        apply_rules(true, observer, sample, &nodes);
    else
        apply_rules(false, observer, sample, &nodes);
}

static void begin(struct hs_observer *observer, struct hs_sample sample)
{
    const struct hs_potential *potential = observer->potential;
    set_clock(potential, NODES, 0, observer->dt);
    CALL_FOR_FORM(potential, find_energy, potential, HS_AT_START, sample.x,
                  &observer->first_energy);
}

static void take_sample(struct hs_observer *observer, struct hs_sample sample)
{
    const bool is_middle = observer->sample_count % 2;
    if (observer->sample_count == 0)
        begin(observer, sample);
    else if (!is_middle)
        close_interval(observer, sample);
    copy_row(is_middle ? &observer->middle : &observer->start, sample.reading);
    observer->sample_count++;
}

static void observe(struct hs_observer *observer, struct hs_sample first, int count, int stride)
{
    for (int i = 0; i < count; i++)
        take_sample(observer, hs_sample_after(first, i * stride));
}

static void blend(struct hs_row *sum, const struct hs_row *rows, const double *weights, int count)
{
    vec total[VECTORS];
    EACH_VECTOR (v)
        total[v] = get(sum, v);
    for (int i = 0; i < count; i++)
        EACH_VECTOR (v)
            total[v] = fused(splat(weights[i]), get(&rows[i], v), total[v]);
    EACH_VECTOR (v)
        put(sum, v, total[v]);
}

#endif
