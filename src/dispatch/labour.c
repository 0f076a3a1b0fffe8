#include "dispatch/labour.h"

#include "base/clock.h"
#include "dispatch/stop.h"
#include "dispatch/world.h"

static const double ATTENDANCE_GAP = 1e-3;

static bool attend(struct hs_labour *labour, struct hs_error *error)
{
    labour->next_attendance = hs_now() + ATTENDANCE_GAP;
    return hs_may_go_on(labour->deadline, error) && labour->attend(labour->context, error) &&
           hs_writer_tend(labour->writer, error);
}

static bool go_on(void *context, double cost, struct hs_error *error)
{
    struct hs_labour *labour = context;
    labour->cost += cost;
    return hs_now() < labour->next_attendance || attend(labour, error);
}

static bool take(void *context, const struct hs_block *block, struct hs_error *error)
{
    struct hs_labour *labour = context;
    labour->paths += block->path_count;
    return hs_writer_add(labour->writer, block, error);
}

/* The time that other gauges count. */
static double other_seconds(const struct hs_labour *labour)
{
    const struct hs_write_costs costs = hs_writer_costs(labour->writer);
    return costs.write_seconds + costs.sync_seconds + labour->gauges[HS_HAND_OUT_SECONDS];
}

bool hs_labour_do(struct hs_labour *labour, struct hs_hand_out batch, struct hs_error *error)
{
    const struct hs_listener listener = {.context = labour, .take = take, .go_on = go_on};
    const double start = hs_now() - other_seconds(labour);
    bool ok = true;
    for (size_t i = 0; ok && i < batch.unit_count; i++) {
        struct hs_bundle bundle;
        hs_schedule_bundle(labour->schedule, batch.first_unit + i, &bundle);
        ok = !bundle.task_count || hs_kernel_run(labour->kernel, &bundle, &listener, error);
    }
    labour->gauges[HS_COMPUTE_SECONDS] += hs_now() - other_seconds(labour) - start;
    return ok;
}

bool hs_labour_rest(struct hs_labour *labour, struct hs_error *error)
{
    const double start = hs_now();
    hs_world_nap();
    labour->gauges[HS_WAIT_SECONDS] += hs_now() - start;
    return attend(labour, error);
}

bool hs_labour_end(struct hs_labour *labour, bool ok, struct hs_error *error)
{
    struct hs_error later;
    if (!hs_writer_flush(labour->writer, &later) && (ok || error->status == HS_STOPPED)) {
        *error = later;
        ok = false;
    }
    const struct hs_write_costs costs = hs_writer_costs(labour->writer);
    labour->gauges[HS_WRITES] = (double)costs.writes;
    labour->gauges[HS_WRITE_SECONDS] = costs.write_seconds;
    labour->gauges[HS_SYNC_SECONDS] = costs.sync_seconds;
    labour->gauges[HS_BYTES] = (double)costs.bytes;
    return ok;
}
