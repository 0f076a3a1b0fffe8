#include "dispatch/master.h"

#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "base/text.h"
#include "dispatch/messages.h"
#include "dispatch/stop.h"

enum {
    /* From here on, the ranks that wait while the master syncs cost more than it adds. */
    MANY_RANKS = 64,
    HELD_BATCHES = 2, /* the one under way, and the next */
    NAMED_STALLS = 20,
};

static const double SHOW_GAP = 0.1;

struct worker {
    struct hs_report report; /* its latest */
    double last_heard;       /* by the team's watch */
    bool is_stalled;
    size_t sent, settled; /* batches of this stage; the second are done, or were taken back */
    struct hs_hand_out held[HELD_BATCHES];
};

struct hs_master {
    struct hs_team *team;
    struct hs_viewer viewer;
    int ranks;
    size_t stalls;
    double next_heartbeat;

    size_t stage;
    struct hs_progress *progress;
    double start, next_show;
    struct hs_totals totals; /* the workers' */
    int workers_left;        /* that are not stalled, and have not sent their last report */
    size_t batches_out;
    bool is_ending, has_failed;
    struct hs_error failure;
    size_t returned_count;
    struct hs_hand_out *returned; /* taken back from stalled workers */
    uint64_t notes[HS_MAX_NOTES], own_notes[HS_MAX_NOTES];
    struct worker workers[]; /* by rank */
};

static void send_order(struct hs_master *master, int rank, struct hs_order order,
                       struct hs_bytes body)
{
    order.stage = master->stage;
    hs_mail_send(&master->team->mail, rank, (struct hs_bytes){&order, sizeof order}, body);
}

static void tell_all(struct hs_master *master, struct hs_order order)
{
    for (int rank = 1; rank < master->ranks; rank++)
        if (order.kind != HS_HEARTBEAT || !master->workers[rank].is_stalled)
            send_order(master, rank, order, (struct hs_bytes){0});
}

void hs_master_show_life(struct hs_master *master)
{
    if (hs_now() >= master->next_heartbeat) {
        master->next_heartbeat = hs_now() + master->team->stall_limit / 3;
        tell_all(master, (struct hs_order){.kind = HS_HEARTBEAT});
    }
    hs_mail_unsent(&master->team->mail);
}

static bool take_batch(struct hs_master *master, struct hs_hand_out *batch)
{
    const struct hs_stage *stage = master->team->stage;
    if (master->returned_count == 0)
        return stage->next && stage->next(stage->context, batch);
    *batch = master->returned[--master->returned_count];
    return true;
}

static bool annotate(const struct hs_stage *stage, struct hs_hand_out batch, uint64_t *notes)
{
    return stage->annotate && stage->annotate(stage->context, batch, notes);
}

static void offer_work(struct hs_master *master, int rank)
{
    struct worker *worker = &master->workers[rank];
    struct hs_hand_out batch;
    if (worker->report.batches_wanted <= worker->sent || worker->is_stalled || master->is_ending ||
        master->has_failed || !take_batch(master, &batch))
        return;
    const size_t notes = annotate(master->team->stage, batch, master->notes) ? batch.unit_count : 0;
    send_order(master, rank, (struct hs_order){.kind = HS_BATCH, .batch = batch},
               (struct hs_bytes){master->notes, notes * sizeof *master->notes});
    worker->held[worker->sent++ % HELD_BATCHES] = batch;
    master->batches_out++;
    master->team->gauges[HS_HAND_OUTS]++;
}

static void note_failure(struct hs_master *master, const struct hs_error *cause)
{
    master->has_failed = !hs_keep_gravest(!master->has_failed, &master->failure, cause);
}

static void take_body(struct hs_master *master, int rank, struct hs_bytes body)
{
    const struct hs_stage *stage = master->team->stage;
    struct hs_error error;
    if (master->workers[rank].report.has_failed) {
        memcpy(&error, body.start, sizeof error);
        if (error.status != HS_STOPPED)
            hs_error_prefix(&error, "on rank %d, ", rank);
        note_failure(master, &error);
    } else if (body.size && !stage->receive(stage->context, body, &error)) {
        note_failure(master, &error);
    }
}

static void add_totals(struct hs_totals *sum, struct hs_totals more, struct hs_totals less)
{
    sum->cost += more.cost - less.cost;
    sum->paths += more.paths - less.paths;
    sum->reused += more.reused - less.reused;
    sum->damaged += more.damaged - less.damaged;
}

static void take_report(struct hs_master *master, int rank, struct hs_bytes message)
{
    struct worker *worker = &master->workers[rank];
    const struct hs_report *report = message.start;
    worker->last_heard = master->team->watch;
    if (worker->is_stalled && master->stalls <= NAMED_STALLS)
        master->team->warn("rank %d answers again", rank);
    master->workers_left += worker->is_stalled;
    worker->is_stalled = false;
    if (report->stage != master->stage)
        return;

    const double start = hs_now();
    add_totals(&master->totals, report->totals, worker->report.totals);
    worker->report = *report;
    for (; worker->settled < report->batches_done; worker->settled++)
        master->batches_out--;
    master->workers_left -= report->is_last;
    offer_work(master, rank);
    master->team->gauges[HS_HAND_OUT_SECONDS] += hs_now() - start;
    take_body(master, rank, (struct hs_bytes){report + 1, message.size - sizeof *report});
}

static void give_up_on(struct hs_master *master, int rank, double seconds)
{
    struct worker *worker = &master->workers[rank];
    if (++master->stalls <= NAMED_STALLS)
        master->team->warn("rank %d on %s has not answered for %s; its work goes to the others",
                           rank, hs_world_host(master->team->world, rank),
                           hs_format_duration(seconds).text);
    worker->is_stalled = true;
    master->workers_left--;
    for (; worker->settled < worker->sent; worker->settled++, master->batches_out--)
        master->returned[master->returned_count++] = worker->held[worker->settled % HELD_BATCHES];
}

static void find_stalls(struct hs_master *master)
{
    const struct hs_team *team = master->team;
    struct hs_error stop;
    double limit = fmax(team->stall_limit, 4 * hs_report_gap(master->ranks));
    if (master->is_ending && !hs_may_go_on(team->deadline, &stop))
        limit = fmin(limit, HS_STOP_GRACE_SECONDS / 2.0);
    for (int rank = 1; rank < master->ranks; rank++) {
        const struct worker *worker = &master->workers[rank];
        if (!worker->is_stalled && !worker->report.is_last &&
            team->watch - worker->last_heard > limit)
            give_up_on(master, rank, limit);
    }
    for (int rank = 1; master->returned_count && rank < master->ranks; rank++)
        offer_work(master, rank);
}

struct hs_totals hs_master_totals(const struct hs_master *master)
{
    struct hs_totals totals = master->totals;
    add_totals(&totals, master->team->totals, (struct hs_totals){0});
    return totals;
}

static void update_progress(struct hs_master *master)
{
    struct hs_progress *progress = master->progress;
    const struct hs_totals totals = hs_master_totals(master);
    const size_t done = progress->done_before + totals.paths;
    progress->done = done < progress->paths ? done : progress->paths;
    progress->seconds = hs_now() - master->start;
    progress->share = fmin(totals.cost / progress->cost, 0.999);
    progress->seconds_left = totals.cost > 0 ? progress->seconds * (1 / progress->share - 1) : NAN;
}

static void serve(struct hs_master *master)
{
    const bool has_workers = master->ranks > 1 && !master->team->stage->is_master_only;
    /* At most two rounds, so that a flood of reports cannot keep a signal waiting. */
    for (int served = 0; has_workers && served < 2 * master->ranks; served++) {
        struct hs_bytes message;
        const int rank = hs_mail_receive(&master->team->mail, &message);
        if (rank < 0)
            break;
        take_report(master, rank, message);
    }
    hs_master_show_life(master);
    if (hs_now() < master->next_show)
        return;
    master->next_show = hs_now() + SHOW_GAP;
    if (has_workers)
        find_stalls(master);
    if (master->progress) {
        update_progress(master);
        master->viewer.show(master->viewer.context, master->progress);
    }
}

static bool exchange(void *role, struct hs_error *error)
{
    struct hs_master *master = role;
    serve(master);
    if (master->has_failed)
        *error = master->failure;
    return !master->has_failed;
}

struct hs_master *hs_master_open(struct hs_team *team, struct hs_viewer viewer,
                                 struct hs_error *error)
{
    const size_t ranks = (size_t)team->world->size;
    const size_t rank_size = sizeof(struct worker) + HELD_BATCHES * sizeof(struct hs_hand_out);
    struct hs_master *master = hs_allocate(1, sizeof *master + ranks * rank_size, error);
    if (!master)
        return NULL;
    master->team = team;
    master->viewer = viewer;
    master->ranks = team->world->size;
    master->returned = (struct hs_hand_out *)&master->workers[ranks];
    master->next_heartbeat = hs_now() + team->stall_limit / 3;
    team->role = master;
    team->exchange = exchange;
    return master;
}

static void begin_stage(struct hs_master *master, struct hs_step step, const struct hs_stage *stage)
{
    struct hs_team *team = master->team;
    team->stage = stage;
    team->totals = master->totals = (struct hs_totals){0};
    master->stage++;
    master->start = hs_now();
    master->next_show = master->start + SHOW_GAP;
    master->is_ending = master->has_failed = false;
    master->batches_out = master->returned_count = 0;
    master->workers_left = 0;
    if (stage->is_master_only)
        return;
    const double now = hs_team_listen(team);
    for (struct worker *worker = master->workers + 1; worker < master->workers + master->ranks;
         worker++) {
        worker->report.batches_wanted = worker->sent = worker->settled = 0;
        worker->report.totals = (struct hs_totals){0};
        worker->report.is_last = false;
        worker->last_heard = now;
        master->workers_left += !worker->is_stalled;
    }
    tell_all(master, (struct hs_order){.kind = HS_BEGIN, .step = step});
}

static bool work(struct hs_master *master, struct hs_error *error)
{
    struct hs_team *team = master->team;
    const struct hs_stage *stage = team->stage;
    for (bool ok = true; ok;) {
        struct hs_hand_out batch;
        if (!take_batch(master, &batch)) {
            if (master->batches_out == 0)
                return true;
            ok = hs_team_wait(team, error);
        } else if (master->workers_left + 1 >= MANY_RANKS) {
            master->returned[master->returned_count++] = batch;
            ok = hs_team_wait(team, error);
        } else {
            const bool has_notes = annotate(stage, batch, master->own_notes);
            ok = stage->work(stage->context, batch, has_notes ? master->own_notes : NULL, error) &&
                 hs_team_poll(team, error);
        }
    }
    return false;
}

static void await_last_reports(struct hs_master *master)
{
    for (serve(master); master->workers_left > 0; serve(master)) {
        hs_world_nap();
        hs_team_listen(master->team);
    }
}

/* The master finishes twice: alongside the workers, and again for what they have sent meanwhile. */
static bool end_stage(struct hs_master *master, bool ok, struct hs_error *error)
{
    master->is_ending = true;
    if (!master->team->stage->is_master_only)
        tell_all(master, (struct hs_order){.kind = HS_END});
    ok = hs_team_finish(master->team, ok, error);
    await_last_reports(master);
    if (master->has_failed)
        ok = hs_keep_gravest(ok, error, &master->failure);
    return hs_team_finish(master->team, ok, error);
}

bool hs_master_run(struct hs_master *master, struct hs_step step, const struct hs_stage *stage,
                   struct hs_progress *progress, struct hs_error *error)
{
    begin_stage(master, step, stage);
    master->progress = progress;
    update_progress(master);
    progress->seconds = 0;
    master->viewer.show(master->viewer.context, progress);
    const bool ok = end_stage(master, work(master, error), error);
    update_progress(master);
    master->progress = NULL;
    return ok;
}

static bool all_answer(const struct hs_master *master)
{
    for (int rank = 1; rank < master->ranks; rank++)
        if (master->workers[rank].is_stalled)
            return false;
    return true;
}

bool hs_master_call(struct hs_master *master, struct hs_step step)
{
    static const struct hs_stage no_work = {0};
    begin_stage(master, (struct hs_step){.kind = HS_ROLL_CALL}, &no_work);
    master->is_ending = true;
    await_last_reports(master);
    if (!all_answer(master))
        return false;
    tell_all(master, (struct hs_order){.kind = HS_BEGIN, .step = step});
    return true;
}

size_t hs_master_stalls(const struct hs_master *master)
{
    return master->stalls;
}

void hs_master_close(struct hs_master *master)
{
    if (!master)
        return;
    struct hs_team *team = master->team;
    tell_all(master, (struct hs_order){.kind = HS_LEAVE});
    const double start = hs_team_listen(team);
    team->world->is_broken |= !all_answer(master);
    while (!team->world->is_broken && hs_mail_unsent(&team->mail)) {
        hs_world_nap();
        team->world->is_broken = hs_team_listen(team) - start > team->stall_limit;
    }
    for (int rank = 1; rank < master->ranks; rank++)
        for (int gauge = 0; gauge < HS_GAUGE_COUNT; gauge++)
            team->gauges[gauge] += master->workers[rank].report.gauges[gauge];
    hs_mail_close(&team->mail);
    free(master);
}
