/* The rows of a delimited text table. */
#ifndef HS_TABLE_TEXT_H
#define HS_TABLE_TEXT_H

#include "table/layout.h"

/* Starts zeroed. */
struct hs_dialect_state {
    bool is_own_line;     /* the latest one, which is then passed over */
    bool is_within_block; /* for the dialect's use */
};

/* What sets one program's tables apart from plain ones. */
struct hs_dialect {
    /* Does the work of hs_find_layout, or adds to it. */
    bool (*describe)(struct hs_layout *layout, const struct hs_preview *preview,
                     struct hs_error *error);
    /* Sees each line from the first row on. May be NULL. */
    bool (*examine)(const struct hs_layout *layout, const struct hs_preview *one_line,
                    struct hs_dialect_state *state, struct hs_error *error);
};

struct hs_source *hs_text_source(const struct hs_opening *opening, const struct hs_dialect *dialect,
                                 struct hs_error *error);

/* Whether the file starts with these words in any encoding, and --skip leaves them. With a comment
 * mark, blank lines and those that start with the mark may come first. */
bool hs_text_starts_with(const struct hs_opening *opening, char comment, const char *words);

#endif
