/* The quadrature rules for the heat of one sampling interval, from x to y.
 *
 * With m the position at the middle time and c = (x + y)/2, every rule is
 *
 *     (y - x) * sum of weight * F(node)  +  bend * (F(y) - F(x)) * (c - m),
 *
 * and its work is dt * sum of weight * dH/dt(node). The table stands in the header so that the
 * compiler can drop the zero weights from the vector kernel. */
#ifndef HS_KERNEL_RULES_H
#define HS_KERNEL_RULES_H

#include <stdbool.h>

enum hs_rule_node {
    HS_AT_START,
    HS_AT_END,
    HS_AT_CENTRE,
    HS_AT_GAUSS2_LOW,
    HS_AT_GAUSS2_HIGH,
    HS_AT_GAUSS3_LOW,
    HS_AT_GAUSS3_HIGH,
    HS_AT_MIDDLE_TIME, /* the one node that is off the chord: it stands at m */
    HS_NODE_COUNT,
};

/* How far each node lies along the chord from (x, t) to (y, t + dt). */
static const double hs_node_share[HS_NODE_COUNT] = {
    [HS_AT_START] = 0,
    [HS_AT_END] = 1,
    [HS_AT_CENTRE] = 0.5,
    [HS_AT_GAUSS2_LOW] = 0.21132486540518711775, /* (1 -+ sqrt(1/3))/2 */
    [HS_AT_GAUSS2_HIGH] = 0.78867513459481288225,
    [HS_AT_GAUSS3_LOW] = 0.11270166537925831148, /* (1 -+ sqrt(3/5))/2 */
    [HS_AT_GAUSS3_HIGH] = 0.88729833462074168852,
    [HS_AT_MIDDLE_TIME] = 0.5,
};

struct hs_rule {
    const char *name;
    int exact_degree; /* of a static polynomial H */
    bool adds_loops;
    double weight[HS_NODE_COUNT];
    double bend;
};

/* The places of a rule, and of the same with its loops added. */
enum {
    HS_SIMPSON_LIKE = 5,
    HS_EXTRAPOLATED = 8,
};

static const struct hs_rule hs_rules[] = {
    {"ito", 1, .weight = {[HS_AT_START] = 1}},
    {"stratonovich", 1, .weight = {[HS_AT_MIDDLE_TIME] = 1}},
    {"midpoint", 2, .weight = {[HS_AT_CENTRE] = 1}},
    {"trapezoid", 2, .weight = {[HS_AT_START] = 0.5, [HS_AT_END] = 0.5}},
    {"simpson_stieltjes", 2,
     .weight = {[HS_AT_START] = 1.0 / 6, [HS_AT_END] = 1.0 / 6, [HS_AT_MIDDLE_TIME] = 4.0 / 6},
     .bend = 2.0 / 3},
    [HS_SIMPSON_LIKE] =
        {"simpson_like", 4,
         .weight = {[HS_AT_START] = 1.0 / 6, [HS_AT_END] = 1.0 / 6, [HS_AT_CENTRE] = 4.0 / 6}},
    {"gauss2", 4, .weight = {[HS_AT_GAUSS2_LOW] = 0.5, [HS_AT_GAUSS2_HIGH] = 0.5}},
    {"gauss3", 6,
     .weight = {[HS_AT_GAUSS3_LOW] = 5.0 / 18,
                [HS_AT_GAUSS3_HIGH] = 5.0 / 18,
                [HS_AT_CENTRE] = 8.0 / 18}},
    [HS_EXTRAPOLATED] =
        {"extrapolated", 4,
         .weight = {[HS_AT_START] = 1.0 / 6, [HS_AT_END] = 1.0 / 6, [HS_AT_CENTRE] = 4.0 / 6},
         .adds_loops = true},
};

enum {
    HS_RULE_COUNT = sizeof hs_rules / sizeof *hs_rules,
    HS_DEFAULT_RULE_COUNT = 8, /* the first rules; the others must be asked for by name */
};

/* A *loop* follows the last `span` chords and returns along the one that spans them. Adding these
 * multiples of every loop's heat makes 2 Q(dt) - 2 Q(3 dt) + Q(4 dt), each averaged over its
 * phases, whose mean rate has no bias of order dt or dt^2. A loop that holds a jump is left out. */
static const struct hs_loop {
    int span;
    double weight;
} hs_loops[] = {{3, 2.0 / 3}, {4, -1.0 / 4}};

enum {
    HS_LOOP_COUNT = sizeof hs_loops / sizeof *hs_loops,
    HS_LONGEST_LOOP = 4,
};

static inline bool hs_rule_needs_middle(const struct hs_rule *rule)
{
    return rule->weight[HS_AT_MIDDLE_TIME] != 0 || rule->bend != 0;
}

#endif
