/* How a campaign is cut into units of work, and their order.
 *
 * The sweep's points are lined up so that neighbours share the most and the costliest come first,
 * and the line is cut into *chunks*. A *unit* is one chunk, one seed and one row of paths: a bundle
 * for the kernel. Units are numbered in that order, so any rank can tell one from its number. */
#ifndef HS_DISPATCH_SCHEDULE_H
#define HS_DISPATCH_SCHEDULE_H

#include "dispatch/finished.h"
#include "kernel/bundle.h"

#define HS_LONGEST_BUNDLE_SECONDS 60.0

struct hs_schedule {
    const struct hs_campaign *campaign;
    struct hs_finished finished;
    size_t axis_order[HS_MAX_AXES]; /* slowest first */
    size_t *dt_order;               /* the positions of the dt values, smallest first */
    size_t chunk_size;
};

/* Chunks begin as large as they can be. Free the schedule even if this fails. */
bool hs_schedule_create(struct hs_schedule *schedule, const struct hs_campaign *campaign,
                        struct hs_error *error);
void hs_schedule_free(struct hs_schedule *schedule);

/* Picks the chunk size at which these ranks would finish soonest. A stop loses the units under
 * way, so none should cost more than `cost_limit`, unless a single task's does. */
void hs_schedule_fit(struct hs_schedule *schedule, int ranks, double cost_limit);

size_t hs_schedule_chunk_count(const struct hs_schedule *schedule);
size_t hs_schedule_units_per_chunk(const struct hs_schedule *schedule);

static inline size_t hs_schedule_unit_count(const struct hs_schedule *schedule)
{
    return hs_schedule_chunk_count(schedule) * hs_schedule_units_per_chunk(schedule);
}

/* A unit's unfinished tasks; there may be none. */
void hs_schedule_bundle(const struct hs_schedule *schedule, size_t unit, struct hs_bundle *bundle);

/* The same in two steps. The first gives a bit for each place in the chunk that has nothing to do.
 */
uint64_t hs_schedule_finished_tasks(const struct hs_schedule *schedule, size_t unit);
void hs_schedule_bundle_without(const struct hs_schedule *schedule, size_t unit, uint64_t finished,
                                struct hs_bundle *bundle);

/* The cost of each of a chunk's units, were none of it finished. */
double hs_schedule_unit_cost(const struct hs_schedule *schedule, size_t chunk);

/* The cost of all that is unfinished. In a large campaign it comes from a sample. */
double hs_schedule_cost(const struct hs_schedule *schedule);

#endif
