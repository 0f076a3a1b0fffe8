#include "measure/quadrature.h"

#include <string.h>

#include "base/text.h"

typedef double block[HS_QUADRATURE_BLOCK];

struct hs_quadrature {
    struct hs_gradient gradient;
    const double *sample[HS_MAX_COORDINATES]; /* each coordinate at the first interval's start */
    size_t stride, count;
    bool evaluated[HS_NODE_COUNT];
    block start[HS_MAX_COORDINATES], change[HS_MAX_COORDINATES];
    block point[HS_MAX_COORDINATES], slope[HS_MAX_COORDINATES];
    block middle_time;
    block uphill[HS_NODE_COUNT]; /* dH/dx: the force, negated */
    block work[HS_NODE_COUNT];
};

struct hs_quadrature *hs_quadrature_create(struct hs_gradient gradient, struct hs_error *error)
{
    struct hs_quadrature *quadrature = hs_allocate(1, sizeof *quadrature, error);
    if (quadrature)
        quadrature->gradient = gradient;
    return quadrature;
}

size_t hs_quadrature_load(struct hs_quadrature *quadrature, const struct hs_samples *samples,
                          size_t first, size_t stride)
{
    const size_t left = (samples->count - 1 - first) / stride;
    const size_t count = left < HS_QUADRATURE_BLOCK ? left : HS_QUADRATURE_BLOCK;
    quadrature->stride = stride;
    quadrature->count = count;
    memset(quadrature->evaluated, 0, sizeof quadrature->evaluated);
    for (size_t c = 0; c < quadrature->gradient.coordinate_count; c++) {
        const double *sample = samples->coordinate[c] + first;
        quadrature->sample[c] = sample;
        for (size_t i = 0; i < count; i++) {
            const double start = sample[i * stride];
            quadrature->change[c][i] = sample[(i + 1) * stride] - start;
            quadrature->start[c][i] = start;
        }
    }
    for (size_t i = 0; i < count; i++)
        quadrature->middle_time[i] = quadrature->start[HS_T][i] + 0.5 * quadrature->change[HS_T][i];
    return count;
}

/* One coordinate of the node in each interval. */
static const double *place_node(struct hs_quadrature *quadrature, int node, size_t c)
{
    const size_t stride = quadrature->stride;
    const size_t count = quadrature->count;
    const double *sample = quadrature->sample[c];
    if (node == HS_AT_START)
        return quadrature->start[c];
    if (node == HS_AT_END && stride == 1)
        return sample + 1;
    if (node == HS_AT_END || node == HS_AT_MIDDLE_TIME) {
        const size_t ahead = node == HS_AT_END ? stride : stride / 2;
        for (size_t i = 0; i < count; i++)
            quadrature->point[c][i] = sample[i * stride + ahead];
    } else {
        const double share = hs_node_share[node];
        for (size_t i = 0; i < count; i++)
            quadrature->point[c][i] = quadrature->start[c][i] + share * quadrature->change[c][i];
    }
    return quadrature->point[c];
}

static void evaluate_node(struct hs_quadrature *quadrature, int node)
{
    if (quadrature->evaluated[node])
        return;
    quadrature->evaluated[node] = true;

    const struct hs_gradient *gradient = &quadrature->gradient;
    const double *points[HS_MAX_COORDINATES + 1];
    double *slopes[HS_MAX_COORDINATES];
    for (size_t c = 0; c < gradient->coordinate_count; c++) {
        points[c] = place_node(quadrature, node, c);
        slopes[c] = c == HS_X ? quadrature->uphill[node] : quadrature->slope[c];
    }
    points[gradient->coordinate_count] = quadrature->middle_time;
    const size_t count = quadrature->count;
    gradient->evaluate(gradient->context, points, slopes, count);

    for (size_t i = 0; i < count; i++)
        quadrature->work[node][i] = quadrature->slope[HS_T][i] * quadrature->change[HS_T][i];
    for (size_t c = HS_FIRST_CONTROL; c < gradient->coordinate_count; c++)
        for (size_t i = 0; i < count; i++)
            quadrature->work[node][i] += quadrature->slope[c][i] * quadrature->change[c][i];
}

static void add_bend(struct hs_quadrature *quadrature, double bend, double *heat)
{
    evaluate_node(quadrature, HS_AT_START);
    evaluate_node(quadrature, HS_AT_END);
    const size_t stride = quadrature->stride;
    for (size_t i = 0; i < quadrature->count; i++) {
        const double *x = quadrature->sample[HS_X] + i * stride;
        const double rise = quadrature->uphill[HS_AT_START][i] - quadrature->uphill[HS_AT_END][i];
        heat[i] += bend * rise * (0.5 * (x[0] + x[stride]) - x[stride / 2]);
    }
}

void hs_quadrature_apply(struct hs_quadrature *quadrature, const struct hs_rule *rule,
                         double *restrict heat, double *restrict work)
{
    const size_t count = quadrature->count;
    if (count == 0)
        return;
    memset(heat, 0, count * sizeof *heat);
    memset(work, 0, count * sizeof *work);
    for (int node = 0; node < HS_NODE_COUNT; node++) {
        const double weight = rule->weight[node];
        if (weight == 0)
            continue;
        evaluate_node(quadrature, node);
        for (size_t i = 0; i < count; i++) {
            heat[i] -= weight * quadrature->uphill[node][i];
            work[i] += weight * quadrature->work[node][i];
        }
    }
    for (size_t i = 0; i < count; i++)
        heat[i] *= quadrature->change[HS_X][i];
    if (rule->bend != 0)
        add_bend(quadrature, rule->bend, heat);
}

void hs_quadrature_pairs(struct hs_quadrature *quadrature, const struct hs_samples *samples,
                         const struct hs_rule *rule, double *heat, double *work)
{
    const size_t pairs = hs_quadrature_load(quadrature, samples, 0, 2);
    hs_quadrature_apply(quadrature, rule, heat, work);
    for (size_t i = pairs; i-- > 0;) {
        heat[2 * i + 1] = heat[i];
        work[2 * i + 1] = work[i];
        heat[2 * i] = work[2 * i] = 0;
    }
    struct hs_error unused;
    if (hs_quadrature_load(quadrature, samples, 2 * pairs, 1))
        hs_quadrature_apply(quadrature, &hs_rules[hs_rule_named(HS_DEFAULT_RULE, &unused)],
                            heat + 2 * pairs, work + 2 * pairs);
}

int hs_rule_named(const char *name, struct hs_error *error)
{
    const char *names[HS_RULE_COUNT];
    for (int rule = 0; rule < HS_RULE_COUNT; rule++)
        names[rule] = hs_rules[rule].name;
    const int rule = hs_find_name(name, names, HS_RULE_COUNT);
    char list[256];
    if (rule < 0)
        hs_error_set(error, HS_BAD_INPUT, "there is no rule '%s'; the rules are %s", name,
                     hs_join_names(list, sizeof list, names, HS_RULE_COUNT));
    return rule;
}
