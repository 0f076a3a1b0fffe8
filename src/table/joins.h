/* Noticing that rows taken for one track are of several, by watching the columns that are not read
 * for one that behaves like an id. */
#ifndef HS_TABLE_JOINS_H
#define HS_TABLE_JOINS_H

#include "table/source.h"

/* Some steps of the first position. */
struct hs_step_sum {
    double count, squares;
};

/* One watched column. */
struct hs_id_candidate {
    double first_tag, last_tag, earlier_tag; /* the last is the one before the latest change */
    bool recurs;                             /* a tag has come back */
    double position_at_first_tag;
    struct hs_step_sum within, across; /* where the tag stays; where it changes */
    struct hs_step_sum at_first_tag;   /* between the rows that have it */
};

struct hs_joins {
    const struct hs_source *source;
    struct hs_column_selection *selection;
    bool has_begun;
    double position;
    struct hs_id_candidate candidates[HS_MAX_WATCHED];
};

/* Sets the selection's watched columns. */
void hs_joins_start(struct hs_joins *joins, const struct hs_source *source,
                    struct hs_column_selection *selection);

/* Stops watching the columns that this row rules out. */
void hs_joins_see(struct hs_joins *joins, const struct hs_record *row);

/* Warns if a column looks like an id. */
void hs_joins_conclude(const struct hs_joins *joins);

struct hs_hint {
    char text[2 * HS_CAPTION_SIZE];
};

/* A clause to end a refusal with, which names the likeliest id column. */
struct hs_hint hs_joins_hint(const struct hs_joins *joins);

#endif
