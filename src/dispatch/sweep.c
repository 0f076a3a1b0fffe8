#include "dispatch/sweep.h"

#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "dispatch/calibrate.h"
#include "dispatch/master.h"
#include "dispatch/stop.h"
#include "dispatch/worker.h"
#include "kernel/cost.h"
#include "store/fill.h"

static const double BUNDLE_SHARE = 0.05; /* of the time limit, at most */
static const double SHOW_GAP = 0.1;

/* What rank 0 tells the others. */
struct orders {
    bool is_complete;
    size_t text_size, chunk_size, finished_paths;
};

struct run {
    struct hs_sweep *sweep;
    const struct hs_world *world;
    struct orders orders;
    char *text;
    struct hs_campaign *copy; /* a worker's campaign */
    struct hs_schedule schedule;
    struct hs_labour labour;
    bool has_called_to_fill;

    /* Rank 0's alone. */
    struct hs_claim claim;
    struct hs_master master;
    double seconds_per_cost, cost, start, next_show, next_report;
};

static bool should_stop(void *context)
{
    struct hs_error unused;
    return !hs_may_go_on(((const struct run *)context)->sweep->deadline, &unused);
}

/* Every rank comes here once: rank 0 with the file to fill if there is one, the others with NULL.
 */
static bool fill_together(void *context, const struct hs_fill *wanted, struct hs_error *error)
{
    struct run *run = context;
    const struct hs_world *world = run->world;
    struct hs_fill fill = wanted ? *wanted : (struct hs_fill){0};
    run->has_called_to_fill = true;
    hs_world_agree(world, true, error); /* the workers sleep here, as they would not below */
    hs_world_share(world, &fill, sizeof fill);
    const struct hs_claim_request request = {
        .path = run->sweep->file.path, .should_stop = should_stop, .context = run};
    const bool ok = hs_fill_share(&fill, world->rank, world->size, &request, error);
    if (!ok && world->rank > 0 && error->status != HS_STOPPED)
        hs_error_prefix(error, "on rank %d, ", world->rank);
    return hs_world_agree(world, ok, error);
}

static void tell(void *context, double cost, size_t paths)
{
    struct run *run = context;
    struct hs_progress *progress = &run->sweep->progress;
    const double now = hs_now();
    progress->done = run->orders.finished_paths + paths;
    if (progress->done < progress->done_before)
        progress->done = progress->done_before;
    progress->seconds = now - run->start;
    progress->share = progress->done == progress->paths ? 1 : fmin(cost / run->cost, 0.999);
    progress->seconds_left = cost > 0 ? progress->seconds * (1 / progress->share - 1) : NAN;
    if (now >= run->next_show) {
        run->next_show = now + SHOW_GAP;
        run->sweep->show(run->sweep->context, progress);
    }
    if (now >= run->next_report) {
        run->next_report = now + 1;
        hs_claim_report(&run->claim, progress->seconds_left);
    }
}

/* The real speed is measured only if, at a hundredth of the usual, it could change the bundles. */
static bool choose_bundles(struct run *run, struct hs_error *error)
{
    const double longest =
        fmin(HS_LONGEST_BUNDLE_SECONDS, BUNDLE_SHARE * (run->sweep->deadline - hs_now()));
    struct hs_speed speed = {HS_USUAL_SECONDS_PER_COST, 0};
    if (100 * speed.seconds_per_cost * hs_schedule_unit_cost(&run->schedule, 0) > longest &&
        run->schedule.chunk_size > 1 &&
        !hs_calibrate(&speed, &run->schedule, run->sweep->isa, 0.01, error))
        return false;
    run->seconds_per_cost = speed.seconds_per_cost;
    hs_schedule_fit(&run->schedule, run->world->size, longest / speed.seconds_per_cost);
    run->orders.chunk_size = run->schedule.chunk_size;
    return true;
}

static bool claim_file(struct run *run, struct hs_error *error)
{
    struct hs_sweep *sweep = run->sweep;
    struct hs_claim_request request = sweep->file;
    request.ranks = run->world->size;
    request.isa = hs_isa_names[hs_isa_resolve(sweep->isa)];
    request.should_stop = should_stop;
    request.fill = fill_together;
    request.context = run;
    const double start = hs_now();
    if (!hs_claim_file(&run->claim, &request, error))
        return false;
    run->labour.gauges[HS_CREATE_SECONDS] = hs_now() - start;
    sweep->progress.done = sweep->progress.done_before = run->claim.done;
    sweep->progress.reused = run->claim.reused;
    run->orders.is_complete = run->claim.done == sweep->progress.paths;
    return true;
}

/* Rank 0 alone. Whatever can refuse the campaign comes before the file is touched. */
static bool prepare(struct run *run, struct hs_error *error)
{
    const struct hs_campaign *campaign = run->sweep->file.campaign;
    struct hs_finished *finished = &run->schedule.finished;
    run->sweep->progress.paths = hs_campaign_task_count(campaign) * campaign->paths;
    run->text = hs_campaign_text(campaign, error);
    if (!run->text || !hs_schedule_create(&run->schedule, campaign, error) ||
        !choose_bundles(run, error) || !claim_file(run, error))
        return false;
    if (run->claim.done && !run->orders.is_complete &&
        !(hs_finished_create(finished, campaign, error) &&
          hs_finished_read(finished, run->sweep->file.path, error)))
        return false;
    run->orders.text_size = strlen(run->text) + 1;
    run->orders.finished_paths = finished->paths;
    run->cost = hs_schedule_cost(&run->schedule);
    run->master = (struct hs_master){
        .labour = &run->labour,
        .queue = hs_queue_start(&run->schedule, run->world->size, run->seconds_per_cost),
        .tell = tell,
        .context = run};
    return hs_master_open(&run->master, error);
}

static bool take_orders(struct run *run, struct hs_error *error)
{
    run->copy = hs_campaign_parse(run->text, "the campaign", error);
    if (!run->copy || !hs_schedule_create(&run->schedule, run->copy, error))
        return false;
    run->schedule.chunk_size = run->orders.chunk_size;
    return !run->orders.finished_paths ||
           hs_finished_create(&run->schedule.finished, run->copy, error);
}

static bool make_kernel(struct run *run, struct hs_error *error)
{
    const struct hs_campaign *campaign = run->schedule.campaign;
    run->labour.kernel =
        hs_kernel_create(&campaign->model, &campaign->outputs, run->sweep->isa, error);
    return run->labour.kernel != NULL;
}

/* Only rank 0 reads the config and the flags, so every rank works from the same bytes. */
static bool brief_workers(struct run *run, struct hs_error *error)
{
    const struct hs_world *world = run->world;
    if (world->rank > 0)
        run->text = hs_allocate(run->orders.text_size, 1, error);
    if (!hs_world_agree(world, run->text != NULL, error))
        return false;
    hs_world_share(world, run->text, run->orders.text_size);
    const bool ok = (world->rank == 0 || take_orders(run, error)) && make_kernel(run, error);
    if (!hs_world_agree(world, ok, error))
        return false;
    if (run->orders.finished_paths)
        hs_world_share(world, run->schedule.finished.bits, run->schedule.finished.size);
    return true;
}

static bool work(struct run *run, struct hs_error *error)
{
    const struct hs_world *world = run->world;
    struct hs_labour *labour = &run->labour;
    labour->writer =
        hs_writer_open(run->sweep->file.path, run->schedule.campaign, world->size > 1, error);
    if (!labour->writer)
        return false;
    run->start = hs_now();
    if (world->rank == 0)
        tell(run, 0, 0);
    bool ok =
        world->rank ? hs_work(labour, world->size, error) : hs_master_run(&run->master, error);
    ok = hs_world_agree(world, ok, error);

    struct hs_error closing;
    if (!hs_world_agree(world, hs_writer_close(labour->writer, &closing), &closing) &&
        (ok || error->status == HS_STOPPED)) {
        *error = closing;
        return false;
    }
    return ok || (error->status == HS_STOPPED && run->sweep->progress.share == 1);
}

bool hs_sweep_run(struct hs_sweep *sweep, const struct hs_world *world, struct hs_error *error)
{
    struct run run = {.sweep = sweep, .world = world};
    run.labour = (struct hs_labour){.schedule = &run.schedule, .deadline = sweep->deadline};
    bool ok = world->rank > 0 || prepare(&run, error);
    struct hs_error unused; /* rank 0 has heard of it */
    if (!run.has_called_to_fill)
        fill_together(&run, NULL, &unused);
    ok = hs_world_agree(world, ok, error);
    if (ok) {
        hs_world_share(world, &run.orders, sizeof run.orders);
        ok = run.orders.is_complete || (brief_workers(&run, error) && work(&run, error));
    }
    memcpy(sweep->gauges, run.labour.gauges, sizeof sweep->gauges);
    hs_world_sum(world, sweep->gauges, HS_GAUGE_COUNT);

    hs_claim_release(&run.claim);
    hs_master_close(&run.master);
    hs_kernel_free(run.labour.kernel);
    hs_schedule_free(&run.schedule);
    hs_campaign_free(run.copy);
    free(run.text);
    return ok;
}
