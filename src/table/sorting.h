/* Putting a track's rows in order of time, where that is what they need. */
#ifndef HS_TABLE_SORTING_H
#define HS_TABLE_SORTING_H

#include "table/timing.h"

/* For a group that is unsorted, with all its rows waiting. Time also runs backwards where tracks
 * are joined, which is refused with the hint. */
bool hs_sort_group(struct hs_group *group, const struct hs_binding *binding,
                   struct hs_timing *timing, const char *hint, struct hs_error *error);

#endif
