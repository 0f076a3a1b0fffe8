/* Subcommands. One table of options for each drives its parsing and its help. */
#ifndef HS_CLI_COMMAND_H
#define HS_CLI_COMMAND_H

#include <stdint.h>
#include <stdio.h>

#include "base/options.h"

struct hs_command {
    const char *name;
    const char *summary;
    const char *operand, *rest; /* as in struct hs_syntax */
    const struct hs_option *options;
    const char *notes; /* more help, or NULL */
    /* On failure main prints the message, unless it is empty, and exits with the status. */
    bool (*run)(const struct hs_arguments *arguments, struct hs_error *error);
};

void hs_command_help(const struct hs_command *command, FILE *out);

/* One line on standard error, marked as a warning. */
void hs_warn(const char *format, ...) __attribute__((format(printf, 1, 2)));

#endif
