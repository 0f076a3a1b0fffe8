/* The functions that a formula may call, and the nodes that each makes of its arguments. */
#ifndef HS_MODEL_CALLS_H
#define HS_MODEL_CALLS_H

#include "model/parser.h"

enum {
    HS_MAX_KNOTS = 128,
    HS_MAX_ARGUMENTS = 1 + 2 * HS_MAX_KNOTS,
};

struct hs_call {
    const char *place;
    enum hs_operation operation;
    const hs_node *arguments;
    int count;
};

struct hs_function {
    const char *name;
    hs_node (*build)(struct hs_parser *parser, struct hs_call call);
    enum hs_operation operation; /* for apply */
    int least, most;             /* arguments */
    bool may_be_parameter;       /* its name is then the function only before a bracket */
};

/* NULL if there is none of this name. */
const struct hs_function *hs_find_function(const char *name);

/* Returns how many names it gave. */
size_t hs_list_functions(const char **names, size_t room);

/* Refuses one argument too many, at the parser's place. */
hs_node hs_refuse_surplus(struct hs_parser *parser, const struct hs_function *function);

#endif
