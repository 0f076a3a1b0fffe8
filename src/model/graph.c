#include "model/graph.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "model/functions.h"

enum {
    FIRST_CAPACITY = 128,
    LARGEST_UNROLLED_POWER = 64,
};

static uint64_t mix(uint64_t hash, uint64_t word)
{
    hash = (hash ^ word) * 0x9e3779b97f4a7c15U;
    return hash ^ hash >> 29;
}

static hs_node *find_slot(const struct hs_graph *graph, const struct hs_node_data *data)
{
    const size_t mask = 2 * (size_t)graph->capacity - 1;
    for (size_t slot = data->shape & mask;; slot = (slot + 1) & mask) {
        if (graph->slots[slot] == HS_NO_NODE)
            return &graph->slots[slot];
        const struct hs_node_data *other = &graph->nodes[graph->slots[slot]];
        if (other->shape == data->shape && other->operation == data->operation &&
            other->a == data->a && other->b == data->b)
            return &graph->slots[slot];
    }
}

static bool reserve(struct hs_graph *graph, int capacity)
{
    struct hs_node_data *nodes = realloc(graph->nodes, (size_t)capacity * sizeof *nodes);
    if (!nodes)
        return false;
    graph->nodes = nodes;
    hs_node *slots = realloc(graph->slots, 2 * (size_t)capacity * sizeof *slots);
    if (!slots)
        return false;
    graph->slots = slots;
    graph->capacity = capacity;
    for (int slot = 0; slot < 2 * capacity; slot++)
        slots[slot] = HS_NO_NODE;
    for (hs_node node = 0; node < graph->count; node++)
        *find_slot(graph, &nodes[node]) = node;
    return true;
}

static hs_node intern(struct hs_graph *graph, enum hs_operation operation, hs_node a, hs_node b,
                      double value)
{
    if (graph->count == graph->capacity &&
        (graph->capacity == HS_MAX_NODES || !reserve(graph, 2 * graph->capacity)))
        graph->full = true;
    if (graph->full)
        return HS_ZERO;

    /* Ordered by shape, not by number: compilers evaluate a call's arguments in different orders,
     * and so number the same nodes differently. */
    if ((operation == HS_OP_ADD || operation == HS_OP_MULTIPLY) &&
        graph->nodes[a].operation != HS_OP_CONSTANT &&
        (graph->nodes[b].operation == HS_OP_CONSTANT ||
         graph->nodes[b].shape < graph->nodes[a].shape)) {
        const hs_node first = b;
        b = a;
        a = first;
    }

    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    struct hs_node_data data = {operation, a, b, 0, value, mix(mix(1, operation), bits)};
    if (operation == HS_OP_VARIABLE)
        data.variables = hs_variable_bit((int)value);
    const hs_node operands[] = {a, b};
    for (size_t i = 0; i < HS_COUNT(operands) && operands[i] != HS_NO_NODE; i++) {
        data.variables |= graph->nodes[operands[i]].variables;
        data.shape = mix(data.shape, graph->nodes[operands[i]].shape);
    }

    hs_node *slot = find_slot(graph, &data);
    if (*slot == HS_NO_NODE) {
        *slot = graph->count++;
        graph->nodes[*slot] = data;
    }
    return *slot;
}

struct hs_graph *hs_graph_create(struct hs_error *error)
{
    struct hs_graph *graph = hs_allocate(1, sizeof *graph, error);
    if (graph && !reserve(graph, FIRST_CAPACITY)) {
        hs_error_set(error, HS_FAILED, "out of memory for a formula");
        hs_graph_free(graph);
        return NULL;
    }
    if (graph)
        hs_constant(graph, 0);
    return graph;
}

void hs_graph_free(struct hs_graph *graph)
{
    if (!graph)
        return;
    free(graph->nodes);
    free(graph->slots);
    free(graph);
}

bool hs_graph_is_whole(const struct hs_graph *graph, struct hs_error *error)
{
    return !graph->full ||
           HS_REFUSE(error, "the formula and its derivatives take more than %d operations",
                     HS_MAX_NODES);
}

hs_node hs_constant(struct hs_graph *graph, double value)
{
    return intern(graph, HS_OP_CONSTANT, HS_NO_NODE, HS_NO_NODE, value == 0 ? 0 : value);
}

hs_node hs_variable(struct hs_graph *graph, int variable)
{
    return intern(graph, HS_OP_VARIABLE, HS_NO_NODE, HS_NO_NODE, variable);
}

struct hs_term hs_term_of(const struct hs_graph *graph, hs_node node)
{
    const struct hs_node_data *data = &graph->nodes[node];
    if (data->operation == HS_OP_CONSTANT)
        return (struct hs_term){data->value, HS_NO_NODE};
    if (data->operation == HS_OP_MULTIPLY && graph->nodes[data->a].operation == HS_OP_CONSTANT)
        return (struct hs_term){graph->nodes[data->a].value, data->b};
    return (struct hs_term){1, node};
}

static hs_node join(struct hs_graph *graph, double factor, hs_node rest)
{
    if (rest == HS_NO_NODE || factor == 0)
        return hs_constant(graph, factor);
    if (factor == 1)
        return rest;
    return intern(graph, HS_OP_MULTIPLY, hs_constant(graph, factor), rest, 0);
}

hs_node hs_scale(struct hs_graph *graph, double factor, hs_node a)
{
    const struct hs_term term = hs_term_of(graph, a);
    return join(graph, factor * term.factor, term.rest);
}

hs_node hs_add(struct hs_graph *graph, hs_node a, hs_node b)
{
    if (a == HS_ZERO || b == HS_ZERO)
        return a == HS_ZERO ? b : a;
    const struct hs_term left = hs_term_of(graph, a);
    const struct hs_term right = hs_term_of(graph, b);
    if (left.rest == right.rest)
        return join(graph, left.factor + right.factor, left.rest);
    if (left.factor == right.factor && left.rest != HS_NO_NODE && right.rest != HS_NO_NODE)
        return hs_scale(graph, left.factor, intern(graph, HS_OP_ADD, left.rest, right.rest, 0));
    return intern(graph, HS_OP_ADD, a, b, 0);
}

hs_node hs_subtract(struct hs_graph *graph, hs_node a, hs_node b)
{
    return hs_add(graph, a, hs_scale(graph, -1, b));
}

hs_node hs_multiply(struct hs_graph *graph, hs_node a, hs_node b)
{
    const struct hs_term left = hs_term_of(graph, a);
    const struct hs_term right = hs_term_of(graph, b);
    hs_node rest = left.rest == HS_NO_NODE ? right.rest : left.rest;
    if (left.rest != HS_NO_NODE && right.rest != HS_NO_NODE)
        rest = intern(graph, HS_OP_MULTIPLY, left.rest, right.rest, 0);
    return join(graph, left.factor * right.factor, rest);
}

static hs_node divide(struct hs_graph *graph, hs_node a, hs_node b)
{
    const struct hs_term top = hs_term_of(graph, a);
    const struct hs_term bottom = hs_term_of(graph, b);
    hs_node rest = top.rest;
    if (bottom.rest != HS_NO_NODE)
        rest = intern(graph, HS_OP_DIVIDE, join(graph, 1, top.rest), bottom.rest, 0);
    return join(graph, top.factor / bottom.factor, rest);
}

static hs_node whole_power(struct hs_graph *graph, hs_node base, int exponent)
{
    hs_node product = hs_constant(graph, 1);
    for (int left = abs(exponent); left > 0; left /= 2) {
        if (left % 2)
            product = hs_multiply(graph, product, base);
        if (left > 1)
            base = hs_multiply(graph, base, base);
    }
    return exponent < 0 ? divide(graph, hs_constant(graph, 1), product) : product;
}

static double fold(enum hs_operation operation, double a, double b)
{
    switch (operation) {
    case HS_OP_POWER:
        return hs_pow(a, b);
    case HS_OP_MIN:
        return a < b ? a : b;
    case HS_OP_MAX:
        return a > b ? a : b;
    case HS_OP_LESS:
        return a < b;
    case HS_OP_ABS:
        return fabs(a);
    case HS_OP_SQRT:
        return sqrt(a);
    case HS_OP_EXP:
        return hs_exp(a);
    case HS_OP_LOG:
        return hs_log(a);
    case HS_OP_SIN:
        return hs_sin(a);
    case HS_OP_COS:
        return hs_cos(a);
    case HS_OP_TANH:
        return hs_tanh(a);
    case HS_OP_ATAN2:
        return hs_atan2(a, b);
    case HS_OP_FLOOR:
        return floor(a);
    default:
        return NAN;
    }
}

hs_node hs_apply(struct hs_graph *graph, enum hs_operation operation, hs_node a, hs_node b)
{
    if (operation == HS_OP_ADD)
        return hs_add(graph, a, b);
    if (operation == HS_OP_MULTIPLY)
        return hs_multiply(graph, a, b);
    if (operation == HS_OP_DIVIDE)
        return divide(graph, a, b);

    const struct hs_term first = hs_term_of(graph, a);
    const struct hs_term second = hs_term_of(graph, b == HS_NO_NODE ? HS_ZERO : b);
    if (second.rest != HS_NO_NODE)
        return intern(graph, operation, a, b, 0);
    if (operation == HS_OP_POWER && fabs(second.factor) <= LARGEST_UNROLLED_POWER &&
        second.factor == floor(second.factor))
        return whole_power(graph, a, (int)second.factor);
    if (first.rest == HS_NO_NODE)
        return hs_constant(graph, fold(operation, first.factor, second.factor));
    return intern(graph, operation, a, b, 0);
}

bool *hs_graph_reach(struct hs_graph *graph, const hs_node *roots, size_t root_count)
{
    bool *reached = calloc((size_t)graph->count, sizeof *reached);
    if (!reached) {
        graph->full = true;
        return NULL;
    }
    for (size_t i = 0; i < root_count; i++)
        reached[roots[i]] = true;
    for (hs_node node = graph->count - 1; node >= 0; node--) {
        const struct hs_node_data *data = &graph->nodes[node];
        if (reached[node] && data->a != HS_NO_NODE)
            reached[data->a] = true;
        if (reached[node] && data->b != HS_NO_NODE)
            reached[data->b] = true;
    }
    return reached;
}

bool hs_has_kink(struct hs_graph *graph, hs_node node)
{
    bool *reached = hs_graph_reach(graph, &node, 1);
    bool found = false;
    for (hs_node part = 0; reached && part <= node; part++) {
        const enum hs_operation operation = graph->nodes[part].operation;
        if (operation == HS_OP_ABS || operation == HS_OP_MIN || operation == HS_OP_MAX)
            found |= reached[part] && hs_depends_on(graph, part, HS_X);
    }
    free(reached);
    return found;
}
