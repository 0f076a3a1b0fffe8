#include "config/tokens.h"

#include <string.h>

#define MARKS "=:;,{}[]()"

void hs_place_prefix(struct hs_place place, struct hs_error *error)
{
    if (place.line)
        hs_error_prefix(error, "%s:%u: ", place.origin, place.line);
    else
        hs_error_prefix(error, "%s: ", place.origin);
}

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

static void skip(struct hs_token *token, size_t length)
{
    for (; length > 0; length--, token->text++)
        token->place.line += token->place.line > 0 && *token->text == '\n';
}

/* Text copied from a page brings no-break spaces, and joined files bring byte-order marks. */
static size_t blank_length(const char *text)
{
    static const char *const blanks[] = {" ", "\n", "\t", "\r", "\f", "\xc2\xa0", "\xef\xbb\xbf"};
    for (size_t i = 0; i < HS_COUNT(blanks); i++)
        if (*text == *blanks[i] && starts_with(text, blanks[i]))
            return strlen(blanks[i]);
    return *text == '#' || starts_with(text, "//") ? strcspn(text, "\n") : 0;
}

static bool skip_blanks(struct hs_token *token, struct hs_error *error)
{
    for (;;) {
        size_t length = blank_length(token->text);
        if (starts_with(token->text, "/*")) {
            const char *end = strstr(token->text + 2, "*/");
            if (!end)
                return HS_REFUSE_AT(error, token->place, "this /* is never closed; add */");
            length = (size_t)(end + 2 - token->text);
        }
        if (length == 0)
            return true;
        skip(token, length);
    }
}

static bool scan_string(struct hs_token *token, struct hs_error *error)
{
    bool has_newline = false;
    bool has_setting = false;
    const char *end = token->text + 1;
    for (; *end && *end != '"'; end++) {
        if (starts_with(end, "\\x00") || starts_with(end, "\\X00"))
            return HS_REFUSE_AT(error, token->place, "text may not hold \\x00");
        end += *end == '\\' && end[1];
        has_newline |= *end == '\n';
        has_setting |= *end == '=' || *end == ';';
    }
    /* A formula may run over several lines, but then it holds no setting: one that seems to has
     * lost its closing quote, and has run on to the next string's opening one. */
    if (!*end || (has_newline && has_setting))
        return HS_REFUSE_AT(error, token->place, "this \" is never closed; add the closing \"");
    token->kind = HS_TOKEN_STRING;
    token->length = (int)(end + 1 - token->text);
    return true;
}

static bool is_in_word(const char *text)
{
    return *text > ' ' && *text <= '~' && !strchr(MARKS "\"#", *text) && !starts_with(text, "//") &&
           !starts_with(text, "/*");
}

static bool refuse_character(struct hs_place place, const char *text, struct hs_error *error)
{
    static const char *const quotes[] = {"“", "”", "„", "‘", "’", "«", "»", "\x93", "\x94"};
    static const char *const dashes[] = {"−", "–", "—", "\x96"};
    for (size_t i = 0; i < HS_COUNT(quotes); i++)
        if (starts_with(text, quotes[i]))
            return HS_REFUSE_AT(error, place, "a typographic quote; type a plain \" instead");
    for (size_t i = 0; i < HS_COUNT(dashes); i++)
        if (starts_with(text, dashes[i]))
            return HS_REFUSE_AT(error, place, "a typographic dash; type a plain - instead");
    return HS_REFUSE_AT(error, place,
                        "a stray character (byte 0x%02X); keys and numbers are plain ASCII",
                        (unsigned char)*text);
}

static bool scan_word(struct hs_token *token, struct hs_error *error)
{
    const char *end = token->text;
    while (is_in_word(end))
        end++;
    token->kind = HS_TOKEN_WORD;
    token->length = (int)(end - token->text);
    const bool is_foreign = (unsigned char)*end > '~' && blank_length(end) == 0;
    return (token->length > 0 && !is_foreign) || refuse_character(token->place, end, error);
}

bool hs_token_next(struct hs_token *token, struct hs_error *error)
{
    skip(token, (size_t)token->length);
    if (!skip_blanks(token, error))
        return false;
    if (*token->text == '"')
        return scan_string(token, error);
    if (*token->text && !strchr(MARKS, *token->text))
        return scan_word(token, error);
    token->kind = *token->text ? HS_TOKEN_MARK : HS_TOKEN_END;
    token->length = *token->text != '\0';
    return true;
}

bool hs_token_is(const struct hs_token *token, const char *marks)
{
    return token->kind == HS_TOKEN_MARK && strchr(marks, *token->text);
}
