/* The units that are yet to be handed out. Small ones go in batches, so that the master's load does
 * not grow with their number; batches shrink towards the end, so that the ranks end together. */
#ifndef HS_DISPATCH_QUEUE_H
#define HS_DISPATCH_QUEUE_H

#include "dispatch/schedule.h"
#include "dispatch/team.h"

struct hs_queue {
    const struct hs_schedule *schedule;
    int ranks;
    double batch_cost;
    size_t fewest_units; /* in a batch, whatever they cost, but for the last few */
    size_t next_unit;
    size_t priced_chunk;
    double unit_cost; /* in that chunk */
};

struct hs_queue hs_queue_start(const struct hs_schedule *schedule, int ranks,
                               double seconds_per_cost);

/* False once all are handed out. */
bool hs_queue_take(struct hs_queue *queue, struct hs_hand_out *batch);

static inline bool hs_queue_is_empty(const struct hs_queue *queue)
{
    return queue->next_unit == hs_schedule_unit_count(queue->schedule);
}

#endif
