/* Working out from its first lines how a text table is laid out: the delimiter, where the
 * instrument's notes end and the data begin, and which lines name the columns. */
#ifndef HS_TABLE_LAYOUT_H
#define HS_TABLE_LAYOUT_H

#include "table/lines.h"
#include "table/source.h"

enum {
    HS_LAYOUT_LINES = 2000, /* how far to look */
};

struct hs_layout {
    char delimiter;       /* as hs_split takes it; 0 on entry to have it found */
    size_t first_line;    /* the number of the first line of data */
    size_t numeric_width; /* a row's cells, up to its last number */
    bool starts_with_number;
};

/* The first lines of a table, and the source that they are to describe. */
struct hs_preview {
    const struct hs_line *lines;
    size_t count;
    struct hs_cells *cells; /* scratch space */
    struct hs_source *source;
};

/* Also fills the source's columns and labels. */
bool hs_find_layout(struct hs_layout *layout, const struct hs_preview *preview,
                    struct hs_error *error);

#endif
