#include "dispatch/speed.h"

#include "base/clock.h"
#include "dispatch/stop.h"
#include "kernel/cost.h"

enum {
    TRIALS = 5,
    WEIGHED_CHUNKS = 256,
};

struct trial {
    double cost, cost_limit, deadline;
};

static bool go_on(void *context, double cost, struct hs_error *error)
{
    struct trial *trial = context;
    trial->cost += cost;
    return hs_may_go_on(trial->cost < trial->cost_limit ? trial->deadline : 0, error);
}

static bool discard(void *context, const struct hs_block *block, struct hs_error *error)
{
    (void)context, (void)block, (void)error;
    return true;
}

/* Runs a chunk's units, round and round, until the trial is over. */
static bool try_chunk(struct hs_kernel *kernel, const struct hs_schedule *schedule, size_t chunk,
                      struct trial *trial, struct hs_error *error)
{
    const struct hs_listener listener = {.context = trial, .take = discard, .go_on = go_on};
    const size_t units = hs_schedule_units_per_chunk(schedule);
    struct hs_bundle bundle;
    size_t unit = 0;
    do
        hs_schedule_bundle(schedule, chunk * units + unit++ % units, &bundle);
    while (hs_kernel_run(kernel, &bundle, &listener, error));
    return error->status == HS_STOPPED && hs_may_go_on(INFINITY, error);
}

/* The chunk by which this share of the cost is spent: trials go where the time will. */
static size_t chunk_at(const struct hs_schedule *schedule, double share)
{
    const size_t chunks = hs_schedule_chunk_count(schedule);
    const size_t samples = chunks < WEIGHED_CHUNKS ? chunks : WEIGHED_CHUNKS;
    double totals[WEIGHED_CHUNKS + 1] = {0};
    for (size_t i = 0; i < samples; i++)
        totals[i + 1] = totals[i] + hs_schedule_unit_cost(schedule, i * chunks / samples);
    for (size_t i = 0; i < samples; i++)
        if (totals[i + 1] >= share * totals[samples])
            return i * chunks / samples;
    return 0;
}

bool hs_measure_speed(struct hs_speed *speed, const struct hs_schedule *schedule, enum hs_isa isa,
                      double seconds, struct hs_error *error)
{
    const struct hs_campaign *campaign = schedule->campaign;
    struct hs_kernel *kernel = hs_kernel_create(&campaign->model, &campaign->outputs, isa, error);
    const double set_up_cost = (double)(schedule->chunk_size * HS_TASK_COST) +
                               fmin(HS_LANES, (double)campaign->paths) * HS_STREAM_COST;
    *speed = (struct hs_speed){0, INFINITY};
    bool ok = kernel != NULL;
    for (int i = 0; ok && i < TRIALS; i++) {
        const size_t chunk = chunk_at(schedule, (i + 0.5) / TRIALS);
        const double start = hs_now();
        struct trial cold = {0, set_up_cost, start + 10 * seconds};
        ok = try_chunk(kernel, schedule, chunk, &cold, error);

        const double warm_start = hs_now();
        struct trial warm = {0, INFINITY, warm_start + seconds / TRIALS};
        ok = ok && try_chunk(kernel, schedule, chunk, &warm, error);
        const double rate = (hs_now() - warm_start) / fmax(warm.cost, 1);
        speed->seconds_per_cost += rate / TRIALS;
        speed->seconds_per_chunk =
            fmin(speed->seconds_per_chunk, fmax(0, warm_start - start - rate * cold.cost));
    }
    hs_kernel_free(kernel);
    return ok;
}
