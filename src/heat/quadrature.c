#include "heat/quadrature.h"

#include <string.h>

#include "base/text.h"

typedef double block[HS_SAMPLE_ROOM];

/* The integrands at one node of each chord. */
struct node {
    bool is_evaluated;
    const double *uphill[HS_MAX_COORDINATES]; /* the force, negated */
    const double *applied_force[HS_MAX_COORDINATES];
    block work; /* each slope times its variable's change */
    block slopes[HS_MAX_SLOPES];
};

struct hs_quadrature {
    struct hs_gradient gradient;
    struct hs_chords chords;
    size_t count;
    const double *sample[HS_MAX_SAMPLE_WIDTH]; /* each variable at the first chord's start */
    const double *start[HS_MAX_SAMPLE_WIDTH];  /* or its value, if it is held */
    block side;
    block change[HS_MAX_SAMPLE_WIDTH], gathered[HS_MAX_SAMPLE_WIDTH], point[HS_MAX_SAMPLE_WIDTH];
    struct node nodes[HS_NODE_COUNT];
    struct hs_increments short_chords, long_chords;
};

struct hs_quadrature *hs_quadrature_create(const struct hs_gradient *gradient,
                                           struct hs_error *error)
{
    struct hs_quadrature *quadrature = hs_allocate(1, sizeof *quadrature, error);
    if (quadrature)
        quadrature->gradient = *gradient;
    return quadrature;
}

/* The interval whose side of the jumps chord i takes. */
static size_t leading_interval(struct hs_chords chords, size_t i)
{
    return (chords.in_pairs ? i - i % 2 : i) * chords.pitch;
}

static void load_variable(struct hs_quadrature *quadrature, size_t v)
{
    const struct hs_chords chords = quadrature->chords;
    const size_t count = quadrature->count;
    const enum hs_hold hold = quadrature->gradient.holds[v];
    const double *restrict sample = quadrature->sample[v];
    double *restrict gathered = quadrature->gathered[v];
    double *restrict change = quadrature->change[v];
    quadrature->start[v] = gathered;
    if (hold != HS_SMOOTH) {
        for (size_t i = 0; i < count; i++)
            gathered[i] = sample[leading_interval(chords, i) + (hold == HS_BACKWARD)];
    } else if (chords.pitch == 1) {
        quadrature->start[v] = sample;
        for (size_t i = 0; i < count; i++)
            change[i] = sample[i + chords.span] - sample[i];
    } else {
        for (size_t i = 0; i < count; i++) {
            gathered[i] = sample[i * chords.pitch];
            change[i] = sample[i * chords.pitch + chords.span] - gathered[i];
        }
    }
}

static void load_sides(struct hs_quadrature *quadrature)
{
    const size_t time = quadrature->gradient.coordinate_count;
    for (size_t i = 0; i < quadrature->count; i++) {
        const double *t = quadrature->sample[time] + leading_interval(quadrature->chords, i);
        quadrature->side[i] = quadrature->gradient.has_jumps
                                  ? t[0] + 0.5 * (t[1] - t[0])
                                  : quadrature->start[time][i] + 0.5 * quadrature->change[time][i];
    }
}

size_t hs_quadrature_load(struct hs_quadrature *quadrature, const struct hs_samples *samples,
                          struct hs_chords chords)
{
    const size_t intervals = (size_t)((ptrdiff_t)samples->count - 1 - chords.first);
    quadrature->chords = chords;
    quadrature->count = intervals < chords.span ? 0 : (intervals - chords.span) / chords.pitch + 1;
    for (int node = 0; node < HS_NODE_COUNT; node++)
        quadrature->nodes[node].is_evaluated = false;
    for (size_t v = 0; v < quadrature->gradient.variable_count; v++) {
        quadrature->sample[v] = samples->variable[v] + chords.first;
        load_variable(quadrature, v);
    }
    if (quadrature->gradient.has_sides)
        load_sides(quadrature);
    return quadrature->count;
}

/* One variable of the node on each chord. */
static const double *place_node(struct hs_quadrature *quadrature, int node, size_t v)
{
    const struct hs_chords chords = quadrature->chords;
    const size_t count = quadrature->count;
    const double *restrict start = quadrature->start[v];
    double *restrict point = quadrature->point[v];
    const struct hs_gradient *gradient = &quadrature->gradient;
    if (node == HS_AT_START || gradient->holds[v] != HS_SMOOTH ||
        (v == gradient->coordinate_count && gradient->ignores_time))
        return start;
    if (node == HS_AT_END || node == HS_AT_MIDDLE_TIME) {
        const double *sample =
            quadrature->sample[v] + (node == HS_AT_END ? chords.span : chords.span / 2);
        if (chords.pitch == 1)
            return sample;
        for (size_t i = 0; i < count; i++)
            point[i] = sample[i * chords.pitch];
    } else {
        const double share = hs_node_share[node];
        const double *restrict change = quadrature->change[v];
        for (size_t i = 0; i < count; i++)
            point[i] = start[i] + share * change[i];
    }
    return point;
}

/* The node's integrands are the slopes of `source`, from its point `first` on. */
static void take_slopes(struct hs_quadrature *quadrature, struct node *node,
                        const struct node *source, size_t first)
{
    const struct hs_gradient *gradient = &quadrature->gradient;
    const size_t time = gradient->coordinate_count;
    const size_t count = quadrature->count;
    node->is_evaluated = true;
    for (size_t c = 0; c < gradient->coordinate_count; c++) {
        node->uphill[c] = source->slopes[c] + first;
        node->applied_force[c] = source->slopes[gradient->variable_count + c] + first;
    }
    if (!gradient->does_work)
        return;
    double *restrict work = node->work;
    const size_t slope_count =
        gradient->variable_count + (gradient->has_applied_force ? gradient->coordinate_count : 0);
    bool has_begun = false;
    for (size_t s = time + gradient->ignores_time; s < slope_count; s++) {
        const size_t v = s % gradient->variable_count;
        const double *restrict slope = source->slopes[s] + first;
        const double *restrict change = quadrature->change[v];
        if (gradient->holds[v] != HS_SMOOTH)
            continue;
        if (has_begun)
            for (size_t i = 0; i < count; i++)
                work[i] += slope[i] * change[i];
        else
            for (size_t i = 0; i < count; i++)
                work[i] = slope[i] * change[i];
        has_begun = true;
    }
    if (!has_begun)
        memset(work, 0, count * sizeof *work);
}

static const struct node *evaluate_node(struct hs_quadrature *quadrature, int number)
{
    const struct hs_gradient *gradient = &quadrature->gradient;
    if (quadrature->nodes[number].is_evaluated)
        return &quadrature->nodes[number];

    /* Where each chord ends as another starts, one evaluation serves both nodes. */
    const bool shares_ends = (number == HS_AT_START || number == HS_AT_END) &&
                             quadrature->chords.pitch == 1 && gradient->may_share_ends;
    const int evaluated = shares_ends ? HS_AT_START : number;
    struct node *node = &quadrature->nodes[evaluated];
    const double *points[HS_MAX_SAMPLE_WIDTH + 1];
    double *slopes[HS_MAX_SLOPES];
    for (size_t v = 0; v < gradient->variable_count; v++)
        points[v] = place_node(quadrature, evaluated, v);
    points[gradient->variable_count] = quadrature->side;
    for (size_t s = 0; s < HS_MAX_SLOPES; s++)
        slopes[s] = node->slopes[s];
    gradient->evaluate(gradient->context, points, slopes,
                       quadrature->count + (shares_ends ? quadrature->chords.span : 0));
    take_slopes(quadrature, node, node, 0);
    if (shares_ends)
        take_slopes(quadrature, &quadrature->nodes[HS_AT_END], node, quadrature->chords.span);
    return &quadrature->nodes[number];
}

static void add_bend(struct hs_quadrature *quadrature, double bend, size_t c, double *heat,
                     double *work)
{
    const struct node *start = evaluate_node(quadrature, HS_AT_START);
    const struct node *end = evaluate_node(quadrature, HS_AT_END);
    const struct hs_chords chords = quadrature->chords;
    for (size_t i = 0; i < quadrature->count; i++) {
        const double *x = quadrature->sample[c] + i * chords.pitch;
        const double sag = 0.5 * (x[0] + x[chords.span]) - x[chords.span / 2];
        heat[i] += bend * (start->uphill[c][i] - end->uphill[c][i]) * sag;
        if (quadrature->gradient.has_applied_force)
            work[i] += bend * (end->applied_force[c][i] - start->applied_force[c][i]) * sag;
    }
}

/* A rule's weights, and an integrand at each of those nodes. */
struct terms {
    size_t count;
    double weight[HS_NODE_COUNT];
    const double *values[HS_NODE_COUNT];
};

static inline void weigh_first(double *restrict sum, const struct terms *terms, size_t term_count,
                               size_t count)
{
    for (size_t i = 0; i < count; i++) {
        double total = 0;
        for (size_t n = 0; n < term_count; n++)
            total += terms->weight[n] * terms->values[n][i];
        sum[i] = total;
    }
}

/* With the number of terms a constant, the loop takes one pass and is vectorised. */
static void weigh(double *restrict sum, struct terms terms, size_t count)
{
    if (terms.count == 3)
        weigh_first(sum, &terms, 3, count);
    else if (terms.count == 2)
        weigh_first(sum, &terms, 2, count);
    else if (terms.count == 1)
        weigh_first(sum, &terms, 1, count);
    else
        weigh_first(sum, &terms, terms.count, count);
}

void hs_quadrature_apply(struct hs_quadrature *quadrature, const struct hs_rule *rule,
                         struct hs_increments *increments)
{
    const struct hs_gradient *gradient = &quadrature->gradient;
    const size_t count = quadrature->count;
    if (count == 0)
        return;
    const struct node *nodes[HS_NODE_COUNT];
    struct terms work = {0};
    struct terms force = {0};
    for (int number = 0; number < HS_NODE_COUNT; number++) {
        if (rule->weight[number] == 0)
            continue;
        const size_t n = force.count++;
        nodes[n] = evaluate_node(quadrature, number);
        force.weight[n] = -rule->weight[number];
        work.weight[n] = rule->weight[number];
        work.values[n] = nodes[n]->work;
    }
    work.count = gradient->does_work ? force.count : 0;
    weigh(increments->sum[HS_WORK], work, count);

    const bool has_several = gradient->coordinate_count > 1;
    if (has_several)
        memset(increments->sum[HS_HEAT], 0, count * sizeof(double));
    for (size_t c = 0; c < gradient->coordinate_count; c++) {
        double *restrict heat = increments->sum[hs_bath_sum(gradient, c)];
        const double *restrict change = quadrature->change[c];
        for (size_t n = 0; n < force.count; n++)
            force.values[n] = nodes[n]->uphill[c];
        weigh(heat, force, count);
        for (size_t i = 0; i < count; i++)
            heat[i] *= change[i];
        if (rule->bend != 0)
            add_bend(quadrature, rule->bend, c, heat, increments->sum[HS_WORK]);
        for (size_t i = 0; has_several && i < count; i++)
            increments->sum[HS_HEAT][i] += heat[i];
    }
}

bool hs_quadrature_pairs(struct hs_quadrature *quadrature, const struct hs_samples *samples,
                         const bool *parted, const struct hs_rule *rule,
                         struct hs_increments *increments)
{
    const size_t intervals = samples->count - 1;
    const size_t pairs =
        hs_quadrature_load(quadrature, samples, (struct hs_chords){0, 2, 2, false});
    hs_quadrature_apply(quadrature, rule, &quadrature->long_chords);
    bool falls_back = intervals % 2;
    for (size_t i = 1; parted && i < intervals; i += 2)
        falls_back |= parted[i];
    if (falls_back) {
        hs_quadrature_load(quadrature, samples, (struct hs_chords){0, 1, 1, false});
        hs_quadrature_apply(quadrature, &hs_rules[HS_SIMPSON_LIKE], increments);
    }
    for (size_t s = 0; s < hs_sum_count(&quadrature->gradient); s++)
        for (size_t i = 0; i < pairs; i++)
            if (!parted || !parted[2 * i + 1]) {
                increments->sum[s][2 * i] = 0;
                increments->sum[s][2 * i + 1] = quadrature->long_chords.sum[s][i];
            }
    return falls_back;
}

/* Long chord i spans the short chords from i on, both counted from the start of the history. */
static void add_loop(const struct hs_quadrature *quadrature, struct hs_loop loop, size_t history,
                     const bool *broken, struct hs_increments *increments)
{
    const size_t span = (size_t)loop.span;
    for (size_t i = history < span ? 0 : history + 1 - span; i < quadrature->count; i++) {
        bool holds_jump = false;
        for (size_t j = 0; broken && j < span; j++)
            holds_jump |= (broken - history)[i + j];
        for (size_t s = 0; !holds_jump && s < hs_sum_count(&quadrature->gradient); s++) {
            double around = -quadrature->long_chords.sum[s][i];
            for (size_t j = 0; j < span; j++)
                around += quadrature->short_chords.sum[s][i + j];
            increments->sum[s][i + span - 1 - history] += loop.weight * around;
        }
    }
}

void hs_quadrature_loops(struct hs_quadrature *quadrature, const struct hs_samples *samples,
                         const bool *broken, const struct hs_rule *rule,
                         struct hs_increments *increments)
{
    const ptrdiff_t first = -(ptrdiff_t)samples->history;
    hs_quadrature_load(quadrature, samples, (struct hs_chords){first, 1, 1, false});
    hs_quadrature_apply(quadrature, rule, &quadrature->short_chords);
    for (size_t s = 0; s < hs_sum_count(&quadrature->gradient); s++)
        memcpy(increments->sum[s], quadrature->short_chords.sum[s] + samples->history,
               (samples->count - 1) * sizeof(double));
    for (int loop = 0; loop < HS_LOOP_COUNT; loop++) {
        hs_quadrature_load(quadrature, samples,
                           (struct hs_chords){first, (size_t)hs_loops[loop].span, 1, false});
        hs_quadrature_apply(quadrature, rule, &quadrature->long_chords);
        add_loop(quadrature, hs_loops[loop], samples->history, broken, increments);
    }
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
