/* Options, from words to values. Nothing here prints, exits or keeps state, so a library takes a
 * command's options as the command does: as words such as "--rate=145". */
#ifndef HS_BASE_OPTIONS_H
#define HS_BASE_OPTIONS_H

#include "base/error.h"

enum {
    HS_MAX_OPTIONS = 64, /* of one command */
    HS_MAX_GIVEN = 4096, /* options on one command line, and operands */
};

struct hs_option {
    const char *name;  /* without the dashes; NULL ends the table */
    char letter;       /* or 0 */
    const char *value; /* what the help calls its value; NULL for a flag */
    const char *help;
};

/* Every command takes it. */
extern const struct hs_option hs_help_option;

/* The words that a command accepts. */
struct hs_syntax {
    const char *name;
    const char *operand; /* "FILE", "[FILE]" if it is optional, "FILE..." for several, or NULL */
    const char *rest;    /* what the help calls the words after "--"; NULL refuses them */
    const struct hs_option *options;
};

/* It points into the words. */
struct hs_arguments {
    const char *command; /* its name */
    const char *operand; /* the first; NULL if it is optional and absent */
    size_t operand_count;
    const char *operands[HS_MAX_GIVEN];
    size_t count;
    const char *names[HS_MAX_GIVEN], *values[HS_MAX_GIVEN];
    char *const *rest; /* what follows "--" */
    size_t rest_count;
};

/* The words are those that follow the command's name. */
bool hs_arguments_parse(struct hs_arguments *arguments, const struct hs_syntax *syntax,
                        char *const *words, size_t word_count, struct hs_error *error);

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

#endif
