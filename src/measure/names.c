#include "measure/names.h"

#include <stdio.h>
#include <string.h>

enum {
    MAX_NAMED_VALUES = 64,
    MAX_SYMBOLS = HS_MAX_PARAMETERS + MAX_NAMED_VALUES,
};

struct scope {
    struct hs_graph *graph;
    size_t count;
    struct hs_symbol symbols[MAX_SYMBOLS];
    char names[MAX_SYMBOLS][HS_NAME_SIZE];
};

static bool define(struct scope *scope, const char *name, hs_node node, struct hs_error *error)
{
    if (hs_is_reserved_name(name))
        return HS_REFUSE(error, "'%s' is part of the formulas' language; choose another name",
                         name);
    for (size_t i = 0; i < scope->count; i++)
        if (strcmp(scope->names[i], name) == 0)
            return HS_REFUSE(error, "'%s' is defined twice; give it one --param or --column", name);
    snprintf(scope->names[scope->count], HS_NAME_SIZE, "%s", name);
    scope->symbols[scope->count] = (struct hs_symbol){scope->names[scope->count], node};
    scope->count++;
    return true;
}

static bool define_controls(struct hs_names *names, struct scope *scope, struct hs_error *error)
{
    names->coordinate_count = names->channels.count + 1;
    if (names->coordinate_count > HS_MAX_COORDINATES)
        return HS_REFUSE(error, "--column names more than the limit of %d controls",
                         HS_MAX_PARAMETERS);
    for (size_t c = HS_FIRST_CONTROL; c < names->coordinate_count; c++)
        if (!define(scope, names->channels.names[c - 1],
                    hs_variable(scope->graph, hs_control_variable(c)), error))
            return false;
    return true;
}

static bool define_parameters(struct scope *scope, struct hs_assignments parameters,
                              struct hs_error *error)
{
    if (parameters.count > MAX_NAMED_VALUES)
        return HS_REFUSE(error, "--param is given more than the limit of %d times",
                         MAX_NAMED_VALUES);
    for (size_t i = 0; i < parameters.count; i++) {
        char name[HS_NAME_SIZE];
        const char *value = hs_split_assignment("--param", parameters.texts[i], name, error);
        if (!value)
            return false;
        const hs_node node = hs_parse(scope->graph, value, scope->symbols, scope->count, error);
        if (node == HS_NO_NODE) {
            hs_error_prefix(error, "--param %s: ", name);
            return false;
        }
        if (!define(scope, name, node, error))
            return false;
    }
    return true;
}

static bool compile(struct hs_names *names, struct scope *scope, const char *text,
                    struct hs_notes *notes, struct hs_error *error)
{
    const hs_node potential = hs_parse(scope->graph, text, scope->symbols, scope->count, error);
    if (potential == HS_NO_NODE) {
        hs_error_prefix(error, "--potential (in x, t and the names of --param and --column): ");
        return false;
    }
    for (size_t c = HS_FIRST_CONTROL; c < names->coordinate_count; c++)
        if (!hs_depends_on(scope->graph, potential, hs_control_variable(c)))
            hs_note(notes, "--column binds '%s', but the potential does not depend on it",
                    names->channels.names[c - 1]);
    return hs_energy_compile(&names->energy, scope->graph, potential, names->coordinate_count,
                             error);
}

bool hs_names_resolve(struct hs_names *names, const struct hs_request *request,
                      struct hs_notes *notes, struct hs_error *error)
{
    *names = (struct hs_names){0};
    if (!hs_channels_list(&names->channels, (const char *[]){"x"}, 1, &request->reading, error))
        return false;
    struct scope scope = {.graph = hs_graph_create(error)};
    if (!scope.graph)
        return false;
    const bool ok = define_controls(names, &scope, error) &&
                    define_parameters(&scope, request->parameters, error) &&
                    compile(names, &scope, request->potential, notes, error);
    if (names->energy.uses_time)
        names->channels.time_need = "the potential depends on t";
    hs_graph_free(scope.graph);
    return ok;
}
