#include "table/lines.h"

#include <errno.h>
#include <iconv.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum {
    CHUNK = 1 << 16,
    LONGEST_CHUNK = 2 * CHUNK, /* once it is UTF-8 */
    CAPACITY = 4 * HS_MAX_LINE,
};

struct hs_lines {
    FILE *file;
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

static const struct signature other_formats[] = {
    {"\x1f\x8b", 2, "it is compressed: pipe it through zcat, and give - as the file"},
    {"PK\3\4", 4, "it is a workbook or a zip archive: save the table as CSV"},
    {"\x89HDF", 4, "it is HDF5, which cannot come through a pipe: give the file's name"},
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
    lines->raw_count +=
        fread(lines->raw + lines->raw_count, 1, CHUNK - lines->raw_count, lines->file);
    if (ferror(lines->file))
        return HS_FAIL(error, "cannot read it: %s", strerror(errno));
    return true;
}

static bool refill(struct hs_lines *lines, struct hs_error *error)
{
    if (!read_raw(lines, error))
        return false;
    lines->is_exhausted = feof(lines->file);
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
    const struct signature *other = find_signature(lines, other_formats, HS_COUNT(other_formats));
    if (other)
        return HS_REFUSE(error, "%s", other->meaning);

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

static bool begin(struct hs_lines *lines, struct hs_error *error)
{
    /* Not zeroed, so that a small file touches little of it. */
    lines->text = malloc(CAPACITY);
    if (!lines->text)
        return HS_FAIL(error, "out of memory");
    if (!read_raw(lines, error) || !find_encoding(lines, error) || !refill(lines, error))
        return false;
    if (memchr(lines->text, '\0', lines->end < 1024 ? lines->end : 1024))
        return HS_REFUSE(error, "it is neither text nor HDF5: export it as one of them");
    const bool has_returns = memchr(lines->text, '\r', lines->end);
    lines->newline = has_returns && !memchr(lines->text, '\n', lines->end) ? '\r' : '\n';
    return true;
}

struct hs_lines *hs_lines_open(FILE *file, struct hs_error *error)
{
    struct hs_lines *lines = hs_allocate(1, sizeof *lines, error);
    if (!lines)
        return NULL;
    lines->file = file;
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
    size_t length = newline ? (size_t)(newline - text) : left;
    *line = (struct hs_line){{NULL, 0}, lines->number + 1, newline != NULL};
    if (length > HS_MAX_LINE)
        return HS_REFUSE(error, "line %zu is longer than the limit of %d bytes", line->number,
                         HS_MAX_LINE);
    if (!newline && (!lines->is_exhausted || left == 0))
        return true;
    lines->start += length + line->is_ended;
    lines->number++;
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
        else if (lines->is_exhausted || CAPACITY - lines->end < LONGEST_CHUNK)
            break;
        else if (!refill(lines, error))
            return false;
    }
    lines->start = 0;
    lines->number = number;
    *count = seen;
    return true;
}
