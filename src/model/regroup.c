#include "model/regroup.h"

#include <stdlib.h>
#include <string.h>

enum {
    MAX_FACTORS = 16,
    MAX_TERMS = 64,
    MAX_WORK = 1024, /* operations: a longer formula is left alone, lest the graph fill up */
    FUNCTION_COST = 8,
};

/* A coefficient that all paths share, times factors that are not taken apart, sorted by shape. */
struct term {
    struct hs_term coefficient;
    int degree;
    hs_node factors[MAX_FACTORS];
};

struct sum {
    int count;
    struct term terms[MAX_TERMS];
};

struct expansion {
    struct sum sum;
    hs_node nested; /* HS_NO_NODE until it is asked for */
};

struct expander {
    struct hs_graph *graph;
    uint64_t kept_whole;
    struct expansion **of; /* each node that differs between paths */
};

static hs_node coefficient_node(struct hs_graph *graph, struct hs_term coefficient)
{
    return coefficient.rest == HS_NO_NODE ? hs_constant(graph, coefficient.factor)
                                          : hs_scale(graph, coefficient.factor, coefficient.rest);
}

static bool add_term(struct hs_graph *graph, struct sum *sum, const struct term *term)
{
    for (struct term *like = sum->terms; like < sum->terms + sum->count; like++) {
        if (like->degree != term->degree ||
            memcmp(like->factors, term->factors, (size_t)term->degree * sizeof(hs_node)) != 0)
            continue;
        if (like->coefficient.rest == term->coefficient.rest)
            like->coefficient.factor += term->coefficient.factor;
        else
            like->coefficient =
                hs_term_of(graph, hs_add(graph, coefficient_node(graph, like->coefficient),
                                         coefficient_node(graph, term->coefficient)));
        return true;
    }
    if (sum->count == MAX_TERMS)
        return false;
    sum->terms[sum->count++] = *term;
    return true;
}

static bool add_product(struct hs_graph *graph, struct sum *sum, const struct term *a,
                        const struct term *b)
{
    struct term product = {a->coefficient, a->degree + b->degree, {0}};
    if (product.degree > MAX_FACTORS)
        return false;
    product.coefficient.factor *= b->coefficient.factor;
    if (a->coefficient.rest == HS_NO_NODE)
        product.coefficient.rest = b->coefficient.rest;
    else if (b->coefficient.rest != HS_NO_NODE)
        product.coefficient.rest = hs_multiply(graph, a->coefficient.rest, b->coefficient.rest);
    for (int i = 0, j = 0; i + j < product.degree;) {
        const bool from_a =
            j == b->degree || (i < a->degree && graph->nodes[a->factors[i]].shape <=
                                                    graph->nodes[b->factors[j]].shape);
        product.factors[i + j] = from_a ? a->factors[i] : b->factors[j];
        i += from_a;
        j += !from_a;
    }
    return add_term(graph, sum, &product);
}

static void make_single(const struct hs_graph *graph, struct sum *sum, hs_node node)
{
    const struct hs_term term = hs_term_of(graph, node);
    sum->count = 1;
    sum->terms[0] = hs_is_shared(graph, node)
                        ? (struct term){term, 0, {0}}
                        : (struct term){{term.factor, HS_NO_NODE}, 1, {term.rest}};
}

static int find_factor(const struct term *term, hs_node factor)
{
    for (int i = 0; i < term->degree; i++)
        if (term->factors[i] == factor)
            return i;
    return -1;
}

/* HS_NO_NODE if no two terms have a factor in common. */
static hs_node commonest_factor(const struct term *terms, int count)
{
    hs_node best = HS_NO_NODE;
    int most = 1;
    for (int t = 0; t < count; t++) {
        for (int i = 0; i < terms[t].degree; i++) {
            int holders = 0;
            for (int other = t; other < count; other++)
                holders += find_factor(&terms[other], terms[t].factors[i]) >= 0;
            best = holders > most ? terms[t].factors[i] : best;
            most = holders > most ? holders : most;
        }
    }
    return best;
}

/* Uses the terms up. NOLINTNEXTLINE(misc-no-recursion): each level takes a factor away. */
static hs_node nest(struct hs_graph *graph, struct term *terms, int count)
{
    hs_node sum = HS_ZERO;
    for (hs_node factor; (factor = commonest_factor(terms, count)) != HS_NO_NODE;) {
        int divided = 0;
        for (int t = 0; t < count; t++) {
            struct term term = terms[t];
            const int i = find_factor(&term, factor);
            if (i < 0)
                continue;
            term.degree--;
            memmove(&term.factors[i], &term.factors[i + 1],
                    (size_t)(term.degree - i) * sizeof(hs_node));
            terms[t] = terms[divided];
            terms[divided++] = term;
        }
        sum = hs_add(graph, sum, hs_multiply(graph, factor, nest(graph, terms, divided)));
        terms += divided;
        count -= divided;
    }
    for (int t = 0; t < count; t++) {
        hs_node product = hs_constant(graph, 1);
        for (int i = 0; i < terms[t].degree; i++)
            product = hs_multiply(graph, product, terms[t].factors[i]);
        sum = hs_add(graph, sum,
                     hs_multiply(graph, coefficient_node(graph, terms[t].coefficient), product));
    }
    return sum;
}

static hs_node nested(const struct expander *expander, hs_node node)
{
    struct expansion *expansion = node == HS_NO_NODE ? NULL : expander->of[node];
    if (expansion && expansion->nested == HS_NO_NODE) {
        struct sum sum = expansion->sum;
        expansion->nested = nest(expander->graph, sum.terms, sum.count);
    }
    return expansion ? expansion->nested : node;
}

static bool stays_whole(const struct expander *expander, hs_node node)
{
    const struct sum *sum = &expander->of[node]->sum;
    const struct hs_node_data *nodes = expander->graph->nodes;
    bool is_affine = true;
    for (const struct term *term = sum->terms; term < sum->terms + sum->count; term++)
        is_affine &= term->degree == 0 ||
                     (term->degree == 1 && nodes[term->factors[0]].operation == HS_OP_VARIABLE);
    return sum->count > 1 && (is_affine || nodes[node].variables & expander->kept_whole);
}

static const struct sum *operand(const struct expander *expander, hs_node node, bool in_product,
                                 struct sum *room)
{
    if (expander->of[node] && !(in_product && stays_whole(expander, node)))
        return &expander->of[node]->sum;
    make_single(expander->graph, room, nested(expander, node));
    return room;
}

/* False for an operation that is no sum of products, or one with too many terms. */
static bool multiply_out(const struct expander *expander, struct hs_node_data data, struct sum *sum)
{
    struct hs_graph *graph = expander->graph;
    if (data.operation == HS_OP_DIVIDE && !expander->of[data.b])
        data = (struct hs_node_data){
            .operation = HS_OP_MULTIPLY,
            .a = data.a,
            .b = hs_apply(graph, HS_OP_DIVIDE, hs_constant(graph, 1), data.b)};
    else if (data.operation != HS_OP_ADD && data.operation != HS_OP_MULTIPLY)
        return false;
    const bool in_product = data.operation == HS_OP_MULTIPLY && !hs_is_shared(graph, data.a) &&
                            !hs_is_shared(graph, data.b);
    struct sum rooms[2];
    const struct sum *a = operand(expander, data.a, in_product, &rooms[0]);
    const struct sum *b = operand(expander, data.b, in_product, &rooms[1]);
    bool fits = true;
    if (data.operation == HS_OP_ADD)
        *sum = *a;
    for (int j = 0; fits && j < b->count; j++) {
        if (data.operation == HS_OP_ADD)
            fits = add_term(graph, sum, &b->terms[j]);
        for (int i = 0; fits && data.operation == HS_OP_MULTIPLY && i < a->count; i++)
            fits = add_product(graph, sum, &a->terms[i], &b->terms[j]);
    }
    return fits;
}

static void expand(const struct expander *expander, hs_node node)
{
    struct hs_graph *graph = expander->graph;
    const struct hs_node_data data = graph->nodes[node];
    struct expansion *expansion = malloc(sizeof *expansion);
    graph->full |= !expansion;
    if (!expansion)
        return;
    expansion->sum.count = 0;
    expansion->nested = HS_NO_NODE;
    if (data.a == HS_NO_NODE) {
        make_single(graph, &expansion->sum, node);
    } else if (!multiply_out(expander, data, &expansion->sum)) {
        const hs_node a = nested(expander, data.a);
        make_single(graph, &expansion->sum,
                    hs_apply(graph, data.operation, a, nested(expander, data.b)));
    }
    expander->of[node] = expansion;
}

/* Roughly what the roots cost each path. */
static int work(struct hs_graph *graph, const hs_node *roots, size_t count)
{
    bool *reached = hs_graph_reach(graph, roots, count);
    int total = 0;
    for (hs_node node = 0; reached && node < graph->count; node++) {
        const enum hs_operation operation = graph->nodes[node].operation;
        if (reached[node] && !hs_is_shared(graph, node) && operation != HS_OP_VARIABLE)
            total += operation == HS_OP_ADD || operation == HS_OP_MULTIPLY ? 1 : FUNCTION_COST;
    }
    free(reached);
    return total;
}

void hs_regroup(struct hs_graph *graph, hs_node *roots, size_t count, uint64_t kept_whole)
{
    const int before = work(graph, roots, count);
    if (before > MAX_WORK)
        return;
    const int node_count = graph->count;
    bool *reached = hs_graph_reach(graph, roots, count);
    hs_node *results = calloc(count + 1, sizeof *results);
    /* Nodes that are made on the way are looked up too, and found not to be expanded. */
    const struct expander expander = {graph, kept_whole,
                                      calloc(HS_MAX_NODES, sizeof(struct expansion *))};
    graph->full |= !results || !expander.of;
    if (reached && results && expander.of) {
        for (hs_node node = 0; node < node_count && !graph->full; node++)
            if (reached[node] && !hs_is_shared(graph, node))
                expand(&expander, node);
        for (size_t i = 0; i < count; i++)
            results[i] = nested(&expander, roots[i]);
        if (work(graph, results, count) < before)
            memcpy(roots, results, count * sizeof *roots);
        for (hs_node node = 0; node < node_count; node++)
            free(expander.of[node]);
    }
    free(expander.of);
    free(results);
    free(reached);
}
