#include "description/scope.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct hs_scope *hs_scope_create(struct hs_error *error)
{
    struct hs_scope *scope = hs_allocate(1, sizeof *scope, error);
    if (scope)
        scope->graph = hs_graph_create(error);
    if (scope && scope->graph)
        return scope;
    free(scope);
    return NULL;
}

void hs_scope_free(struct hs_scope *scope)
{
    if (scope)
        hs_graph_free(scope->graph);
    free(scope);
}

bool hs_scope_has(const struct hs_scope *scope, const char *name)
{
    for (size_t i = 0; i < scope->count; i++)
        if (strcmp(scope->names[i], name) == 0)
            return true;
    return false;
}

static bool check_name(const struct hs_scope *scope, const char *name, hs_node node,
                       struct hs_error *error)
{
    bool is_coordinate = false;
    for (size_t c = 0; c < HS_MAX_COORDINATES; c++)
        is_coordinate |= name == scope->coordinates[c];
    if (hs_is_reserved_name(name) && !(is_coordinate && strcmp(name, "x") == 0))
        return HS_REFUSE(error, "'%s' is part of the formulas' language; choose another name",
                         name);
    if (hs_scope_has(scope, name))
        return HS_REFUSE(error,
                         "'%s' is defined twice; give it one --param, one --column, or one place "
                         "among the coordinates",
                         name);
    return node != HS_NO_NODE &&
           (scope->count < HS_MAX_SCOPE || HS_REFUSE(error, "the options define too many names"));
}

const char *hs_scope_define(struct hs_scope *scope, const char *name, hs_node node,
                            struct hs_error *error)
{
    if (!check_name(scope, name, node, error))
        return NULL;
    char *copy = scope->names[scope->count];
    snprintf(copy, HS_NAME_SIZE, "%s", name);
    scope->symbols[scope->count++] = (struct hs_symbol){copy, node};
    return copy;
}

hs_node hs_scope_parse(struct hs_scope *scope, const char *what, const char *text,
                       struct hs_error *error)
{
    scope->symbols[scope->count] = (struct hs_symbol){"x", HS_NO_NODE};
    const hs_node node = hs_parse(scope->graph, text, scope->symbols, scope->count + 1, error);
    if (node == HS_NO_NODE)
        hs_error_prefix(error, "%s: ", what);
    return node;
}

double hs_scope_number(const struct hs_scope *scope, hs_node node)
{
    const struct hs_node_data *data = &scope->graph->nodes[node];
    return data->operation == HS_OP_CONSTANT ? data->value : NAN;
}
