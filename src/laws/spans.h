/* A rule as a mixture of chords over several multiples of dt. That is all there is to it where the
 * force is linear: the middle sample adds chords of half a step, and loops add longer ones. */
#ifndef HS_LAWS_SPANS_H
#define HS_LAWS_SPANS_H

#include "kernel/rules.h"

struct hs_spans {
    int count;
    struct hs_span {
        double length; /* in intervals */
        double weight; /* they sum to 1 */
    } of[1 + HS_LOOP_COUNT + 1];
};

static inline struct hs_spans hs_spans_of(const struct hs_rule *rule)
{
    const double middle = rule->weight[HS_AT_MIDDLE_TIME] + rule->bend;
    struct hs_spans spans = {1, {{1, 1 - middle}}};
    if (middle != 0)
        spans.of[spans.count++] = (struct hs_span){0.5, middle};
    for (int k = 0; k < HS_LOOP_COUNT && rule->adds_loops; k++) {
        const double weight = hs_loops[k].span * hs_loops[k].weight;
        spans.of[0].weight += weight;
        spans.of[spans.count++] = (struct hs_span){hs_loops[k].span, -weight};
    }
    return spans;
}

#endif
