#include "table/cells.h"

#include <iconv.h>
#include <stdint.h>
#include <string.h>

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

struct hs_splitter hs_splitter(struct hs_slice line, char delimiter)
{
    return (struct hs_splitter){line.text, end_before_comment(line), delimiter};
}

static inline bool next_cell(struct hs_splitter *splitter, struct hs_slice *cell)
{
    const char delimiter = splitter->delimiter;
    const char *at = splitter->at;
    while (at && at < splitter->end && is_blank(*at) && (*at != delimiter || delimiter == ' '))
        at++;
    if (!at || (at == splitter->end && delimiter == ' '))
        return false;
    at = take_cell(cell, at, splitter->end, delimiter);
    splitter->at = at == splitter->end ? NULL : at + 1;
    return true;
}

bool hs_next_cell(struct hs_splitter *splitter, struct hs_slice *cell)
{
    return next_cell(splitter, cell);
}

void hs_split(struct hs_cells *cells, struct hs_slice line, char delimiter)
{
    struct hs_splitter splitter = hs_splitter(line, delimiter);
    size_t count = 0;
    size_t filled = 0;
    while (count <= HS_MAX_COLUMNS && next_cell(&splitter, &cells->cell[count]))
        if (cells->cell[count++].length)
            filled = count;
    cells->count = count;
    cells->filled = filled;
}

bool hs_looks_binary(struct hs_slice head)
{
    const size_t length = head.length < 1024 ? head.length : 1024;
    size_t controls = 0;
    for (size_t i = 0; i < length; i++)
        controls +=
            (unsigned char)head.text[i] < ' ' && !(head.text[i] >= '\t' && head.text[i] <= '\r');
    return controls > 1 + length / 50;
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
