#include "table/assignment.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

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

const char *hs_split_assignment(const char *option, const char *assignment, char name[HS_NAME_SIZE],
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
