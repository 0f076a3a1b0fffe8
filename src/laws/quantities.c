#include "laws/quantities.h"

#include <math.h>

#include "laws/expansion.h"

struct builder {
    const struct hs_equations *equations;
    struct hs_graph *graph;
    struct hs_quantities *quantities;
    size_t count; /* of coordinates */
    double omega_c;
    hs_node kT[HS_MAX_COORDINATES], diffusion[HS_MAX_COORDINATES], drift[HS_MAX_COORDINATES];
};

/* A gradient has no curl, though its formulas may not cancel. So the curl is taken of `rest`, the
 * field less any gradient. */
struct field {
    hs_node whole[HS_MAX_COORDINATES], rest[HS_MAX_COORDINATES];
};

static hs_node slope(struct hs_graph *graph, hs_node node, size_t coordinate)
{
    return hs_derivative(graph, node, hs_coordinate_variable(coordinate));
}

static hs_node square(struct hs_graph *graph, hs_node node)
{
    return hs_multiply(graph, node, node);
}

static hs_node add_product(struct hs_graph *graph, hs_node sum, hs_node a, hs_node b)
{
    return hs_add(graph, sum, hs_multiply(graph, a, b));
}

static void enter(const struct builder *builder, struct hs_average *average, hs_node node)
{
    hs_tally_enter(&builder->quantities->run, builder->graph, average, node);
}

static void enter_at(const struct builder *builder, int end, struct hs_average *average,
                     hs_node node)
{
    hs_tally_enter(&builder->quantities->ends[end], builder->graph, average, node);
}

static void enter_weighted(const struct builder *builder, struct hs_weighted *weighted,
                           hs_node node, hs_node weight)
{
    enter(builder, &weighted->plain, node);
    enter(builder, &weighted->warm, hs_multiply(builder->graph, weight, node));
}

static void enter_variation(const struct builder *builder, struct hs_variation *variation,
                            hs_node node)
{
    struct hs_graph *graph = builder->graph;
    hs_node gradient = HS_ZERO;
    if (hs_is_shared(graph, node))
        return;
    for (size_t c = 0; c < builder->count; c++)
        gradient = add_product(graph, gradient, builder->diffusion[c],
                               square(graph, slope(graph, node, c)));
    enter(builder, &variation->square, square(graph, node));
    hs_tally_enter_squared_mean(&builder->quantities->run, graph, &variation->squared_mean, node);
    enter(builder, &variation->gradient_square, gradient);
}

hs_node hs_stiffness_square(const struct hs_equations *equations, size_t coordinate)
{
    struct hs_graph *graph = equations->graph;
    const struct hs_coordinate_terms *own = &equations->coordinates[coordinate];
    hs_node sum = square(graph, slope(graph, own->force, coordinate));
    for (size_t c = 0; c < equations->coordinate_count; c++) {
        const struct hs_coordinate_terms *other = &equations->coordinates[c];
        if (c == coordinate)
            continue;
        const hs_node outward = slope(graph, own->force, c);
        const hs_node loop = hs_multiply(graph, outward, slope(graph, other->force, coordinate));
        sum = hs_add(graph, sum,
                     hs_scale(graph, own->friction / other->friction,
                              hs_apply(graph, HS_OP_ABS, loop, HS_NO_NODE)));
    }
    return sum;
}

static void enter_coordinate(const struct builder *builder, struct hs_coordinate_averages *averages,
                             size_t c)
{
    struct hs_graph *graph = builder->graph;
    const struct hs_coordinate_terms *terms = &builder->equations->coordinates[c];
    const hs_node own_slope = slope(graph, terms->force, c);
    const hs_node force_square = square(graph, terms->force);
    const hs_node speed_square =
        terms->mass > 0 ? square(graph, hs_variable(graph, HS_FIRST_VELOCITY_VARIABLE + (int)c))
                        : HS_ZERO;
    enter(builder, &averages->kT, terms->kT);
    enter(builder, &averages->speed_square, speed_square);
    enter(builder, &averages->stiffness, hs_scale(graph, -1, own_slope));
    enter(builder, &averages->stiffness_square, hs_stiffness_square(builder->equations, c));
    enter(builder, &averages->push_square, add_product(graph, force_square, terms->kT, own_slope));
    for (int end = 0; end < HS_END_COUNT; end++) {
        enter_at(builder, end, &averages->ends[end].kT, terms->kT);
        enter_at(builder, end, &averages->ends[end].force_square, force_square);
        enter_at(builder, end, &averages->ends[end].speed_square, speed_square);
    }
}

static void enter_component(const struct builder *builder, struct hs_field_component *component,
                            hs_node value, size_t c)
{
    struct hs_graph *graph = builder->graph;
    const hs_node own_slope = slope(graph, value, c);
    const hs_node change = hs_derivative(graph, value, HS_T);
    enter_weighted(builder, &component->slope, own_slope, builder->kT[c]);
    enter(builder, &component->slope_square, square(graph, own_slope));
    enter_weighted(builder, &component->change_square, square(graph, change), builder->kT[c]);
    const hs_node slope_change = hs_derivative(graph, own_slope, HS_T);
    enter_weighted(builder, &component->slope_change, slope_change, builder->kT[c]);
    enter_variation(builder, &component->slope_change_variation, slope_change);
    enter(builder, &component->acceleration_square,
          square(graph, hs_derivative(graph, change, HS_T)));
    for (int end = 0; end < HS_END_COUNT; end++) {
        enter_at(builder, end, &component->ends[end].square, square(graph, value));
        enter_at(builder, end, &component->ends[end].slope, own_slope);
        enter_at(builder, end, &component->ends[end].slope_square, square(graph, own_slope));
    }
}

static hs_node curl_of(struct hs_graph *graph, const struct field *field, size_t i, size_t j)
{
    const hs_node forward = slope(graph, field->rest[j], i);
    return hs_subtract(graph, forward, slope(graph, field->rest[i], j));
}

static void enter_pairs(const struct builder *builder, struct hs_field_averages *averages,
                        const struct field *field)
{
    struct hs_graph *graph = builder->graph;
    hs_node total = HS_ZERO;
    hs_node next = HS_ZERO;
    for (size_t j = 0; j < builder->count; j++)
        for (size_t i = 0; i <= j; i++) {
            const hs_node warmth = hs_multiply(graph, builder->kT[i], builder->kT[j]);
            const hs_node spread = hs_multiply(graph, builder->diffusion[i], builder->diffusion[j]);
            const hs_node across = slope(graph, field->whole[i], j);
            const hs_node strain =
                hs_scale(graph, 0.5, hs_add(graph, across, slope(graph, field->whole[j], i)));
            const hs_node curl = curl_of(graph, field, i, j);
            enter_weighted(builder, &averages->strain[hs_pair(i, j)], square(graph, strain),
                           warmth);
            enter_weighted(builder, &averages->curl[hs_pair(i, j)], square(graph, curl), warmth);
            averages->has_curl |= curl != HS_ZERO;
            total = add_product(graph, total, spread, square(graph, curl));
            for (size_t k = 0; k < builder->count; k++) {
                const hs_node weight = hs_multiply(graph, spread, builder->diffusion[k]);
                next = add_product(graph, next, weight, square(graph, slope(graph, curl, k)));
            }
        }
    enter(builder, &averages->curl_square, total);
    enter(builder, &averages->curl_next, next);
}

static void enter_circulation(const struct builder *builder, struct hs_field_averages *averages,
                              const struct field *field)
{
    struct hs_graph *graph = builder->graph;
    hs_node even = HS_ZERO;
    hs_node uneven = HS_ZERO;
    for (size_t j = 0; j < builder->count; j++)
        for (size_t i = 0; i < builder->count; i++) {
            const hs_node curl =
                hs_multiply(graph, builder->diffusion[j], curl_of(graph, field, j, i));
            even = add_product(graph, even, curl, slope(graph, builder->drift[i], j));
            uneven = add_product(graph, uneven, builder->drift[i], slope(graph, curl, j));
        }
    enter(builder, &averages->circulation, even);
    enter(builder, &averages->uneven_circulation, uneven);
}

/* The mean of -dF_i/dx_i over friction_i, among these coordinates. */
static hs_node local_rate(const struct builder *builder, unsigned coordinates)
{
    hs_node sum = HS_ZERO;
    for (size_t c = 0; c < builder->count; c++)
        if (coordinates >> c & 1U)
            sum = hs_add(builder->graph, sum, slope(builder->graph, builder->drift[c], c));
    return hs_scale(builder->graph, -1.0 / __builtin_popcount(coordinates), sum);
}

/* Coloured noise gives the velocity a variance that is less by 1 / (1 + r), where r is the local
 * rate over omega_c. On a barrier, where r is negative, that is taken as 1 - r. */
static hs_node swiftness(const struct builder *builder, hs_node rate, int power)
{
    struct hs_graph *graph = builder->graph;
    const hs_node one = hs_constant(graph, 1);
    const hs_node r = hs_scale(graph, 1 / builder->omega_c, rate);
    const hs_node share = hs_apply(graph, HS_OP_DIVIDE,
                                   hs_subtract(graph, one, hs_apply(graph, HS_OP_MIN, r, HS_ZERO)),
                                   hs_add(graph, one, hs_apply(graph, HS_OP_MAX, r, HS_ZERO)));
    return hs_apply(graph, HS_OP_POWER, share, hs_constant(graph, power));
}

/* The mean of a cubic Hermite polynomial. With the drift b, the cumulant of z_i, z_j and z_k is the
 * mean of -D_j D_k d^2 b_i / dx_j dx_k over the three choices of i. */
static hs_node skew_of(const struct builder *builder, const struct hs_expansion *cubic)
{
    struct hs_graph *graph = builder->graph;
    hs_node sum = HS_ZERO;
    for (const struct hs_monomial *term = cubic->terms; term < cubic->terms + cubic->count; term++)
        for (size_t i = 0; i < builder->count; i++) {
            hs_node bend = hs_scale(graph, -term->power[i] / 3.0, builder->drift[i]);
            for (size_t j = 0; j < builder->count; j++)
                for (int k = j == i; k < term->power[j]; k++)
                    bend = hs_multiply(graph, builder->diffusion[j], slope(graph, bend, j));
            sum = add_product(graph, sum, term->coefficient, bend);
        }
    return sum;
}

/* P at the drift, times the while for which a path that starts here keeps that speed. The error of
 * second order goes with P's change, so it needs no such time. */
static hs_node rush_of(const struct builder *builder, const struct hs_expansion *expansion, int p,
                       hs_node rate)
{
    struct hs_graph *graph = builder->graph;
    hs_node sum = HS_ZERO;
    for (size_t i = 0; i < expansion->count; i++) {
        hs_node term = expansion->terms[i].coefficient;
        for (size_t c = 0; c < builder->count; c++)
            for (int k = 0; k < expansion->terms[i].power[c]; k++)
                term = hs_multiply(graph, term, builder->drift[c]);
        sum = hs_add(graph, sum, term);
    }
    const hs_node slowing = hs_add(graph, hs_constant(graph, builder->omega_c),
                                   hs_apply(graph, HS_OP_ABS, rate, HS_NO_NODE));
    return p == 2 ? sum : hs_apply(graph, HS_OP_DIVIDE, sum, slowing);
}

static void enter_order(const struct builder *builder, struct hs_order *order, int p,
                        const struct hs_expansion *expansion, const struct hs_expansion *lower)
{
    const struct hs_equations *equations = builder->equations;
    struct hs_graph *graph = builder->graph;
    order->too_large = expansion->too_large;
    if (expansion->too_large || !expansion->count)
        return;
    for (size_t i = 0; i < expansion->count; i++)
        for (size_t c = 0; c < builder->count; c++)
            order->coordinates |= (expansion->terms[i].power[c] ? 1U : 0U) << c;
    const hs_node top = hs_hermite_variance(equations, expansion, builder->diffusion);
    enter(builder, &order->part[0], top);
    enter(builder, &order->plain, hs_hermite_variance(equations, expansion, NULL));
    const hs_node rate = local_rate(builder, order->coordinates);
    const bool is_coloured = isfinite(builder->omega_c);
    enter(builder, &order->stiff, hs_multiply(graph, top, rate));
    if (is_coloured)
        enter(builder, &order->swift,
              hs_multiply(graph, top, swiftness(builder, rate, hs_swift_power(p))));
    if (__builtin_popcount(order->coordinates) == 1)
        enter(builder, &order->coefficient, expansion->terms[0].coefficient);
    for (int at = 0; at < HS_END_COUNT && is_coloured && !hs_has_inertia(equations); at++)
        enter_at(builder, at, &order->rush[at],
                 square(graph, rush_of(builder, expansion, p, rate)));
    if (p == 2)
        return;

    struct hs_expansion part = *expansion;
    struct hs_expansion mean = hs_contract(equations, lower, builder->diffusion, 1);
    for (int k = 1; k < p / 2; k++) {
        part = hs_contract(equations, &part, builder->diffusion, k);
        mean = hs_contract(equations, &mean, builder->diffusion, k + 1);
        enter(builder, &order->part[k], hs_hermite_variance(equations, &part, builder->diffusion));
    }
    if (is_coloured)
        enter(builder, &order->skew, skew_of(builder, &part));
    const hs_node end = hs_scale(graph, p, mean.count ? mean.terms[0].coefficient : HS_ZERO);
    enter(builder, &order->end_change, hs_derivative(graph, end, HS_T));
    for (int at = 0; at < HS_END_COUNT; at++) {
        enter_at(builder, at, &order->end_mean[at], end);
        enter_at(builder, at, &order->end_square[at], square(graph, end));
    }
}

/* All fields advance together, so that where room runs out it is for the highest orders. */
static void enter_orders(const struct builder *builder, struct hs_averages *averages,
                         const struct field *fields)
{
    const struct hs_equations *equations = builder->equations;
    struct hs_expansion expansions[HS_MAX_FIELDS];
    for (size_t f = 0; f < averages->field_count; f++)
        expansions[f] = hs_first_expansion(equations, fields[f].whole);
    for (int p = 2; p <= HS_HIGHEST_ORDER + 1; p++)
        for (size_t f = 0; f < averages->field_count; f++) {
            struct hs_order *orders = averages->fields[f].orders;
            const struct hs_expansion next = hs_next_expansion(equations, &expansions[f]);
            if (p == 2 || p % 2)
                enter_order(builder, &orders[hs_order_index(p)], p, &next, &expansions[f]);
            if (p > 2 && (p == 3 || p % 2 == 0) && !next.too_large)
                enter(builder, &orders[hs_order_index(p - 1)].next,
                      hs_hermite_variance(equations, &next, builder->diffusion));
            expansions[f] = next;
        }
}

size_t hs_field_count(const struct hs_equations *equations)
{
    const size_t count = equations->coordinate_count;
    return 1 + (count > 1 ? count : 0) + hs_has_applied_force(equations);
}

void hs_enter_quantities(struct hs_quantities *quantities, struct hs_averages *averages,
                         const struct hs_equations *equations, double omega_c)
{
    struct hs_graph *graph = equations->graph;
    const size_t count = equations->coordinate_count;
    struct builder builder = {equations, graph, quantities, count, omega_c, {0}, {0}, {0}};
    struct field fields[HS_MAX_FIELDS] = {0};
    averages->applied_field = hs_has_applied_force(equations) ? (int)averages->field_count - 1 : 0;
    for (size_t c = 0; c < count; c++) {
        const struct hs_coordinate_terms *terms = &equations->coordinates[c];
        builder.kT[c] = terms->kT;
        builder.diffusion[c] = hs_scale(graph, 1 / terms->friction, terms->kT);
        builder.drift[c] = hs_scale(graph, 1 / terms->friction, terms->force);
        fields[0].whole[c] = terms->force;
        fields[0].rest[c] = terms->applied_force;
        if (count > 1)
            fields[1 + c].whole[c] = fields[1 + c].rest[c] = terms->force;
        if (averages->applied_field)
            fields[averages->applied_field].whole[c] = fields[averages->applied_field].rest[c] =
                terms->applied_force;
    }
    for (size_t c = 0; c < count; c++)
        enter_coordinate(&builder, &averages->coordinates[c], c);
    for (size_t f = 0; f < averages->field_count; f++) {
        for (size_t c = 0; c < count; c++)
            enter_component(&builder, &averages->fields[f].components[c], fields[f].whole[c], c);
        enter_pairs(&builder, &averages->fields[f], &fields[f]);
        enter_circulation(&builder, &averages->fields[f], &fields[f]);
    }
    enter(&builder, &averages->power_square,
          square(graph, hs_derivative(graph, equations->energy, HS_T)));
    enter_orders(&builder, averages, fields);
}

void hs_store_quantities(struct hs_quantities *quantities, double scale, bool has_distribution)
{
    hs_tally_store(&quantities->run, scale, has_distribution);
    for (int end = 0; end < HS_END_COUNT; end++)
        hs_tally_store(&quantities->ends[end], scale, has_distribution);
}
