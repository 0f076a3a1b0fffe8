#include "dispatch/sweep.h"

#include <stdlib.h>

#include "base/clock.h"
#include "dispatch/access.h"
#include "dispatch/compute.h"
#include "dispatch/read_back.h"
#include "dispatch/stop.h"
#include "dispatch/worker.h"

/* Copying first leaves gaps, to be filled by many small writes. Where blocks are computed faster
 * than this, those would cost more than the copies save, so one stage does both. */
static const double QUICK_BLOCK_SECONDS = 1e-3;

enum {
    MOST_ROUNDS = 8
};

/* The kind of a stage's step is its activity. The detail is the file's stamp for reading back, and
 * else true if only the master writes. */
struct run {
    struct hs_sweep *sweep;
    struct hs_team *team;
    struct hs_claim_request request;
    struct hs_computation computation;
    struct hs_access access;
    struct hs_read_back read_back;

    /* The master's alone. */
    struct hs_master *master;
    struct hs_claim claim;
    double next_report;
};

static bool should_stop(void *context)
{
    const struct run *run = context;
    struct hs_error unused;
    if (run->master)
        hs_master_show_life(run->master);
    return !hs_may_go_on(run->team->deadline, &unused);
}

static bool fill(void *context, const struct hs_fill *wanted, struct hs_error *error)
{
    return hs_access_fill(&((struct run *)context)->access, wanted, error);
}

static void show(void *context, const struct hs_progress *progress)
{
    struct run *run = context;
    run->sweep->viewer.show(run->sweep->viewer.context, progress);
    if (hs_now() >= run->next_report && progress->activity != HS_COPYING) {
        run->next_report = hs_now() + 1;
        hs_claim_report(&run->claim, progress->seconds_left);
    }
}

static struct hs_stage *making_stage(struct run *run, struct hs_step step)
{
    if (step.kind == HS_COMPUTING)
        hs_access_close_reuse(&run->access);
    run->computation.writer = run->master || !step.detail ? run->access.writer : NULL;
    run->computation.reuse = run->access.reuse;
    return hs_computation_stage(&run->computation, step.kind);
}

static bool open_read_back(struct run *run, uint64_t stamp, struct hs_error *error)
{
    hs_read_back_close(&run->read_back);
    run->read_back = (struct hs_read_back){.team = run->team,
                                           .path = run->request.path,
                                           .campaign = run->request.campaign,
                                           .stamp = stamp};
    return hs_read_back_open(&run->read_back, error);
}

static const struct hs_stage *follow(void *context, struct hs_step step)
{
    struct run *run = context;
    struct hs_error unused;
    hs_read_back_close(&run->read_back);
    if (step.kind >= HS_FIRST_ACCESS_STEP) {
        hs_access_follow(&run->access, step);
        return NULL;
    }
    if (step.kind != HS_READING_BACK)
        return making_stage(run, step);
    open_read_back(run, step.detail, &unused);
    return &run->read_back.stage;
}

/* Notes what the flags say is done. */
static bool read_flags(struct run *run, struct hs_error *error)
{
    struct hs_finished *finished = &run->computation.schedule.finished;
    free(finished->bits);
    *finished = (struct hs_finished){0};
    struct hs_store *store = hs_store_open(run->request.path, error);
    const bool ok = store && hs_finished_create(finished, run->request.campaign, error) &&
                    hs_finished_read(finished, store, error);
    hs_store_close(store);
    if (ok)
        run->sweep->outcome.done = finished->done;
    return ok;
}

static bool make_blocks(struct run *run, enum hs_activity activity, struct hs_error *error)
{
    struct hs_sweep_outcome *outcome = &run->sweep->outcome;
    const struct hs_schedule *schedule = &run->computation.schedule;
    const struct hs_step step = {(int)activity, run->access.has_one_writer};
    struct hs_stage *stage = making_stage(run, step);
    stage->is_master_only = activity == HS_COPYING && !run->access.is_reuse_open_on_all;
    struct hs_progress progress = {.activity = activity,
                                   .paths = outcome->paths,
                                   .done_before = outcome->done,
                                   .reused = outcome->reused,
                                   .cost = hs_schedule_cost(schedule)};
    const bool ok = hs_master_run(run->master, step, stage, &progress, error);

    const struct hs_totals totals = hs_master_totals(run->master);
    /* A row that was partly done is made whole, so its paths must not count twice. */
    const size_t made =
        (activity == HS_COPYING ? outcome->done : schedule->finished.paths) + totals.paths;
    if (made > outcome->done)
        outcome->done = made < outcome->paths ? made : outcome->paths;
    outcome->reused += totals.reused;
    outcome->computed += totals.paths - totals.reused;
    outcome->seconds += progress.seconds;
    if (totals.damaged)
        run->team->warn("--reuse: %zu paths of the older files are damaged, and were not copied",
                        totals.damaged);
    return ok;
}

static bool should_copy_while_computing(const struct run *run)
{
    const struct hs_schedule *schedule = &run->computation.schedule;
    const struct hs_campaign *campaign = schedule->campaign;
    const size_t blocks = hs_campaign_task_count(campaign) * hs_path_rows(campaign) -
                          hs_finished_row_count(&schedule->finished);
    const double seconds = run->computation.seconds_per_cost * hs_schedule_cost(schedule);
    /* A stop would lose all the work on a draft. */
    const bool has_time =
        !run->claim.is_draft ||
        hs_now() + 2 * QUICK_BLOCK_SECONDS * (double)blocks / run->team->world->size <
            run->team->deadline;
    return seconds < QUICK_BLOCK_SECONDS * (double)blocks && has_time &&
           schedule->finished.done == schedule->finished.paths &&
           (run->access.is_reuse_open_on_all || run->team->world->size == 1);
}

static bool copy(struct run *run, struct hs_error *error)
{
    struct hs_sweep_outcome *outcome = &run->sweep->outcome;
    const bool computes = should_copy_while_computing(run);
    bool ok = make_blocks(run, computes ? HS_COPYING_AND_COMPUTING : HS_COPYING, error);
    hs_access_close_reuse(&run->access);
    if (!ok && run->claim.is_draft)
        return false;
    struct hs_error later;
    if (!hs_claim_commit(&run->claim, &run->request, outcome->reused, &later))
        return hs_keep_gravest(ok, error, &later);
    outcome->file = HS_BEGUN;
    return ok && read_flags(run, error);
}

struct holes {
    size_t paths, damaged;
    bool were_just_written;
};

/* Leaves the schedule with just the rows that are not sound. */
static bool find_holes(struct run *run, struct holes *holes, struct hs_error *error)
{
    struct hs_sweep_outcome *outcome = &run->sweep->outcome;
    struct hs_read_back *read_back = &run->read_back;
    bool ok = open_read_back(run, 0, error);
    struct hs_progress progress = {.activity = HS_READING_BACK,
                                   .paths = outcome->paths,
                                   .cost = (double)read_back->tiling.count};
    ok = ok && hs_master_run(run->master, (struct hs_step){HS_READING_BACK, read_back->stamp},
                             &read_back->stage, &progress, error);
    if (ok) {
        struct hs_finished *finished = &run->computation.schedule.finished;
        const struct hs_finished before = *finished;
        *finished = read_back->finished;
        read_back->finished = before;
        outcome->done = finished->done;
        *holes =
            (struct holes){outcome->paths - finished->done, read_back->damaged,
                           finished->done < outcome->paths &&
                               hs_finished_both_lack(finished, &before, run->request.campaign)};
    }
    hs_read_back_close(read_back);
    return ok;
}

static void warn_of_damage(const struct run *run, struct holes holes)
{
    if (holes.damaged)
        run->team->warn("%zu path%s of %s %s damaged, and will be computed again", holes.damaged,
                        holes.damaged > 1 ? "s" : "", run->request.path,
                        holes.damaged > 1 ? "are" : "is");
}

static bool fail_to_keep(const struct run *run, struct holes holes, struct hs_error *error)
{
    return HS_FAIL(error,
                   "%zu paths of %s do not read back as they were just written; run into a new "
                   "file, on another disk if you can, with --reuse %s",
                   holes.paths, run->request.path, run->request.path);
}

/* A stalled rank leaves holes too: what it had computed, but not yet written. */
static bool compute_until_sound(struct run *run, struct hs_error *error)
{
    const struct hs_sweep_outcome *outcome = &run->sweep->outcome;
    struct holes holes = {0};
    for (int round = 0; round < MOST_ROUNDS; round++) {
        const size_t stalls = hs_master_stalls(run->master);
        if ((outcome->done < outcome->paths && !make_blocks(run, HS_COMPUTING, error)) ||
            !find_holes(run, &holes, error))
            return false;
        if (holes.paths == 0)
            return true;
        if (!holes.were_just_written)
            warn_of_damage(run, holes);
        else if (hs_master_stalls(run->master) > stalls)
            continue;
        else if (!run->access.has_one_writer)
            hs_access_use_one_writer(&run->access, "some paths did not read back as written");
        else
            break;
    }
    return fail_to_keep(run, holes, error);
}

static bool claim_file(struct run *run, struct hs_error *error)
{
    const double start = hs_now();
    if (!hs_claim_file(&run->claim, &run->request, error))
        return false;
    run->team->gauges[HS_CREATE_SECONDS] += hs_now() - start;
    run->sweep->outcome.file = run->claim.is_draft ? HS_NOT_REPLACED : HS_BEGUN;
    run->sweep->outcome.done = run->claim.found;
    return true;
}

/* A complete file is only read, unless it turns out to be damaged. */
static bool claim_if_damaged(struct run *run, struct hs_error *error)
{
    struct holes holes = {0};
    if (!find_holes(run, &holes, error))
        return false;
    if (holes.paths == 0)
        return true;
    warn_of_damage(run, holes);
    run->request.mend = true;
    run->request.reuse_count = 0;
    const bool ok = claim_file(run, error);
    run->sweep->outcome.done = run->computation.schedule.finished.done;
    return ok;
}

static bool lead(struct run *run, struct hs_error *error)
{
    const struct hs_campaign *campaign = run->request.campaign;
    run->sweep->outcome.paths = hs_campaign_task_count(campaign) * campaign->paths;
    if (!claim_file(run, error))
        return false;
    if (!run->claim.lock ? !claim_if_damaged(run, error)
                         : run->claim.found && !read_flags(run, error))
        return false;
    if (!run->claim.lock)
        return true;
    const bool ok = hs_access_open(&run->access, &run->claim, error) &&
                    (!run->access.reuse || copy(run, error)) && compute_until_sound(run, error);
    struct hs_error later;
    return hs_access_close(&run->access, &later) ? ok : hs_keep_gravest(ok, error, &later);
}

bool hs_sweep_run(struct hs_sweep *sweep, struct hs_team *team, struct hs_error *error)
{
    const struct hs_world *world = team->world;
    struct run run = {.sweep = sweep, .team = team, .request = sweep->file};
    bool ok = hs_computation_open(&run.computation, team, sweep->file.campaign, sweep->isa, error);
    if (ok && world->rank == 0)
        run.master = hs_master_open(team, (struct hs_viewer){show, &run}, error);
    ok = ok && hs_world_agree(world, world->rank > 0 || run.master, error);

    run.request.campaign = run.computation.campaign;
    run.request.ranks = world->size;
    run.request.isa = hs_isa_names[hs_isa_resolve(sweep->isa)];
    run.request.should_stop = should_stop;
    run.request.fill = fill;
    run.request.context = &run;
    run.request.warn = team->warn;
    run.access = (struct hs_access){.team = team, .master = run.master, .request = &run.request};
    ok = ok && (run.master ? lead(&run, error) : hs_worker_serve(team, follow, &run, error));

    hs_claim_release(&run.claim);
    hs_master_close(run.master);
    hs_read_back_close(&run.read_back);
    hs_access_close_reuse(&run.access);
    hs_computation_close(&run.computation);
    return ok;
}
