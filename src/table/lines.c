#include "table/lines.h"

#include <errno.h>
#include <iconv.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "table/quotes.h"

enum {
    CHUNK = 1 << 16,
    LONGEST_CHUNK = 2 * CHUNK, /* once it is UTF-8 */
    LINES_IN_VIEW = 4,         /* of the longest */
};

struct hs_lines {
    struct hs_stream *stream;
    size_t longest;
    bool is_at_end;       /* of the stream */
    bool has_quotes;      /* somewhere so far */
    const char *encoding; /* NULL where bytes pass as they are */
    iconv_t converter;
    char newline;
    bool is_exhausted;
    size_t number;
    size_t start, end; /* the unread part of the text */
    char *text;
    size_t raw_count;
    char raw[CHUNK];
};

struct signature {
    const char *bytes;
    size_t length;
    const char *meaning;
};

static const struct signature byte_order_marks[] = {
    {"\xef\xbb\xbf", 3, NULL},   {"\xff\xfe\0\0", 4, "UTF-32LE"}, {"\0\0\xfe\xff", 4, "UTF-32BE"},
    {"\xff\xfe", 2, "UTF-16LE"}, {"\xfe\xff", 2, "UTF-16BE"},
};

static const struct signature *find_signature(const struct hs_lines *lines,
                                              const struct signature *list, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (lines->raw_count >= list[i].length &&
            memcmp(lines->raw, list[i].bytes, list[i].length) == 0)
            return &list[i];
    return NULL;
}

static bool read_raw(struct hs_lines *lines, struct hs_error *error)
{
    const size_t wanted = CHUNK - lines->raw_count;
    size_t count = wanted;
    if (!hs_stream_read(lines->stream, lines->raw + lines->raw_count, &count, error))
        return false;
    lines->has_quotes = lines->has_quotes || memchr(lines->raw + lines->raw_count, '"', count);
    lines->raw_count += count;
    lines->is_at_end |= count < wanted;
    return true;
}

static bool refill(struct hs_lines *lines, struct hs_error *error)
{
    if (!read_raw(lines, error))
        return false;
    lines->is_exhausted = lines->is_at_end;
    if (!lines->encoding) {
        memcpy(lines->text + lines->end, lines->raw, lines->raw_count);
        lines->end += lines->raw_count;
        lines->raw_count = 0;
        return true;
    }
    char *in = lines->raw;
    char *out = lines->text + lines->end;
    size_t room = LONGEST_CHUNK;
    if (iconv(lines->converter, &in, &lines->raw_count, &out, &room) == SIZE_MAX &&
        (errno != EINVAL || lines->is_exhausted))
        return HS_REFUSE(error, "it starts as %s text, but is damaged or cut off after line %zu",
                         lines->encoding, lines->number);
    memmove(lines->raw, in, lines->raw_count);
    lines->end = (size_t)(out - lines->text);
    return true;
}

static bool find_encoding(struct hs_lines *lines, struct hs_error *error)
{
    const char *encoding = NULL;
    const char *raw = lines->raw;
    const struct signature *mark =
        find_signature(lines, byte_order_marks, HS_COUNT(byte_order_marks));
    if (mark) {
        encoding = mark->meaning;
        lines->raw_count -= mark->length;
        memmove(lines->raw, raw + mark->length, lines->raw_count);
    } else if (lines->raw_count >= 4 && !raw[0] != !raw[1] && !raw[0] == !raw[2] &&
               !raw[1] == !raw[3]) {
        encoding = raw[0] ? "UTF-16LE" : "UTF-16BE";
    }
    if (!encoding)
        return true;
    lines->converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)lines->converter == -1)
        return HS_FAIL(error, "this system cannot read %s: save the file as UTF-8", encoding);
    lines->encoding = encoding;
    return true;
}

static bool check_text(const struct hs_lines *lines, struct hs_error *error)
{
    const char *nul = memchr(lines->text, '\0', lines->end < 1024 ? lines->end : 1024);
    if (!nul)
        return true;
    if (hs_looks_binary((struct hs_slice){lines->text, lines->end}))
        return HS_REFUSE(error, "it is neither text nor HDF5, .npy, .npz or MATLAB 5: export it as "
                                "one of them");
    size_t number = 1;
    for (const char *at = lines->text; at < nul; at++)
        number += *at == lines->newline;
    return HS_REFUSE(error, "line %zu holds a NUL byte, so it is damaged; mend it", number);
}

static bool begin(struct hs_lines *lines, struct hs_error *error)
{
    /* Unlike hs_allocate, this leaves the pages alone that a small file does not need. */
    lines->text = calloc(LINES_IN_VIEW * lines->longest + HS_LINE_SLACK, 1);
    if (!lines->text)
        return HS_FAIL(error, "out of memory");
    if (!read_raw(lines, error) || !find_encoding(lines, error) || !refill(lines, error))
        return false;
    const bool has_returns = memchr(lines->text, '\r', lines->end);
    lines->newline = has_returns && !memchr(lines->text, '\n', lines->end) ? '\r' : '\n';
    return check_text(lines, error);
}

struct hs_lines *hs_lines_open(struct hs_stream *stream, size_t longest_line,
                               struct hs_error *error)
{
    struct hs_lines *lines = hs_allocate(1, sizeof *lines, error);
    if (!lines)
        return NULL;
    lines->stream = stream;
    lines->longest = longest_line;
    if (begin(lines, error))
        return lines;
    hs_lines_close(lines);
    return NULL;
}

void hs_lines_close(struct hs_lines *lines)
{
    if (!lines)
        return;
    if (lines->encoding)
        iconv_close(lines->converter);
    free(lines->text);
    free(lines);
}

static void compact(struct hs_lines *lines)
{
    memmove(lines->text, lines->text + lines->start, lines->end - lines->start);
    lines->end -= lines->start;
    lines->start = 0;
}

/* Takes the next line if all of it has been read, and else leaves the line's text NULL. */
static inline bool take_line(struct hs_lines *lines, struct hs_line *line, struct hs_error *error)
{
    const char *text = lines->text + lines->start;
    const size_t left = lines->end - lines->start;
    const char *newline = memchr(text, lines->newline, left);
    size_t breaks = 0;
    if (lines->has_quotes && newline) {
        const struct hs_slice unread = {text, left};
        if (hs_opens_quote((struct hs_slice){text, (size_t)(newline - text)}))
            newline = left < HS_LONGEST_QUOTE + (size_t)(newline - text) && !lines->is_exhausted
                          ? NULL
                          : hs_end_of_quoted_line(unread, newline, &breaks);
    }
    size_t length = newline ? (size_t)(newline - text) : left;
    *line = (struct hs_line){{NULL, 0}, lines->number + 1, newline != NULL};
    if (length > lines->longest)
        return HS_REFUSE(error, "line %zu is longer than the limit of %zu bytes%s", line->number,
                         lines->longest, lines->longest == HS_MAX_LINE ? HS_SIDEWAYS_HINT : "");
    if (!newline && (!lines->is_exhausted || left == 0))
        return true;
    lines->start += length + line->is_ended;
    lines->number += 1 + breaks;
    for (; length && text[length - 1] == '\r'; length--)
        line->is_ended = true;
    line->slice = (struct hs_slice){text, length};
    return true;
}

bool hs_lines_next(struct hs_lines *lines, struct hs_line *line, struct hs_error *error)
{
    while (take_line(lines, line, error)) {
        if (line->slice.text || lines->is_exhausted)
            return true;
        compact(lines);
        if (!refill(lines, error))
            return false;
    }
    return false;
}

bool hs_lines_skip(struct hs_lines *lines, size_t count, struct hs_error *error)
{
    while (lines->number < count) {
        struct hs_line line;
        if (!hs_lines_next(lines, &line, error))
            return false;
        if (!line.slice.text)
            return HS_REFUSE(error, "--skip is %zu, but it has only %zu lines", count,
                             lines->number);
    }
    return true;
}

bool hs_lines_peek(struct hs_lines *lines, struct hs_line *ahead, size_t *count,
                   struct hs_error *error)
{
    compact(lines);
    const size_t number = lines->number;
    size_t seen = 0;
    while (seen < *count) {
        if (!take_line(lines, &ahead[seen], error))
            return false;
        if (ahead[seen].slice.text)
            seen++;
        else if (lines->is_exhausted || LINES_IN_VIEW * lines->longest - lines->end < LONGEST_CHUNK)
            break;
        else if (!refill(lines, error))
            return false;
    }
    lines->start = 0;
    lines->number = number;
    *count = seen;
    return true;
}
