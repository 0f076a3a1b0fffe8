#include "dispatch/schedule.h"

#include <stdlib.h>

#include "kernel/cost.h"

enum {
    BUNDLE_VALUES = 1 << 21, /* of results in memory: only traces come near it */
    SAMPLED_CHUNKS = 128,
    SAMPLED_UNITS = 64, /* of each, where some are finished */
};

static size_t ceiling(size_t count, size_t size)
{
    return (count + size - 1) / size;
}

static int by_value(const void *a, const void *b, void *values)
{
    const double first = ((const double *)values)[*(const size_t *)a];
    const double second = ((const double *)values)[*(const size_t *)b];
    return (first > second) - (first < second);
}

/* With reference.step all dt share a fine path and cost much the same. Without, dt sets the cost.
 */
static void order_axes(struct hs_schedule *schedule)
{
    const struct hs_campaign *campaign = schedule->campaign;
    size_t *next = schedule->axis_order;
    if (campaign->refine)
        *next++ = HS_AXIS_DT;
    for (size_t axis = HS_FIRST_PARAMETER_AXIS; axis < campaign->axis_count; axis++)
        *next++ = axis;
    *next++ = HS_AXIS_OMEGA_C;
    *next++ = HS_AXIS_D;
    if (!campaign->refine)
        *next++ = HS_AXIS_DT;
    *next++ = HS_AXIS_EXPOSURE;
    *next = HS_AXIS_SENSOR_NOISE;
}

/* Chunks of at most this many points, as even as they can be without parting a fine path's. */
static void cut(struct hs_schedule *schedule, size_t most)
{
    const struct hs_campaign *campaign = schedule->campaign;
    size_t family = campaign->axes[HS_AXIS_EXPOSURE].count *
                    campaign->axes[HS_AXIS_SENSOR_NOISE].count *
                    (campaign->refine ? 1 : campaign->axes[HS_AXIS_DT].count);
    if (family > most)
        family = 1;
    const size_t families = hs_campaign_point_count(campaign) / family;
    schedule->chunk_size = family * ceiling(families, ceiling(families, most / family));
}

static size_t largest_chunk(const struct hs_campaign *campaign)
{
    const struct hs_block block = {.path_count = HS_LANES};
    const size_t fitting = ceiling(BUNDLE_VALUES, hs_block_size(&campaign->outputs, &block));
    return fitting < HS_MAX_BUNDLE_TASKS ? fitting : HS_MAX_BUNDLE_TASKS;
}

bool hs_schedule_create(struct hs_schedule *schedule, const struct hs_campaign *campaign,
                        struct hs_error *error)
{
    const struct hs_axis *dt = &campaign->axes[HS_AXIS_DT];
    *schedule = (struct hs_schedule){.campaign = campaign};
    schedule->dt_order = hs_allocate(dt->count, sizeof(size_t), error);
    if (!schedule->dt_order)
        return false;
    for (size_t i = 0; i < dt->count; i++)
        schedule->dt_order[i] = i;
    qsort_r(schedule->dt_order, dt->count, sizeof(size_t), by_value, dt->values);
    order_axes(schedule);
    cut(schedule, largest_chunk(campaign));
    return true;
}

void hs_schedule_free(struct hs_schedule *schedule)
{
    free(schedule->dt_order);
    free(schedule->finished.bits);
}

size_t hs_schedule_chunk_count(const struct hs_schedule *schedule)
{
    return ceiling(hs_campaign_point_count(schedule->campaign), schedule->chunk_size);
}

size_t hs_schedule_units_per_chunk(const struct hs_schedule *schedule)
{
    return schedule->campaign->seeds.count * hs_path_rows(schedule->campaign);
}

/* The campaign's own number for the point at this place in the line. */
static size_t point_at(const struct hs_schedule *schedule, size_t place)
{
    const struct hs_campaign *campaign = schedule->campaign;
    size_t positions[HS_MAX_AXES] = {0};
    for (size_t i = campaign->axis_count; i-- > 0;) {
        const size_t axis = schedule->axis_order[i];
        positions[axis] = place % campaign->axes[axis].count;
        place /= campaign->axes[axis].count;
    }
    positions[HS_AXIS_DT] = schedule->dt_order[positions[HS_AXIS_DT]];
    size_t point = 0;
    for (size_t axis = 0; axis < campaign->axis_count; axis++)
        point = point * campaign->axes[axis].count + positions[axis];
    return point;
}

_Static_assert(HS_MAX_BUNDLE_TASKS <= 64, "a set of a unit's tasks is 64 bits");

/* The task at a place in a unit's chunk, or SIZE_MAX beyond the last. */
static size_t task_at(const struct hs_schedule *schedule, size_t unit, size_t place)
{
    const struct hs_campaign *campaign = schedule->campaign;
    const size_t seed = unit / hs_path_rows(campaign) % campaign->seeds.count;
    place += unit / hs_schedule_units_per_chunk(schedule) * schedule->chunk_size;
    if (place >= hs_campaign_point_count(campaign))
        return SIZE_MAX;
    return point_at(schedule, place) * campaign->seeds.count + seed;
}

uint64_t hs_schedule_finished_tasks(const struct hs_schedule *schedule, size_t unit)
{
    const size_t row = unit % hs_path_rows(schedule->campaign);
    uint64_t unfinished = 0;
    for (size_t place = 0; place < schedule->chunk_size; place++) {
        const size_t task = task_at(schedule, unit, place);
        if (task != SIZE_MAX && !hs_is_finished(&schedule->finished, task, row))
            unfinished |= UINT64_C(1) << place;
    }
    return ~unfinished;
}

void hs_schedule_bundle_without(const struct hs_schedule *schedule, size_t unit, uint64_t finished,
                                struct hs_bundle *bundle)
{
    const struct hs_campaign *campaign = schedule->campaign;
    bundle->first_path = unit % hs_path_rows(campaign) * HS_LANES;
    bundle->path_count = campaign->paths - bundle->first_path;
    if (bundle->path_count > HS_LANES)
        bundle->path_count = HS_LANES;
    bundle->task_count = 0;
    for (size_t place = 0; place < schedule->chunk_size; place++) {
        const size_t task = finished >> place & 1 ? SIZE_MAX : task_at(schedule, unit, place);
        if (task == SIZE_MAX)
            continue;
        bundle->numbers[bundle->task_count] = task;
        bundle->tasks[bundle->task_count++] = hs_campaign_task(campaign, task);
    }
}

void hs_schedule_bundle(const struct hs_schedule *schedule, size_t unit, struct hs_bundle *bundle)
{
    hs_schedule_bundle_without(schedule, unit, hs_schedule_finished_tasks(schedule, unit), bundle);
}

struct weight {
    double cost, rows;
};

static void weigh(const struct hs_schedule *schedule, size_t unit, uint64_t finished,
                  struct weight *sum)
{
    struct hs_bundle bundle;
    hs_schedule_bundle_without(schedule, unit, finished, &bundle);
    sum->cost += bundle.task_count ? hs_bundle_cost(&schedule->campaign->outputs, &bundle) : 0;
    sum->rows += (double)bundle.task_count;
}

static struct weight whole_unit(const struct hs_schedule *schedule, size_t chunk)
{
    struct weight unit = {0};
    weigh(schedule, chunk * hs_schedule_units_per_chunk(schedule), 0, &unit);
    return unit;
}

double hs_schedule_unit_cost(const struct hs_schedule *schedule, size_t chunk)
{
    return whole_unit(schedule, chunk).cost;
}

/* The middle of the i-th of `samples` equal parts of `count` things. */
static size_t sampled(size_t i, size_t samples, size_t count)
{
    return (2 * i + 1) * count / (2 * samples);
}

double hs_schedule_cost(const struct hs_schedule *schedule)
{
    const size_t chunks = hs_schedule_chunk_count(schedule);
    const size_t units = hs_schedule_units_per_chunk(schedule);
    const size_t chunk_samples = chunks < SAMPLED_CHUNKS ? chunks : SAMPLED_CHUNKS;
    const size_t most = schedule->finished.bits ? SAMPLED_UNITS : 1;
    const size_t unit_samples = units < most ? units : most;
    struct weight sum = {0};
    for (size_t i = 0; i < chunk_samples; i++)
        for (size_t j = 0; j < unit_samples; j++) {
            const size_t unit =
                sampled(i, chunk_samples, chunks) * units + sampled(j, unit_samples, units);
            weigh(schedule, unit, hs_schedule_finished_tasks(schedule, unit), &sum);
        }
    /* What little a stopped run has left is at the end of the line. */
    if (sum.rows == 0)
        sum = whole_unit(schedule, chunks - 1);
    const size_t rows =
        hs_campaign_task_count(schedule->campaign) * hs_path_rows(schedule->campaign);
    return sum.cost / sum.rows * (double)(rows - hs_finished_row_count(&schedule->finished));
}

void hs_schedule_fit(struct hs_schedule *schedule, int ranks, double cost_limit)
{
    size_t best_size = 1;
    double best_time = INFINITY;
    for (size_t most = largest_chunk(schedule->campaign); most > 0; most /= 2) {
        cut(schedule, most);
        const double longest = hs_schedule_unit_cost(schedule, 0);
        /* Graham's bound for handing out work on demand. */
        const double time = (hs_schedule_cost(schedule) + (ranks - 1) * longest) / ranks;
        if (time < best_time && longest <= cost_limit) {
            best_time = time;
            best_size = schedule->chunk_size;
        }
    }
    schedule->chunk_size = best_size;
}
