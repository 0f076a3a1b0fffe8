/* One line of a table as cells, and a cell as text that is safe to show. */
#ifndef HS_TABLE_CELLS_H
#define HS_TABLE_CELLS_H

#include <stdbool.h>
#include <stddef.h>

enum {
    HS_MAX_COLUMNS = 16384,
    HS_CAPTION_SIZE = 128,
};

/* Bytes with no final NUL. */
struct hs_slice {
    const char *text;
    size_t length;
};

struct hs_cells {
    size_t count;  /* HS_MAX_COLUMNS + 1 if there are too many */
    size_t filled; /* the count without the empty cells at the end */
    struct hs_slice cell[HS_MAX_COLUMNS + 1];
};

/* Splits a line, and strips each cell of blanks and quotes. The delimiter ' ' stands for any run of
 * blanks. A lone # starts a comment. */
void hs_split(struct hs_cells *cells, struct hs_slice line, char delimiter);

struct hs_slice hs_trim(struct hs_slice slice);

/* The length of the comment mark (#, %, // and the like) that starts a trimmed line, or 0. */
size_t hs_comment_mark(struct hs_slice line);

struct hs_caption {
    char text[HS_CAPTION_SIZE];
};

/* As UTF-8, cut to fit, with '?' for each control character. What is not UTF-8 already is taken
 * for Windows-1252. */
struct hs_caption hs_caption(struct hs_slice slice);

/* The same, but cut at the front, as suits a path. */
struct hs_caption hs_caption_end(struct hs_slice slice);

#endif
