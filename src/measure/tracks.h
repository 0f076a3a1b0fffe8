/* The tracks of a table, found by their ids, and the rows that wait to be entered in them. */
#ifndef HS_MEASURE_TRACKS_H
#define HS_MEASURE_TRACKS_H

#include "measure/bookkeeper.h"
#include "measure/cells.h"
#include "measure/clock.h"

enum {
    HS_MAX_TRACKS = 100000
};

struct hs_track {
    char *name;
    size_t number; /* from 0, in the order of their first rows */
    size_t gaps;
    size_t missing;      /* rows in which it has no value */
    size_t missing_line; /* the first of those since its last sample, or 0 */
    bool is_after_gap;
    struct hs_account account;
    struct hs_error_bars bars;
};

/* The rows of one id. They share a clock, and hold one track for each column of x. */
struct hs_group {
    struct hs_slice id;
    struct hs_group *successor; /* that of the row after its last one */
    size_t rows;                /* so far */
    double last_stamp;
    size_t waiting_count, waiting_room;
    double *waiting; /* rows, of a width that is the caller's to know */
    struct hs_clock clock;
    struct hs_track tracks[];
};

/* Starts zeroed, but for the first two members. */
struct hs_groups {
    size_t abreast;     /* tracks in each group */
    size_t point_width; /* as the bookkeeper takes one */
    size_t count, room;
    struct hs_group **list;
    struct hs_group *latest;
    void *tree;
};

/* Makes the group, with no rows and its tracks unnamed, if the id is new. */
struct hs_group *hs_group_of(struct hs_groups *groups, struct hs_slice id, struct hs_error *error);

void hs_groups_free(struct hs_groups *groups);

static inline size_t hs_track_count(const struct hs_groups *groups)
{
    return groups->count * groups->abreast;
}

static inline struct hs_track *hs_track_at(const struct hs_groups *groups, size_t number)
{
    return &groups->list[number / groups->abreast]->tracks[number % groups->abreast];
}

#endif
