#include "base/options.h"

#include <math.h>
#include <string.h>

#include "base/text.h"

const struct hs_option hs_help_option = {"help", 'h', NULL, "show this help"};

static bool is_spelled(const struct hs_option *option, const char *word)
{
    if (word[1] != '-')
        return word[1] == option->letter && (option->value || word[2] == '\0');
    const size_t length = strcspn(word + 2, "=");
    return strlen(option->name) == length && strncmp(word + 2, option->name, length) == 0;
}

/* Unlike getopt_long this takes no abbreviations, which a later option could make ambiguous. */
static const struct hs_option *find_option(const struct hs_syntax *syntax, const char *word,
                                           struct hs_error *error)
{
    if (is_spelled(&hs_help_option, word))
        return &hs_help_option;
    const char *names[HS_MAX_OPTIONS];
    size_t count = 0;
    for (const struct hs_option *option = syntax->options; option->name; option++) {
        if (is_spelled(option, word))
            return option;
        names[count++] = option->name;
    }
    const char *nearest = hs_nearest_name(word + strspn(word, "-"), names, count);
    if (nearest)
        hs_error_set(error, HS_BAD_INPUT, "unknown option %s; did you mean --%s?", word, nearest);
    else
        hs_error_set(error, HS_BAD_INPUT, "unknown option %s; see heatsweep %s --help", word,
                     syntax->name);
    return NULL;
}

struct words {
    char *const *next, *const *end;
};

static const char *next_word(struct words *words)
{
    return words->next < words->end ? *words->next++ : NULL;
}

/* Takes an option, and its value from the word itself or from the next. */
static bool take_option(struct hs_arguments *arguments, const struct hs_syntax *syntax,
                        const char *word, struct words *words, struct hs_error *error)
{
    const struct hs_option *option = find_option(syntax, word, error);
    if (!option)
        return false;

    const char *equals = strchr(word, '=');
    const char *value = NULL;
    if (word[1] == '-')
        value = equals ? equals + 1 : NULL;
    else if (word[2] != '\0')
        value = word + 2;
    if (value && !option->value)
        return HS_REFUSE(error, "--%s takes no value", option->name);
    if (!value)
        value = option->value ? next_word(words) : "";
    if (!value || (option->value && !*value))
        return HS_REFUSE(error, "--%s needs a value: %s", option->name, option->value);
    if (arguments->count == HS_MAX_GIVEN)
        return HS_REFUSE(error, "more than %d options", HS_MAX_GIVEN);
    arguments->names[arguments->count] = option->name;
    arguments->values[arguments->count++] = value;
    return true;
}

static bool take_operand(struct hs_arguments *arguments, const struct hs_syntax *syntax,
                         const char *word, struct hs_error *error)
{
    if (!syntax->operand || (arguments->operand && !strstr(syntax->operand, "...")))
        return HS_REFUSE(error, "unexpected argument '%s'; see heatsweep %s --help", word,
                         syntax->name);
    if (arguments->operand_count == HS_MAX_GIVEN)
        return HS_REFUSE(error, "more than %d files", HS_MAX_GIVEN);
    arguments->operands[arguments->operand_count++] = word;
    arguments->operand = arguments->operands[0];
    return true;
}

bool hs_arguments_parse(struct hs_arguments *arguments, const struct hs_syntax *syntax,
                        char *const *words, size_t word_count, struct hs_error *error)
{
    memset(arguments, 0, sizeof *arguments);
    arguments->command = syntax->name;
    struct words left = {words, word_count ? words + word_count : words};
    bool options_ended = false;
    for (const char *word = next_word(&left); word; word = next_word(&left)) {
        if (!options_ended && strcmp(word, "--") == 0) {
            options_ended = true;
            if (syntax->rest) {
                arguments->rest = left.next;
                arguments->rest_count = (size_t)(left.end - left.next);
                break;
            }
        } else if (!options_ended && word[0] == '-' && word[1] != '\0') {
            if (!take_option(arguments, syntax, word, &left, error))
                return false;
        } else if (!take_operand(arguments, syntax, word, error)) {
            return false;
        }
    }
    if (syntax->operand && syntax->operand[0] != '[' && !arguments->operand &&
        !hs_argument(arguments, "help"))
        return HS_REFUSE(error, "%s needs a %.*s; see heatsweep %s --help", syntax->name,
                         (int)strcspn(syntax->operand, "."), syntax->operand, syntax->name);
    return true;
}

const char *hs_argument(const struct hs_arguments *arguments, const char *name)
{
    for (size_t i = arguments->count; i-- > 0;)
        if (strcmp(arguments->names[i], name) == 0)
            return arguments->values[i];
    return NULL;
}

size_t hs_argument_list(const struct hs_arguments *arguments, const char *name,
                        const char *values[HS_MAX_GIVEN])
{
    size_t count = 0;
    for (size_t i = 0; i < arguments->count; i++)
        if (strcmp(arguments->names[i], name) == 0)
            values[count++] = arguments->values[i];
    return count;
}

bool hs_argument_number(const struct hs_arguments *arguments, const char *name, double *value,
                        struct hs_error *error)
{
    const char *text = hs_argument(arguments, name);
    if (text && !hs_parse_number(text, value))
        return HS_REFUSE(error, "--%s is '%s', but must be a number", name, text);
    return true;
}

bool hs_argument_count(const struct hs_arguments *arguments, const char *name, size_t *value,
                       struct hs_error *error)
{
    const char *text = hs_argument(arguments, name);
    double number = 0;
    if (!text)
        return true;
    if (!hs_parse_number(text, &number) || number < 0 || number > 0x1p53 || number != floor(number))
        return HS_REFUSE(error, "--%s is '%s', but must be a whole number, 0 or more", name, text);
    *value = (size_t)number;
    return true;
}

bool hs_argument_duration(const struct hs_arguments *arguments, const char *name, double *seconds,
                          struct hs_error *error)
{
    const char *text = hs_argument(arguments, name);
    if (text && !hs_parse_duration(text, seconds))
        return HS_REFUSE(error,
                         "--%s is '%s', but must be a duration such as 90s, 1h30m or 2:00:00", name,
                         text);
    return true;
}

bool hs_argument_choice(const struct hs_arguments *arguments, const char *name,
                        const char *const *choices, size_t choice_count, int *value,
                        struct hs_error *error)
{
    const char *text = hs_argument(arguments, name);
    if (!text)
        return true;
    const int choice = hs_find_name(text, choices, choice_count);
    char list[256];
    if (choice < 0)
        return HS_REFUSE(error, "--%s is '%s', but must be one of %s", name, text,
                         hs_join_names(list, sizeof list, choices, choice_count));
    *value = choice;
    return true;
}

bool hs_argument_format(const struct hs_arguments *arguments, enum hs_format *format,
                        struct hs_error *error)
{
    static const char *const names[] = {[HS_TABLE] = "table", [HS_CSV] = "csv", [HS_JSON] = "json"};
    int choice = HS_TABLE;
    const bool ok = hs_argument_choice(arguments, "format", names, HS_COUNT(names), &choice, error);
    *format = (enum hs_format)choice;
    return ok;
}
