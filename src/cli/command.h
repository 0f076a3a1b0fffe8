/* Subcommands and their options. One table for each drives its parsing and its help. */
#ifndef HS_CLI_COMMAND_H
#define HS_CLI_COMMAND_H

#include <stdint.h>
#include <stdio.h>

#include "base/error.h"

enum {
    HS_MAX_OPTIONS = 32, /* of one command */
    HS_MAX_GIVEN = 4096, /* on one command line */
};

struct hs_option {
    const char *name;  /* without the dashes; NULL ends the table */
    char letter;       /* or 0 */
    const char *value; /* what the help calls its value; NULL for a flag */
    const char *help;
};

struct hs_command;

struct hs_arguments {
    const struct hs_command *command;
    const char *operand; /* NULL if it is optional and absent */
    size_t count;
    const char *names[HS_MAX_GIVEN], *values[HS_MAX_GIVEN];
    char *const *rest; /* what follows "--" */
    size_t rest_count;
};

struct hs_command {
    const char *name;
    const char *summary;
    const char *operand; /* "FILE", "[FILE]" if it is optional, or NULL */
    const char *rest;    /* what the help calls the words after "--"; NULL refuses them */
    const struct hs_option *options;
    const char *notes; /* more help, or NULL */
    /* On failure main prints the message, unless it is empty, and exits with the status. */
    bool (*run)(const struct hs_arguments *arguments, struct hs_error *error);
};

/* argv[0] is the subcommand's name. Every command also takes --help. */
bool hs_arguments_parse(struct hs_arguments *arguments, const struct hs_command *command, int argc,
                        char **argv, struct hs_error *error);

void hs_command_help(const struct hs_command *command, FILE *out);

/* The option's last value, "" for a flag, or NULL if it was not given. */
const char *hs_argument(const struct hs_arguments *arguments, const char *name);

/* Every value of a repeatable option, in order. Returns how many. */
size_t hs_argument_list(const struct hs_arguments *arguments, const char *name,
                        const char *values[HS_MAX_GIVEN]);

/* Each of these leaves *value alone if the option was not given. */
bool hs_argument_number(const struct hs_arguments *arguments, const char *name, double *value,
                        struct hs_error *error);
bool hs_argument_count(const struct hs_arguments *arguments, const char *name, size_t *value,
                       struct hs_error *error);
bool hs_argument_duration(const struct hs_arguments *arguments, const char *name, double *seconds,
                          struct hs_error *error);
bool hs_argument_choice(const struct hs_arguments *arguments, const char *name,
                        const char *const *choices, size_t choice_count, int *value,
                        struct hs_error *error);

enum hs_format {
    HS_TABLE,
    HS_CSV,
    HS_JSON,
};

/* --format table|csv|json, a table by default. */
bool hs_argument_format(const struct hs_arguments *arguments, enum hs_format *format,
                        struct hs_error *error);

/* One line on standard error, marked as a warning. */
void hs_warn(const char *format, ...) __attribute__((format(printf, 1, 2)));

#endif
