#include "table/quotes.h"

#include "table/number.h"

static bool is_delimiter(char c)
{
    return c == ',' || c == ';' || c == '\t' || c == '|';
}

/* Follows the quotes through one line. A quote opens only at the start of a cell. */
static bool ends_quoted(struct hs_slice line, bool is_quoted)
{
    const char *end = line.text + line.length;
    for (const char *at = line.text; (at = memchr(at, '"', (size_t)(end - at))); at++) {
        if (!is_quoted)
            is_quoted = at == line.text || is_delimiter(at[-1]);
        else if (at + 1 < end && at[1] == '"')
            at++;
        else
            is_quoted = false;
    }
    return is_quoted;
}

bool hs_opens_quote(struct hs_slice line)
{
    return ends_quoted(line, false) && !hs_comment_mark(hs_trim(line));
}

/* Whether a number stands as a cell of its own before the first quote. */
static bool is_like_row(struct hs_slice line)
{
    for (size_t start = 0, end = 0; end <= line.length; end++) {
        if (end < line.length && line.text[end] == '"')
            return false;
        if (end < line.length && !is_delimiter(line.text[end]) && line.text[end] != '\r')
            continue;
        const struct hs_slice cell = hs_trim((struct hs_slice){line.text + start, end - start});
        if (hs_cell_number(cell).kind == HS_CELL_NUMBER)
            return true;
        start = end + 1;
    }
    return false;
}

const char *hs_end_of_quoted_line(struct hs_slice text, const char *newline, size_t *breaks)
{
    struct hs_slice rest = hs_slice_from(text, (size_t)(newline - text.text) + 1);
    rest.length = rest.length < HS_LONGEST_QUOTE - 1 ? rest.length : HS_LONGEST_QUOTE - 1;
    for (size_t count = 1;; count++) {
        const char *end = memchr(rest.text, *newline, rest.length);
        if (!end)
            return newline;
        const struct hs_slice line = {rest.text, (size_t)(end - rest.text)};
        if (is_like_row(line))
            return newline;
        if (!ends_quoted(line, true)) {
            const char *last = memrchr(line.text, '"', line.length);
            if (last + 1 < end && !is_delimiter(last[1]) && last[1] != '\r')
                return newline;
            *breaks = count;
            return end;
        }
        rest = hs_slice_from(rest, line.length + 1);
    }
}
