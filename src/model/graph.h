/* Formulas as a graph of operations, in which equal subexpressions are one node.
 *
 * Building simplifies as it goes and folds constants, with the same bits on every machine. A node's
 * operands always have lower numbers than the node. A graph that outgrows HS_MAX_NODES is marked
 * full and gives zeros from then on, so callers need not check each step: hs_program_build does. */
#ifndef HS_MODEL_GRAPH_H
#define HS_MODEL_GRAPH_H

#include <stdint.h>

#include "base/error.h"

enum {
    HS_MAX_NODES = 1 << 15,
};

/* Variables that every formula knows. Callers number their own from HS_FIRST_FREE_VARIABLE. */
enum {
    HS_X,
    HS_T,
    /* The middle of the step that holds t. It, not t, chooses the side of a jump or a kink in time.
     * So a formula is smooth within a step, and one that ends on a knot keeps its own slope. */
    HS_T_MIDDLE,
    HS_FIRST_FREE_VARIABLE,
    HS_MAX_VARIABLES = 64,
};

/* The value of HS_T_MIDDLE that comes before a jump at t = 0, in any unit of time. */
#define HS_BEFORE_START (-1e-200)

static inline uint64_t hs_variable_bit(int variable)
{
    return (uint64_t)1 << variable;
}

/* Their numbers decide the order of operands, and so the bits: add new ones after HS_OP_TANH. */
enum hs_operation {
    HS_OP_CONSTANT,
    HS_OP_VARIABLE,
    HS_OP_ADD,
    HS_OP_MULTIPLY,
    HS_OP_DIVIDE,
    HS_OP_POWER,
    HS_OP_MIN,
    HS_OP_MAX,
    HS_OP_LESS, /* 1 where the first operand is less than the second, else 0 */
    HS_OP_ABS,
    HS_OP_SQRT,
    HS_OP_EXP,
    HS_OP_LOG,
    HS_OP_SIN,
    HS_OP_COS,
    HS_OP_TANH,
    HS_OP_ATAN2,
    HS_OP_FLOOR,
};

typedef int hs_node;
enum {
    HS_NO_NODE = -1,
    HS_ZERO = 0, /* the first node of every graph */
};

struct hs_node_data {
    enum hs_operation operation;
    hs_node a, b;       /* HS_NO_NODE where the operation takes fewer operands */
    uint64_t variables; /* one bit for each variable that the node depends on */
    double value;       /* a constant's value, or a variable's number */
    uint64_t shape;     /* a hash of the whole subexpression */
};

struct hs_graph {
    struct hs_node_data *nodes;
    int count, capacity;
    hs_node *slots; /* a hash table of the nodes, twice the capacity */
    bool full;
};

struct hs_graph *hs_graph_create(struct hs_error *error);
void hs_graph_free(struct hs_graph *graph);

/* Refuses a graph that is full. */
bool hs_graph_is_whole(const struct hs_graph *graph, struct hs_error *error);

hs_node hs_constant(struct hs_graph *graph, double value);
hs_node hs_variable(struct hs_graph *graph, int variable);
hs_node hs_add(struct hs_graph *graph, hs_node a, hs_node b);
hs_node hs_subtract(struct hs_graph *graph, hs_node a, hs_node b);
hs_node hs_multiply(struct hs_graph *graph, hs_node a, hs_node b);
hs_node hs_scale(struct hs_graph *graph, double factor, hs_node a);

/* A node seen as a number times the rest, which is HS_NO_NODE for a constant. Keeping the numbers
 * outermost lets them merge, which shortens derivatives. */
struct hs_term {
    double factor;
    hs_node rest;
};

struct hs_term hs_term_of(const struct hs_graph *graph, hs_node node);

/* Any operation on nodes; b is HS_NO_NODE for a function of one argument. */
hs_node hs_apply(struct hs_graph *graph, enum hs_operation operation, hs_node a, hs_node b);

/* The node with `to` in the place of `from`. */
hs_node hs_substitute(struct hs_graph *graph, hs_node node, hs_node from, hs_node to);

/* The same for several nodes at once. */
hs_node hs_substitute_all(struct hs_graph *graph, hs_node node, const hs_node *from,
                          const hs_node *to, size_t count);

/* The sum over the variables of direction[variable] times the partial derivative. */
hs_node hs_derivative_along(struct hs_graph *graph, hs_node node,
                            const hs_node direction[HS_MAX_VARIABLES]);

/* The exact partial derivative. */
hs_node hs_derivative(struct hs_graph *graph, hs_node node, int variable);

/* Which nodes the roots are made of: one flag a node, to be freed. NULL marks the graph full. */
bool *hs_graph_reach(struct hs_graph *graph, const hs_node *roots, size_t root_count);

/* True if abs, min or max acts on something that depends on x. */
bool hs_has_kink(struct hs_graph *graph, hs_node node);

static inline bool hs_depends_on(const struct hs_graph *graph, hs_node node, int variable)
{
    return graph->nodes[node].variables >> variable & 1U;
}

/* True for a node that is the same for all paths: a constant, or a function of time. */
static inline bool hs_is_shared(const struct hs_graph *graph, hs_node node)
{
    return !(graph->nodes[node].variables &
             ~(hs_variable_bit(HS_T) | hs_variable_bit(HS_T_MIDDLE)));
}

/* A function of time alone, taken at HS_T_MIDDLE. Any other node is left as it is. */
hs_node hs_at_middle(struct hs_graph *graph, hs_node node);

/* True if the node is this very number. A vanishing derivative of a polynomial is the number 0. */
static inline bool hs_is_number(const struct hs_graph *graph, hs_node node, double value)
{
    return graph->nodes[node].operation == HS_OP_CONSTANT && graph->nodes[node].value == value;
}

#endif
