#include "measure/names.h"

#include <ctype.h>
#include <math.h>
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

static const char *skip_blanks(const char *text)
{
    return text + strspn(text, " \t");
}

const char *hs_assigned_to(const char *name, const char *assignment)
{
    const char *text = skip_blanks(assignment);
    if (strncmp(text, name, strlen(name)) != 0)
        return NULL;
    text = skip_blanks(text + strlen(name));
    return *text == '=' ? skip_blanks(text + 1) : NULL;
}

/* Gives the value, or NULL. */
static const char *split(const char *option, const char *assignment, char name[HS_NAME_SIZE],
                         struct hs_error *error)
{
    const char *text = skip_blanks(assignment);
    int length = 0;
    while (length < HS_NAME_SIZE && (isalnum((unsigned char)text[length]) || text[length] == '_'))
        length++;
    snprintf(name, HS_NAME_SIZE, "%.*s", length, text);
    const char *value = hs_assigned_to(name, assignment);
    if (value && *value && length && !isdigit((unsigned char)*name))
        return value;
    hs_error_set(error, HS_BAD_INPUT,
                 "%s is '%.100s', but must be NAME=VALUE, with a name of up to %d letters, digits "
                 "and underscores",
                 option, assignment, HS_NAME_SIZE - 1);
    return NULL;
}

bool hs_read_constant(const char *what, const char *text, double *value, struct hs_error *error)
{
    struct hs_graph *graph = hs_graph_create(error);
    if (!graph)
        return false;
    const hs_node node = hs_parse(graph, text, NULL, 0, error);
    const bool is_constant = node != HS_NO_NODE && graph->nodes[node].operation == HS_OP_CONSTANT;
    *value = is_constant ? graph->nodes[node].value : NAN;
    hs_graph_free(graph);
    return isfinite(*value) ||
           HS_REFUSE(error, "%s is '%.100s', but must be a number, or arithmetic such as 1/11.66",
                     what, text);
}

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

static struct hs_coordinate *find_coordinate(struct hs_names *names, const char *name)
{
    for (size_t c = 0; c < names->coordinate_count; c++)
        if (strcmp(names->coordinates[c].name, name) == 0)
            return &names->coordinates[c];
    return NULL;
}

static void add_coordinate(struct hs_names *names, const char *name)
{
    struct hs_coordinate *coordinate = &names->coordinates[names->coordinate_count++];
    *coordinate = (struct hs_coordinate){.scale = 1};
    snprintf(coordinate->name, sizeof coordinate->name, "%s", name);
}

static bool define_controls(struct hs_names *names, struct scope *scope,
                            struct hs_assignments columns, struct hs_error *error)
{
    for (size_t i = 0; i < columns.count; i++) {
        char name[HS_NAME_SIZE];
        if (!split("--column", columns.texts[i], name, error))
            return false;
        if (find_coordinate(names, name) || strcmp(name, "id") == 0 || strcmp(name, "frame") == 0)
            continue;
        if (names->coordinate_count == HS_MAX_COORDINATES)
            return HS_REFUSE(error, "--column names more than the limit of %d controls",
                             HS_MAX_PARAMETERS);
        const int variable = hs_control_variable(names->coordinate_count);
        if (!define(scope, name, hs_variable(scope->graph, variable), error))
            return false;
        add_coordinate(names, name);
    }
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
        const char *value = split("--param", parameters.texts[i], name, error);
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

static bool calibrate(struct hs_names *names, struct hs_assignments list, bool is_scale,
                      struct hs_error *error)
{
    const char *option = is_scale ? "--scale" : "--offset";
    for (size_t i = 0; i < list.count; i++) {
        char name[HS_NAME_SIZE];
        const char *value = split(option, list.texts[i], name, error);
        if (!value)
            return false;
        struct hs_coordinate *coordinate = find_coordinate(names, name);
        if (!coordinate)
            return HS_REFUSE(error, "%s names '%s', which is not x, t or a control of --column",
                             option, name);
        if (!hs_read_constant(option, value, is_scale ? &coordinate->scale : &coordinate->offset,
                              error))
            return false;
        coordinate->is_scaled |= is_scale;
        if (coordinate->scale == 0 || names->coordinates[HS_T].scale < 0)
            return HS_REFUSE(error, "--scale is '%s', but must not be 0, nor negative for t",
                             list.texts[i]);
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
                    names->coordinates[c].name);
    return hs_energy_compile(&names->energy, scope->graph, potential, names->coordinate_count,
                             error);
}

bool hs_names_resolve(struct hs_names *names, const struct hs_request *request,
                      struct hs_notes *notes, struct hs_error *error)
{
    *names = (struct hs_names){0};
    add_coordinate(names, "x");
    add_coordinate(names, "t");
    struct scope scope = {.graph = hs_graph_create(error)};
    if (!scope.graph)
        return false;
    const bool ok = define_controls(names, &scope, request->columns, error) &&
                    define_parameters(&scope, request->parameters, error) &&
                    calibrate(names, request->scales, true, error) &&
                    calibrate(names, request->offsets, false, error) &&
                    compile(names, &scope, request->potential, notes, error);
    hs_graph_free(scope.graph);
    return ok;
}
