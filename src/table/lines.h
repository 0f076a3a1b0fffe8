/* A stream of text as lines, in bounded memory. UTF-16 and UTF-32 are turned into UTF-8, and a
 * line may end in LF, CRLF or CR. A quoted cell may hold line breaks, which then end no line. */
#ifndef HS_TABLE_LINES_H
#define HS_TABLE_LINES_H

#include "table/stream.h"

enum {
    HS_MAX_LINE = 1 << 20, /* bytes, where a line is one sample */
    HS_LINE_SLACK = 32,    /* bytes that may be read after a line, whatever they hold */
};

#define HS_SIDEWAYS_HINT "; if time runs along the lines, give --time-axis 2"

struct hs_line {
    struct hs_slice slice; /* its text is NULL after the last line */
    size_t number;         /* from 1 */
    bool is_ended;         /* false for a last line that just stops */
};

struct hs_lines;

/* Refuses what is plainly not text. The stream stays the caller's. */
struct hs_lines *hs_lines_open(struct hs_stream *stream, size_t longest_line,
                               struct hs_error *error);

/* Safe on NULL. */
void hs_lines_close(struct hs_lines *lines);

/* The line's text lasts until the next call. */
bool hs_lines_next(struct hs_lines *lines, struct hs_line *line, struct hs_error *error);

/* Passes over lines, as --skip does. */
bool hs_lines_skip(struct hs_lines *lines, size_t count, struct hs_error *error);

/* Looks at up to *count of the coming lines without using them up, and sets *count. Their text
 * lasts until the next call to hs_lines_next. It sees a few times the longest line ahead. */
bool hs_lines_peek(struct hs_lines *lines, struct hs_line *ahead, size_t *count,
                   struct hs_error *error);

#endif
