#include "model/parser.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "model/functions.h"

enum {
    CONTEXT = 36 /* characters shown on each side of the caret */
};

static void show_place(const struct hs_parser *parser, const char *place, const char *reason)
{
    const char *first = place - parser->text > CONTEXT ? place - CONTEXT : parser->text;
    char line[2 * CONTEXT + 1];
    snprintf(line, sizeof line, "%s", first);
    for (char *c = line; *c; c++)
        if (!isgraph((unsigned char)*c))
            *c = isspace((unsigned char)*c) ? ' ' : '?';
    const char *lead = first == parser->text ? "" : "...";
    hs_error_set(parser->error, HS_BAD_INPUT, "%s\n    %s%s%s\n    %*s^", reason, lead, line,
                 first[strlen(line)] ? "..." : "", (int)(place - first) + (int)strlen(lead), "");
}

hs_node hs_refuse_at(struct hs_parser *parser, const char *place, const char *format, ...)
{
    if (!parser->failed) {
        char reason[HS_MESSAGE_SIZE / 2];
        va_list arguments;
        va_start(arguments, format);
        vsnprintf(reason, sizeof reason, format, arguments);
        va_end(arguments);
        show_place(parser, place, reason);
    }
    parser->failed = true;
    parser->at = parser->text + strlen(parser->text);
    return hs_constant(parser->graph, 0);
}

hs_node hs_combine(struct hs_parser *parser, const char *place, enum hs_operation operation,
                   hs_node a, hs_node b)
{
    const struct hs_node_data *nodes = parser->graph->nodes;
    const bool is_whole_power = operation == HS_OP_POWER && nodes[b].operation == HS_OP_CONSTANT &&
                                nodes[b].value == floor(nodes[b].value);
    if ((operation >= HS_OP_EXP || (operation == HS_OP_POWER && !is_whole_power)) &&
        !parser->failed && !hs_require_functions(parser->error))
        parser->failed = true;
    if (parser->failed)
        return hs_refuse_at(parser, place, "failed");

    const hs_node node = hs_apply(parser->graph, operation, a, b);
    nodes = parser->graph->nodes;
    if (!isfinite(nodes[node].value) ||
        (nodes[node].a != HS_NO_NODE && !isfinite(nodes[nodes[node].a].value)))
        return hs_refuse_at(parser, place, "this gives no finite number");
    return node;
}
