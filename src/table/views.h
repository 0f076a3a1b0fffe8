/* Arrays of any type of number that lie in memory, as the columns of a table. */
#ifndef HS_TABLE_VIEWS_H
#define HS_TABLE_VIEWS_H

#include "table/source.h"

enum hs_element_kind {
    HS_UNREADABLE, /* complex numbers, objects and the like */
    HS_FLOAT,
    HS_SIGNED,
    HS_UNSIGNED,
    HS_BYTES, /* text, which only an id may be */
    HS_UTF32,
};

struct hs_element_type {
    enum hs_element_kind kind;
    size_t size;
    bool is_swapped; /* its bytes are in the other order than this machine's */
};

/* A matrix, or with an extent[1] of 1, a vector. */
struct hs_view {
    struct hs_caption name; /* "group/name" for the field of a struct or of records */
    const char *base;
    struct hs_element_type type;
    size_t extent[2];
    ptrdiff_t stride[2]; /* in bytes */
};

/* Starts zeroed. */
struct hs_views {
    size_t count, room;
    struct hs_view *list;
    size_t owned_count, owned_room;
    void **owned;
};

bool hs_views_add(struct hs_views *views, struct hs_view view, struct hs_error *error);

/* Has the memory freed with the views, or at once on failure. */
bool hs_views_own(struct hs_views *views, void *memory, struct hs_error *error);

void hs_views_free(struct hs_views *views);

/* A column for each view, which must be a vector; a short one ends in NaN. On success the source
 * takes all over, and leaves the views zeroed. */
struct hs_source *hs_view_source(struct hs_views *views, const char *line_word,
                                 struct hs_notes *notes, struct hs_error *error);

/* The same for the caller's own arrays. */
struct hs_source *hs_array_source(const struct hs_input *input, struct hs_notes *notes,
                                  struct hs_error *error);

#endif
