/* A formula that is being read, and how it is refused. */
#ifndef HS_MODEL_PARSER_H
#define HS_MODEL_PARSER_H

#include "model/parse.h"

/* After the first mistake every rule gives zeros and reads no further, so none needs to check. */
struct hs_parser {
    struct hs_graph *graph;
    const char *text, *at;
    const struct hs_symbol *symbols;
    size_t symbol_count;
    int depth;
    bool failed;
    struct hs_error *error;
};

/* Keeps the first reason, with a caret under its place in the text. */
__attribute__((format(printf, 3, 4))) hs_node
hs_refuse_at(struct hs_parser *parser, const char *place, const char *format, ...);

/* Applies an operation, and refuses constants such as 1/0 where they arise. */
hs_node hs_combine(struct hs_parser *parser, const char *place, enum hs_operation operation,
                   hs_node a, hs_node b);

#endif
