#include "cli/command.h"

#include <ctype.h>
#include <stdarg.h>

static void put_option_help(const struct hs_option *option, FILE *out)
{
    char spelling[80];
    snprintf(spelling, sizeof spelling, "--%s %s", option->name,
             option->value ? option->value : "");
    if (option->letter)
        fprintf(out, "  -%c, %-24s  %s\n", option->letter, spelling, option->help);
    else
        fprintf(out, "      %-24s  %s\n", spelling, option->help);
}

void hs_command_help(const struct hs_command *command, FILE *out)
{
    fprintf(out, "Usage: heatsweep %s", command->name);
    if (command->operand)
        fprintf(out, " %s", command->operand);
    fputs(" [OPTION]...", out);
    if (command->rest)
        fprintf(out, " [-- %s]", command->rest);
    fprintf(out, "\n\n%c%s.\n\nOptions:\n", toupper(command->summary[0]), command->summary + 1);
    for (const struct hs_option *option = command->options; option->name; option++)
        put_option_help(option, out);
    put_option_help(&hs_help_option, out);
    if (command->notes)
        fprintf(out, "\n%s\n", command->notes);
}

void hs_warn(const char *format, ...)
{
    char text[HS_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    fprintf(stderr, "heatsweep: warning: %s\n", text);
}
