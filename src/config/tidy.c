#include "config/tidy.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "config/source.h"

enum {
    SHOWN = 40, /* characters of a token, in a message */
};

/* A file that is being read, and the one that included it. */
struct open_file {
    struct stat status;
    const struct open_file *parent;
};

struct tidier {
    struct hs_tidy *tidy;
    FILE *out;
    struct hs_token token, key;   /* the token at hand, and the key whose value it is in */
    const struct open_file *file; /* NULL for text that came from no file */
    bool bare_words;
    int depth, keys, values, includes;
    size_t budget, text_size, place_capacity;
    struct hs_error *error;
};

#define REFUSE(tidier, ...) HS_REFUSE_AT((tidier)->error, (tidier)->token.place, __VA_ARGS__)
#define SHOW(token) ((token).length < SHOWN ? (token).length : SHOWN), (token).text

static bool tidy_value(struct tidier *tidier, bool in_list);
static bool tidy_settings(struct tidier *tidier, const struct hs_token *opening);

static bool advance(struct tidier *tidier)
{
    return hs_token_next(&tidier->token, tidier->error);
}

static bool refuse_token(const struct tidier *tidier, const char *wanted)
{
    if (tidier->token.kind == HS_TOKEN_END)
        return REFUSE(tidier, "the text ends where %s should follow", wanted);
    return REFUSE(tidier, "found %.*s where %s should be", SHOW(tidier->token), wanted);
}

/* Starts a tidy line that leads back to the token at hand. */
static bool start_line(struct tidier *tidier)
{
    struct hs_tidy *tidy = tidier->tidy;
    if (tidy->place_count == tidier->place_capacity) {
        tidier->place_capacity = 2 * tidier->place_capacity + 64;
        struct hs_place *places = realloc(tidy->places, tidier->place_capacity * sizeof *places);
        if (!places)
            return HS_FAIL(tidier->error, "out of memory while reading the campaign");
        tidy->places = places;
    }
    fputs(tidy->place_count ? "\n" : "", tidier->out);
    tidy->places[tidy->place_count++] = tidier->token.place;
    return true;
}

static bool refuse_comma(const struct tidier *tidier)
{
    return REFUSE(tidier,
                  "%.*s has a comma inside a number; write 0.5 or 1000, and in a list put a space "
                  "after every comma",
                  SHOW(tidier->key));
}

static bool tidy_word(struct tidier *tidier)
{
    const struct hs_token word = tidier->token;
    char *end = NULL;
    errno = 0;
    const double number = strtod(word.text, &end);
    const size_t rest = (size_t)(word.text + word.length - end);
    const bool is_text = isalpha((unsigned char)*word.text) || *word.text == '\'';

    if (is_text && tidier->bare_words && !memchr(word.text, '\\', (size_t)word.length))
        fprintf(tidier->out, "\"%.*s\"", word.length, word.text);
    else if (is_text)
        return REFUSE(tidier, "%.*s is %.*s, which is no number; text needs \"double quotes\"",
                      SHOW(tidier->key), SHOW(word));
    else if (end == word.text || isalpha((unsigned char)word.text[strspn(word.text, "+-")]) ||
             strspn(end, "L") != rest) /* libconfig marks a long integer with L */
        return REFUSE(tidier,
                      "%.*s is %.*s, which is no number; write one as 5, 0.25 or 1e-3, and put "
                      "text in \"double quotes\"",
                      SHOW(tidier->key), SHOW(word));
    else if (errno == ERANGE)
        return REFUSE(tidier, "%.*s is %.*s; a number's size must be 0, or from 1e-307 to 1e308",
                      SHOW(tidier->key), SHOW(word));
    else
        fprintf(tidier->out, "%.17e", number);
    return advance(tidier);
}

/* True if the token is a comma with a digit hard on either side. */
static bool is_tight_comma(const struct hs_token *token)
{
    return hs_token_is(token, ",") && isdigit((unsigned char)token->text[-1]) &&
           isdigit((unsigned char)token->text[1]);
}

/* [1,5] is two numbers. But [0,05] and [0,5, 1,5] were written with decimal commas. */
static bool is_decimal_comma(const struct hs_token *number, const struct hs_token *comma,
                             bool is_first)
{
    if (!is_tight_comma(comma) || memchr(number->text, '.', (size_t)number->length))
        return false;
    const char *digits = comma->text + 1;
    const char *after = digits + strspn(digits, "0123456789");
    const bool others_are_spaced = is_first ? strncmp(after, ", ", 2) == 0 || *after == ';'
                                            : number->text[-1] == ' ' && number->text[-2] == ',';
    return *after != '.' && (others_are_spaced || (*digits == '0' && after > digits + 1));
}

static bool tidy_list(struct tidier *tidier)
{
    const char *closing = hs_token_is(&tidier->token, "[") ? "]" : ")";
    const struct hs_token *token = &tidier->token;
    fputc('(', tidier->out);
    if (!advance(tidier))
        return false;
    for (const char *comma = ""; !hs_token_is(token, closing); comma = ",") {
        const struct hs_token element = *token;
        fputs(comma, tidier->out);
        if (!start_line(tidier) || !tidy_value(tidier, true))
            return false;
        if (is_decimal_comma(&element, token, *comma == '\0'))
            return refuse_comma(tidier);
        if (!hs_token_is(token, closing) && !hs_token_is(token, ","))
            return refuse_token(tidier, *closing == ']' ? "a comma or ]" : "a comma or )");
        if (hs_token_is(token, ",") && !advance(tidier))
            return false;
    }
    fputc(')', tidier->out);
    return advance(tidier);
}

static bool tidy_group(struct tidier *tidier)
{
    const struct hs_token opening = tidier->token;
    fputc('{', tidier->out);
    const bool ok = advance(tidier) && tidy_settings(tidier, &opening) && advance(tidier);
    fputc('}', tidier->out);
    return ok;
}

/* Neighbouring strings join. In a list that is more likely a missing comma, and is refused. */
static bool tidy_string(struct tidier *tidier, bool in_list)
{
    do {
        for (int i = 0; i < tidier->token.length; i++)
            fputc(tidier->token.text[i] == '\n' ? ' ' : tidier->token.text[i], tidier->out);
        if (!advance(tidier))
            return false;
    } while (!in_list && tidier->token.kind == HS_TOKEN_STRING);
    return true;
}

static bool tidy_value(struct tidier *tidier, bool in_list)
{
    if (++tidier->values > HS_MAX_CONFIG_VALUES)
        return REFUSE(tidier, "a campaign may hold at most %d values; use a range",
                      HS_MAX_CONFIG_VALUES);
    if (tidier->token.kind == HS_TOKEN_WORD)
        return tidy_word(tidier);
    if (tidier->token.kind == HS_TOKEN_STRING)
        return tidy_string(tidier, in_list);
    if (!hs_token_is(&tidier->token, "{[("))
        return refuse_token(tidier, "a value");
    if (++tidier->depth > HS_MAX_CONFIG_DEPTH)
        return REFUSE(tidier, "brackets may nest at most %d deep", HS_MAX_CONFIG_DEPTH);
    const bool ok = hs_token_is(&tidier->token, "{") ? tidy_group(tidier) : tidy_list(tidier);
    tidier->depth--;
    return ok;
}

static bool check_key(struct tidier *tidier)
{
    const struct hs_token key = tidier->token;
    if (key.kind != HS_TOKEN_WORD || !isalpha((unsigned char)*key.text))
        return refuse_token(tidier, "a key");
    for (int i = 0; i < key.length; i++)
        if (!isalnum((unsigned char)key.text[i]) && !strchr("_-", key.text[i]))
            return REFUSE(tidier,
                          "%.*s is no key: a key is letters, digits and _, and a group is "
                          "written sweep = { d = 5; };",
                          SHOW(key));
    if (++tidier->keys > HS_MAX_CONFIG_KEYS)
        return REFUSE(tidier, "a campaign may hold at most %d keys", HS_MAX_CONFIG_KEYS);
    return true;
}

/* True if the token at hand starts the next setting. */
static bool is_at_key(const struct tidier *tidier)
{
    struct hs_token next = tidier->token;
    struct hs_error ignored;
    return next.kind == HS_TOKEN_WORD && hs_token_next(&next, &ignored) && hs_token_is(&next, "=");
}

static bool tidy_setting(struct tidier *tidier)
{
    const struct hs_token key = tidier->key = tidier->token;
    if (!check_key(tidier) || !start_line(tidier) || !advance(tidier))
        return false;
    if (!hs_token_is(&tidier->token, "=:"))
        return HS_REFUSE_AT(tidier->error, key.place,
                            "%.*s has no = after it; write key = value; and start a comment with #",
                            SHOW(key));
    fprintf(tidier->out, "%.*s=", key.length, key.text);
    if (!advance(tidier))
        return false;
    if (hs_token_is(&tidier->token, ";}") || is_at_key(tidier))
        return HS_REFUSE_AT(tidier->error, key.place, "%.*s has no value; give one, or remove it",
                            SHOW(key));
    if (!tidy_value(tidier, false))
        return false;
    fputc(';', tidier->out);
    if (hs_token_is(&tidier->token, ":"))
        return REFUSE(tidier, "%.*s holds a colon; text needs \"double quotes\"", SHOW(key));
    return !is_tight_comma(&tidier->token) || refuse_comma(tidier);
}

static bool tidy_whole(struct tidier *tidier, const char *text, const char *origin)
{
    tidier->token = hs_token_before(text, (struct hs_place){origin, 1});
    return advance(tidier) && tidy_settings(tidier, NULL);
}

static bool check_included(const struct tidier *tidier, const struct open_file *file,
                           const char *path)
{
    if (!S_ISREG(file->status.st_mode))
        return REFUSE(tidier, "cannot include %s, which is not a plain file", path);
    for (const struct open_file *outer = file->parent; outer; outer = outer->parent)
        if (outer->status.st_dev == file->status.st_dev &&
            outer->status.st_ino == file->status.st_ino)
            return REFUSE(tidier, "%s includes itself; remove this @include", path);
    return true;
}

static bool tidy_file(struct tidier *tidier, const char *path)
{
    struct open_file file = {.parent = tidier->file};
    if (stat(path, &file.status) == 0 && file.parent && !check_included(tidier, &file, path))
        return false;
    char *text = hs_source_read(path, &tidier->budget, tidier->error);
    if (!text && file.parent)
        hs_place_prefix(tidier->token.place, tidier->error);

    const struct hs_token resume = tidier->token;
    tidier->file = &file;
    const bool ok = text && tidy_whole(tidier, text, path);
    tidier->file = file.parent;
    tidier->token = tidier->key = resume;
    free(text);
    return ok;
}

static bool tidy_include(struct tidier *tidier)
{
    if (!tidier->file)
        return REFUSE(tidier, "@include works only in a file");
    if (++tidier->includes > HS_MAX_INCLUDES)
        return REFUSE(tidier, "a campaign may have at most %d @include lines", HS_MAX_INCLUDES);
    if (!advance(tidier))
        return false;
    const struct hs_token name = tidier->token;
    if (name.kind != HS_TOKEN_STRING)
        return refuse_token(tidier, "a file's name in double quotes");

    const char *includer = name.place.origin;
    const char *slash = strrchr(includer, '/');
    const int folder_length = slash && name.text[1] != '/' ? (int)(slash + 1 - includer) : 0;
    const char *path = hs_pool_format(&tidier->tidy->pool, tidier->error, "%.*s%.*s", folder_length,
                                      includer, name.length - 2, name.text + 1);
    return path && tidy_file(tidier, path) && advance(tidier);
}

static bool is_include(const struct hs_token *token)
{
    static const char word[] = "@include";
    return token->length == sizeof word - 1 && memcmp(token->text, word, sizeof word - 1) == 0;
}

/* Goes up to the brace that matches the opening one, or with NULL to the end of the text. */
static bool tidy_settings(struct tidier *tidier, const struct hs_token *opening)
{
    const struct hs_token *token = &tidier->token;
    while (token->kind != HS_TOKEN_END && !(opening && hs_token_is(token, "}"))) {
        if (!(is_include(token) ? tidy_include(tidier) : tidy_setting(tidier)))
            return false;
        while (hs_token_is(token, ";,"))
            if (!advance(tidier))
                return false;
    }
    if (opening && token->kind == HS_TOKEN_END)
        return HS_REFUSE_AT(tidier->error, opening->place, "this { is never closed; add };");
    return true;
}

/* Gives the origin as the places will hold it, or NULL. */
static const char *begin(struct tidier *tidier, struct hs_tidy *tidy, const char *origin,
                         struct hs_error *error)
{
    *tidier = (struct tidier){.tidy = tidy, .budget = HS_MAX_CONFIG_BYTES, .error = error};
    tidier->out = open_memstream(&tidy->text, &tidier->text_size);
    return tidier->out ? hs_pool_format(&tidy->pool, error, "%s", origin) : NULL;
}

static bool finish(struct tidier *tidier, bool ok)
{
    const bool failed = !tidier->out || ferror(tidier->out);
    if ((tidier->out && fclose(tidier->out) != 0) || failed)
        return HS_FAIL(tidier->error, "out of memory while reading the campaign");
    return ok;
}

bool hs_tidy_file(struct hs_tidy *tidy, const char *path, struct hs_error *error)
{
    struct tidier tidier;
    path = begin(&tidier, tidy, path, error);
    return finish(&tidier, path && tidy_file(&tidier, path));
}

bool hs_tidy_text(struct hs_tidy *tidy, const char *text, const char *origin,
                  struct hs_error *error)
{
    if (strlen(text) > HS_MAX_CONFIG_BYTES)
        return HS_REFUSE(error, "%s is too large: a campaign may take %d MB", origin,
                         HS_MAX_CONFIG_BYTES / 1000000);
    struct tidier tidier;
    origin = begin(&tidier, tidy, origin, error);
    return finish(&tidier, origin && tidy_whole(&tidier, text, origin));
}

static bool tidy_lone_value(struct tidier *tidier, const char *text, const char *origin)
{
    static const char key[] = "the value";
    tidier->bare_words = true;
    tidier->key = (struct hs_token){.text = key, .length = sizeof key - 1};
    tidier->token = hs_token_before(text, (struct hs_place){origin, 0});
    fputs("value=", tidier->out);
    if (!start_line(tidier) || !advance(tidier) || !tidy_value(tidier, false))
        return false;
    if (is_tight_comma(&tidier->token))
        return refuse_comma(tidier);
    if (hs_token_is(&tidier->token, ";") && !advance(tidier))
        return false;
    return tidier->token.kind == HS_TOKEN_END || refuse_token(tidier, "the value's end");
}

bool hs_tidy_value(struct hs_tidy *tidy, const char *text, const char *origin,
                   struct hs_error *error)
{
    struct tidier tidier;
    origin = begin(&tidier, tidy, origin, error);
    return finish(&tidier, origin && tidy_lone_value(&tidier, text, origin));
}

void hs_tidy_free(struct hs_tidy *tidy)
{
    free(tidy->text);
    free(tidy->places);
    hs_pool_free(tidy->pool);
}
