/* The names that a command's options have defined so far. Each option's formula is tried against
 * them, so that a mistake is reported under that option. */
#ifndef HS_DESCRIPTION_SCOPE_H
#define HS_DESCRIPTION_SCOPE_H

#include "model/model.h"

enum {
    HS_MAX_SCOPE = HS_MAX_COORDINATES + HS_MAX_CONTROLS + HS_MAX_PARAMETERS + HS_MAX_DEFINITIONS + 1
};

struct hs_scope {
    struct hs_graph *graph;
    size_t count;
    struct hs_symbol symbols[HS_MAX_SCOPE + 1]; /* the last may forbid x */
    char names[HS_MAX_SCOPE][HS_NAME_SIZE];
    struct hs_definition definitions[HS_MAX_DEFINITIONS]; /* room for the model's */
    char coordinates[HS_MAX_COORDINATES][HS_NAME_SIZE];   /* and for its names of those */
    char default_kT[HS_NAME_SIZE];
};

struct hs_scope *hs_scope_create(struct hs_error *error);

/* Safe on NULL. */
void hs_scope_free(struct hs_scope *scope);

bool hs_scope_has(const struct hs_scope *scope, const char *name);

/* Gives the scope's own copy of the name, or NULL if it is reserved or taken. */
const char *hs_scope_define(struct hs_scope *scope, const char *name, hs_node node,
                            struct hs_error *error);

/* HS_NO_NODE on failure, with `what` in front of the message. */
hs_node hs_scope_parse(struct hs_scope *scope, const char *what, const char *text,
                       struct hs_error *error);

/* NaN unless the node is a constant. */
double hs_scope_number(const struct hs_scope *scope, hs_node node);

#endif
