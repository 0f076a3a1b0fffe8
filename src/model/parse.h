/* From the text of a formula to a node of a graph.
 *
 * The language: numbers, names, + - * / ^ (or **), brackets, pi, exp, log, sqrt, sin, cos, tanh,
 * abs, min, max, atan2, step, mod, and protocol(t, t0, v0, t1, v1, ...), which joins its knots with
 * straight lines, jumps at a time that is given twice, and is constant outside them. */
#ifndef HS_MODEL_PARSE_H
#define HS_MODEL_PARSE_H

#include "model/graph.h"

enum {
    HS_MAX_FORMULA_LENGTH = 4096,
    HS_MAX_NESTING = 64,
    HS_MAX_PARAMETERS = 16,
    HS_NAME_SIZE = 32, /* with the final NUL */
};

/* A name and what it stands for: a constant, a variable or another formula. HS_NO_NODE forbids
 * the name. */
struct hs_symbol {
    const char *name;
    hs_node node;
};

/* Parses text in which x, t and the symbols may appear; a symbol may redefine x or t. Gives
 * HS_NO_NODE on failure, with a message whose last two lines show the text and a caret. */
hs_node hs_parse(struct hs_graph *graph, const char *text, const struct hs_symbol *symbols,
                 size_t symbol_count, struct hs_error *error);

/* True for x, t, pi and the functions whose names no parameter may take. */
bool hs_is_reserved_name(const char *name);

/* A formula in x and t whose other names all have values. */
struct hs_formula {
    const char *text;
    size_t parameter_count;
    const char *const *names;
    const double *values;
};

hs_node hs_parse_formula(struct hs_graph *graph, const struct hs_formula *formula,
                         struct hs_error *error);

#endif
