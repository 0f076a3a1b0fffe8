#include "model/interval.h"

#include <float.h>
#include <stdlib.h>

#include "model/functions.h"

enum {
    MAX_SEARCH_DEPTH = 200,
    SEARCH_BUDGET = 100000, /* intervals */
    SIZE_SAMPLES = 16,
};

static const double ROUNDING = 1e-12;
static const struct hs_range whole_line = {-INFINITY, INFINITY};
static const struct hs_range undefined = {NAN, NAN};

static struct hs_range between(double a, double b)
{
    return a < b ? (struct hs_range){a, b} : (struct hs_range){b, a};
}

static struct hs_range hull(struct hs_range a, struct hs_range b)
{
    return (struct hs_range){fmin(a.low, b.low), fmax(a.high, b.high)};
}

static bool holds_zero(struct hs_range a)
{
    return a.low <= 0 && a.high >= 0;
}

static struct hs_range magnitude(struct hs_range a)
{
    const struct hs_range ends = between(fabs(a.low), fabs(a.high));
    return (struct hs_range){holds_zero(a) ? 0 : ends.low, ends.high};
}

/* An infinite end is a limit that is never reached, so 0 times it is 0. */
static double times(double a, double b)
{
    return a == 0 || b == 0 ? 0 : a * b;
}

static struct hs_range product(struct hs_range a, struct hs_range b)
{
    return hull(between(times(a.low, b.low), times(a.low, b.high)),
                between(times(a.high, b.low), times(a.high, b.high)));
}

static struct hs_range reciprocal(struct hs_range a)
{
    if (a.low < 0 && a.high > 0)
        return whole_line;
    if (a.low >= 0)
        return (struct hs_range){1 / fabs(a.high), 1 / fabs(a.low)};
    return (struct hs_range){-1 / fabs(a.high), 1 / a.low};
}

static struct hs_range rising(double (*function)(double), struct hs_range a)
{
    const double low = function(a.low);
    return (struct hs_range){low, a.low == a.high ? low : function(a.high)};
}

static struct hs_range not_negative(struct hs_range a)
{
    return a.high < 0 ? undefined : (struct hs_range){fmax(a.low, 0), a.high};
}

static struct hs_range power(struct hs_range a, struct hs_range b)
{
    const bool is_whole = b.low == b.high && b.low == floor(b.low);
    const struct hs_range base = is_whole ? magnitude(a) : not_negative(a);
    if (isnan(base.low))
        return undefined;
    const struct hs_range size = hull(between(hs_pow(base.low, b.low), hs_pow(base.low, b.high)),
                                      between(hs_pow(base.high, b.low), hs_pow(base.high, b.high)));
    if (!is_whole || a.low >= 0 || fmod(b.low, 2) == 0)
        return size;
    return (struct hs_range){-size.high, a.high > 0 ? size.high : -size.low};
}

/* Of the sine or the cosine, whose first crest is so many turns along. */
static struct hs_range wave(double (*function)(double), double crest, struct hs_range a)
{
    if (!(a.high - a.low < 2 * M_PI))
        return (struct hs_range){-1, 1};
    const struct hs_range ends = between(function(a.low), function(a.high));
    const double from = a.low / (2 * M_PI) - crest;
    const double to = a.high / (2 * M_PI) - crest;
    return (struct hs_range){floor(from + 0.5) < floor(to + 0.5) ? -1 : ends.low,
                             floor(from) < floor(to) ? 1 : ends.high};
}

static bool crosses_cut(struct hs_range y, struct hs_range x)
{
    return x.low <= 0 && y.low < y.high && holds_zero(y);
}

static struct hs_range angle(struct hs_range y, struct hs_range x)
{
    if (crosses_cut(y, x))
        return (struct hs_range){-M_PI, M_PI};
    return hull(between(hs_atan2(y.low, x.low), hs_atan2(y.low, x.high)),
                between(hs_atan2(y.high, x.low), hs_atan2(y.high, x.high)));
}

static struct hs_range apply(const struct hs_node_data *node, struct hs_range a, struct hs_range b)
{
    switch (node->operation) {
    case HS_OP_ADD:
        return (struct hs_range){a.low + b.low, a.high + b.high};
    case HS_OP_MULTIPLY:
        return node->a == node->b ? product(magnitude(a), magnitude(a)) : product(a, b);
    case HS_OP_DIVIDE:
        return product(a, reciprocal(b));
    case HS_OP_POWER:
        return power(a, b);
    case HS_OP_MIN:
        return (struct hs_range){fmin(a.low, b.low), fmin(a.high, b.high)};
    case HS_OP_MAX:
        return (struct hs_range){fmax(a.low, b.low), fmax(a.high, b.high)};
    case HS_OP_LESS:
        return (struct hs_range){a.high < b.low, a.low < b.high};
    case HS_OP_ABS:
        return magnitude(a);
    case HS_OP_SQRT:
        return rising(sqrt, not_negative(a));
    case HS_OP_EXP:
        return rising(hs_exp, a);
    case HS_OP_LOG:
        return rising(hs_log, not_negative(a));
    case HS_OP_SIN:
        return wave(hs_sin, 0.25, a);
    case HS_OP_COS:
        return wave(hs_cos, 0, a);
    case HS_OP_TANH:
        return rising(hs_tanh, a);
    case HS_OP_ATAN2:
        return angle(a, b);
    case HS_OP_FLOOR:
        return rising(floor, a);
    default:
        return whole_line;
    }
}

static struct hs_bound bound_of(const struct hs_bounds *bounds, const struct hs_node_data *node)
{
    if (node->operation == HS_OP_CONSTANT)
        return (struct hs_bound){{node->value, node->value}, false};
    if (node->operation == HS_OP_VARIABLE)
        return (struct hs_bound){bounds->variables[(int)node->value], false};
    const struct hs_bound a = bounds->nodes[node->a];
    const struct hs_bound b = node->b == HS_NO_NODE ? a : bounds->nodes[node->b];
    if (isnan(a.range.low) || isnan(b.range.low))
        return (struct hs_bound){undefined, false};

    struct hs_bound result = {apply(node, a.range, b.range), a.may_jump || b.may_jump};
    /* An overflow stays a range, so that no sum meets infinities of both signs. */
    if (result.range.low > DBL_MAX)
        result.range.low = DBL_MAX;
    if (result.range.high < -DBL_MAX)
        result.range.high = -DBL_MAX;
    if (node->operation == HS_OP_LESS || node->operation == HS_OP_FLOOR)
        result.may_jump = result.range.low < result.range.high;
    if (node->operation == HS_OP_ATAN2)
        result.may_jump |= crosses_cut(a.range, b.range);
    return result;
}

bool hs_bounds_create(struct hs_bounds *bounds, struct hs_graph *graph, const hs_node *roots,
                      size_t root_count, struct hs_error *error)
{
    *bounds = (struct hs_bounds){
        .graph = graph,
        .nodes = hs_allocate((size_t)graph->count, sizeof *bounds->nodes, error),
        .order = hs_allocate((size_t)graph->count, sizeof *bounds->order, error)};
    bool *reached = hs_graph_reach(graph, roots, root_count);
    for (hs_node node = 0; reached && bounds->order && node < graph->count; node++)
        if (reached[node])
            bounds->order[bounds->count++] = node;
    free(reached);
    return bounds->nodes && bounds->order && hs_graph_is_whole(graph, error);
}

void hs_bounds_free(struct hs_bounds *bounds)
{
    free(bounds->nodes);
    free(bounds->order);
}

void hs_bounds_set(struct hs_bounds *bounds, int variable, double low, double high)
{
    bounds->variables[variable] = (struct hs_range){low, high};
    if (variable == HS_T)
        bounds->variables[HS_T_MIDDLE] = bounds->variables[HS_T];
}

void hs_bounds_update(struct hs_bounds *bounds)
{
    for (const hs_node *node = bounds->order; node < bounds->order + bounds->count; node++)
        bounds->nodes[*node] = bound_of(bounds, &bounds->graph->nodes[*node]);
}

double hs_bounds_value(struct hs_bounds *bounds, hs_node node, int variable, double place)
{
    hs_bounds_set(bounds, variable, place, place);
    hs_bounds_update(bounds);
    const struct hs_range range = bounds->nodes[node].range;
    return range.low == range.high ? range.low : range.low / 2 + range.high / 2;
}

/* A search by bisection, which drops every part in which the node stays within limits. */
struct search {
    struct hs_bounds *bounds;
    hs_node node;
    int variable;
    struct hs_range limits;
    bool tries_middles; /* else it goes on until the part cannot be split */
    int budget;
};

static bool is_within(struct hs_range range, struct hs_range limits)
{
    return range.low >= limits.low && range.high <= limits.high;
}

/* NOLINTNEXTLINE(misc-no-recursion): the depth is bounded. */
static double find(struct search *search, double from, double to, int depth)
{
    struct hs_bounds *bounds = search->bounds;
    const struct hs_bound *bound = &bounds->nodes[search->node];
    hs_bounds_set(bounds, search->variable, fmin(from, to), fmax(from, to));
    hs_bounds_update(bounds);
    if (is_within(bound->range, search->limits) || search->budget-- <= 0)
        return NAN;
    const double middle = from / 2 + to / 2;
    if (middle == from || middle == to || depth == MAX_SEARCH_DEPTH)
        return search->tries_middles ? NAN : to;
    if (search->tries_middles &&
        !(hs_bounds_value(bounds, search->node, search->variable, middle) >= search->limits.low))
        return middle;
    const double first = find(search, from, middle, depth + 1);
    return isnan(first) ? find(search, middle, to, depth + 1) : first;
}

double hs_find_pole(struct hs_bounds *bounds, hs_node node, int variable, double from, double to)
{
    struct search search = {bounds, node, variable, {-INFINITY, DBL_MAX}, false, SEARCH_BUDGET};
    return find(&search, from, to, 0);
}

double hs_find_negative(struct hs_bounds *bounds, hs_node node, int variable, struct hs_range span)
{
    double size = 0;
    for (int i = 0; i <= SIZE_SAMPLES; i++) {
        const double place = span.low + (span.high - span.low) * i / SIZE_SAMPLES;
        const double value = hs_bounds_value(bounds, node, variable, place);
        size = isfinite(value) ? fmax(size, fabs(value)) : size;
    }
    struct search search = {bounds, node,         variable, {-ROUNDING * size, INFINITY},
                            true,   SEARCH_BUDGET};
    const double ends[] = {span.low, span.high};
    for (size_t i = 0; i < HS_COUNT(ends); i++)
        if (!(hs_bounds_value(bounds, node, variable, ends[i]) >= search.limits.low))
            return ends[i];
    return find(&search, span.low, span.high, 0);
}
