/* The rows of a table, grouped by their ids. */
#ifndef HS_TABLE_GROUPS_H
#define HS_TABLE_GROUPS_H

#include "base/error.h"
#include "table/cells.h"
#include "table/clock.h"

/* A row as it waits in its group: these, as doubles. */
enum {
    HS_ROW_STAMP,
    HS_ROW_LINE,
    HS_ROW_VALUES,
};

/* The rows of one id. They share a clock, and hold one track for each column of x. */
struct hs_group {
    struct hs_slice id;
    size_t number;              /* from 0, in the order of their first rows */
    struct hs_group *successor; /* that of the row after its last one */
    size_t rows;                /* so far */
    double last_stamp;
    bool is_unsorted;
    size_t waiting_count, waiting_room;
    double *waiting;
    struct hs_clock clock;
};

/* Consecutive waiting rows of one group. */
struct hs_row_run {
    const double *rows;
    size_t count, width;
};

static inline const double *hs_run_row(struct hs_row_run run, size_t i)
{
    return run.rows + i * run.width;
}

/* Starts zeroed. */
struct hs_groups {
    size_t count, room;
    struct hs_group **list;
    struct hs_group *latest;
    void *tree;
};

/* Makes the group, with no rows, if the id is new. */
struct hs_group *hs_group_of(struct hs_groups *groups, struct hs_slice id, struct hs_error *error);

void hs_groups_free(struct hs_groups *groups);

#endif
