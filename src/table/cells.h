/* One line of a table as cells, and a cell as text that is safe to show. */
#ifndef HS_TABLE_CELLS_H
#define HS_TABLE_CELLS_H

#include <stdbool.h>
#include <stddef.h>
#include <string.h>

enum {
    HS_MAX_COLUMNS = 16384,
    HS_CAPTION_SIZE = 128,
};

/* Bytes with no final NUL. */
struct hs_slice {
    const char *text;
    size_t length;
};

static inline struct hs_slice hs_slice_of(const char *text)
{
    return (struct hs_slice){text, strlen(text)};
}

/* Empty if the start lies beyond the end. */
static inline struct hs_slice hs_slice_from(struct hs_slice slice, size_t start)
{
    start = start < slice.length ? start : slice.length;
    return (struct hs_slice){slice.text + start, slice.length - start};
}

static inline bool hs_starts_with(struct hs_slice slice, const char *text)
{
    return slice.length >= strlen(text) && memcmp(slice.text, text, strlen(text)) == 0;
}

static inline bool hs_slice_is(struct hs_slice slice, const char *text)
{
    return slice.length == strlen(text) && hs_starts_with(slice, text);
}

/* Whether the start of a file is too full of control characters to be text of 8 bits. */
bool hs_looks_binary(struct hs_slice head);

struct hs_cells {
    size_t count;  /* HS_MAX_COLUMNS + 1 if there are too many */
    size_t filled; /* the count without the empty cells at the end */
    struct hs_slice cell[HS_MAX_COLUMNS + 1];
};

/* Splits a line, and strips each cell of blanks and quotes. The delimiter ' ' stands for any run of
 * blanks. A lone # starts a comment. */
void hs_split(struct hs_cells *cells, struct hs_slice line, char delimiter);

/* The same, one cell at a time and without a limit. */
struct hs_splitter {
    const char *at, *end; /* at is NULL after the last cell */
    char delimiter;
};

struct hs_splitter hs_splitter(struct hs_slice line, char delimiter);
bool hs_next_cell(struct hs_splitter *splitter, struct hs_slice *cell);

struct hs_slice hs_trim(struct hs_slice slice);

struct hs_caption {
    char text[HS_CAPTION_SIZE];
};

/* As UTF-8, cut to fit, with '?' for each control character. What is not UTF-8 already is taken
 * for Windows-1252. */
struct hs_caption hs_caption(struct hs_slice slice);

/* The same, but cut at the front, as suits a path. */
struct hs_caption hs_caption_end(struct hs_slice slice);

#endif
