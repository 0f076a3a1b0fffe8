/* Config text as tokens, with comments and blanks dropped. */
#ifndef HS_CONFIG_TOKENS_H
#define HS_CONFIG_TOKENS_H

#include "base/error.h"

/* Where a user wrote something: a file and a line, or a --set and the line 0. */
struct hs_place {
    const char *origin;
    unsigned line;
};

/* Puts "file:line: " in front of the message. */
void hs_place_prefix(struct hs_place place, struct hs_error *error);

#define HS_REFUSE_AT(error, place, ...)                                                            \
    (hs_error_set(error, HS_BAD_INPUT, __VA_ARGS__), hs_place_prefix(place, error), false)

enum hs_token_kind {
    HS_TOKEN_END,
    HS_TOKEN_MARK,   /* one of = : ; , and the brackets */
    HS_TOKEN_STRING, /* with its quotes */
    HS_TOKEN_WORD,   /* any other run of ASCII: a name, a number or a mistake */
};

struct hs_token {
    enum hs_token_kind kind;
    const char *text; /* points into the whole text */
    int length;
    struct hs_place place;
};

/* The token to start from: the next one is the text's first. */
static inline struct hs_token hs_token_before(const char *text, struct hs_place place)
{
    return (struct hs_token){HS_TOKEN_END, text, 0, place};
}

/* Moves on to the next token. Refuses a comment or string that is not closed, and characters that
 * a word processor put in. */
bool hs_token_next(struct hs_token *token, struct hs_error *error);

/* True if the token is one of these marks. */
bool hs_token_is(const struct hs_token *token, const char *marks);

#endif
