#include "dispatch/queue.h"

/* However many ranks ask, the master hands out no more than one batch in each HAND_OUT_GAP. */
static const double SHORTEST_BATCH = 0.04;
static const double HAND_OUT_GAP = 1e-4;

struct hs_queue hs_queue_start(const struct hs_schedule *schedule, int ranks,
                               double seconds_per_cost)
{
    return (struct hs_queue){
        .schedule = schedule,
        .ranks = ranks,
        .batch_cost = fmax(SHORTEST_BATCH, HAND_OUT_GAP * ranks) / seconds_per_cost,
        .priced_chunk = SIZE_MAX,
    };
}

static void skip_finished(struct hs_queue *queue)
{
    while (queue->schedule->finished.bits && !hs_queue_is_empty(queue) &&
           hs_schedule_finished_tasks(queue->schedule, queue->next_unit) == UINT64_MAX)
        queue->next_unit++;
}

bool hs_queue_take(struct hs_queue *queue, struct hs_hand_out *batch)
{
    skip_finished(queue);
    if (hs_queue_is_empty(queue))
        return false;
    /* Later units cost no more than this one. */
    const size_t chunk = queue->next_unit / hs_schedule_units_per_chunk(queue->schedule);
    if (chunk != queue->priced_chunk)
        queue->unit_cost = hs_schedule_unit_cost(queue->schedule, chunk);
    queue->priced_chunk = chunk;

    const double left = (double)(hs_schedule_unit_count(queue->schedule) - queue->next_unit);
    const double wanted = fmax(queue->batch_cost / queue->unit_cost, (double)queue->fewest_units);
    const double most = queue->schedule->finished.bits ? HS_MAX_NOTES : INFINITY;
    const double count = fmax(1, floor(fmin(fmin(wanted, most), left / (2 * queue->ranks))));
    *batch = (struct hs_hand_out){queue->next_unit, (size_t)count, count * queue->unit_cost};
    queue->next_unit += batch->unit_count;
    return true;
}
