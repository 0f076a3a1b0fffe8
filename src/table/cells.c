#include "table/cells.h"

#include <iconv.h>
#include <stdint.h>
#include <string.h>

#include "table/number.h"

static bool is_blank(char c)
{
    return c == ' ' || c == '\t';
}

struct hs_slice hs_trim(struct hs_slice slice)
{
    while (slice.length && is_blank(slice.text[0])) {
        slice.text++;
        slice.length--;
    }
    while (slice.length && is_blank(slice.text[slice.length - 1]))
        slice.length--;
    return slice;
}

/* NULL if the quote is never closed. A doubled quote closes nothing. */
static const char *closing_quote(const char *open, const char *end)
{
    for (const char *at = open + 1; at < end; at++) {
        if (*at != *open)
            continue;
        if (at + 1 == end || at[1] != *open)
            return at;
        at++;
    }
    return NULL;
}

/* Takes the cell that starts at `at`, and returns the position of its delimiter. */
static const char *take_cell(struct hs_slice *cell, const char *at, const char *end, char delimiter)
{
    const char *start = at;
    const char *close = at < end && (*at == '"' || *at == '\'') ? closing_quote(at, end) : NULL;
    const char other = delimiter == ' ' ? '\t' : delimiter;
    for (at = close ? close : at; at < end && *at != delimiter && *at != other;)
        at++;
    *cell = hs_trim((struct hs_slice){start, (size_t)(at - start)});
    if (close && close == start + cell->length - 1)
        *cell = hs_trim((struct hs_slice){start + 1, cell->length - 2});
    return at;
}

static const char *end_before_comment(struct hs_slice line)
{
    const char *end = line.text + line.length;
    const char *mark = memchr(line.text, '#', line.length);
    const bool is_lone =
        mark && mark > line.text && is_blank(mark[-1]) && mark + 1 < end && mark[1] == ' ';
    return is_lone && !memchr(line.text, '"', (size_t)(mark - line.text)) ? mark : end;
}

void hs_split(struct hs_cells *cells, struct hs_slice line, char delimiter)
{
    const char *end = end_before_comment(line);
    size_t count = 0;
    size_t filled = 0;
    for (const char *at = line.text; count <= HS_MAX_COLUMNS; at++) {
        while (at < end && is_blank(*at) && (*at != delimiter || delimiter == ' '))
            at++;
        if (at == end && delimiter == ' ')
            break;
        at = take_cell(&cells->cell[count], at, end, delimiter);
        if (cells->cell[count++].length)
            filled = count;
        if (at == end)
            break;
    }
    cells->count = count;
    cells->filled = filled;
}

size_t hs_comment_mark(struct hs_slice line)
{
    size_t length = 0;
    while (length < line.length && line.text[length] && strchr("#%!/`", line.text[length]))
        length++;
    if (length == 0)
        return 0;
    /* A spreadsheet's #N/A in the first column is a missing value. */
    struct hs_slice first = {line.text, 0};
    while (first.length < line.length && !strchr(",;| \t", line.text[first.length]))
        first.length++;
    return hs_cell_number(first).kind == HS_CELL_MISSING ? 0 : length;
}

/* False if the slice is not in this encoding. Stops at a whole character when the label is full. */
static bool convert(struct hs_caption *label, struct hs_slice slice, const char *encoding)
{
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return false;
    char *in = (char *)slice.text;
    char *out = label->text;
    size_t room = sizeof label->text - 1;
    iconv(converter, &in, &slice.length, &out, &room);
    iconv_close(converter);
    for (char *c = label->text; c < out; c++)
        if ((unsigned char)*c < ' ' || *c == '\x7f')
            *c = *c == '\t' ? ' ' : '?';
    *out = '\0';
    return slice.length == 0 || room < 4;
}

struct hs_caption hs_caption(struct hs_slice slice)
{
    struct hs_caption label = {""};
    size_t plain = 0;
    while (plain < slice.length && slice.text[plain] >= ' ' && slice.text[plain] <= '~')
        plain++;
    if (plain == slice.length && plain < sizeof label.text)
        memcpy(label.text, slice.text, plain);
    else if (!convert(&label, slice, "UTF-8") && !convert(&label, slice, "WINDOWS-1252"))
        convert(&label, slice, "ISO-8859-1");
    return label;
}

struct hs_caption hs_caption_end(struct hs_slice slice)
{
    while (slice.length >= HS_CAPTION_SIZE || (slice.length && (*slice.text & 0xc0) == 0x80)) {
        slice.text++;
        slice.length--;
    }
    return hs_caption(slice);
}
