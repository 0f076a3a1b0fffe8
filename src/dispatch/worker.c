#include "dispatch/worker.h"

#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "base/text.h"
#include "dispatch/messages.h"

/* The next batch is asked for this long before it is needed: early enough to hide the master's
 * delay, and late enough that no rank hoards a long unit while another has none. */
static const double LEAD_SECONDS = 0.02;

enum {
    RECORD_BYTES = 256 << 10, /* are sent without waiting for the next report */
    MOST_UNSENT = 8,
};

struct order {
    struct hs_hand_out batch; /* of no units, if there is none */
    bool has_notes;
    uint64_t notes[HS_MAX_NOTES];
};

struct worker {
    struct hs_team *team;
    double last_heard; /* by the team's watch */

    struct hs_report report;
    bool has_news, has_ended;
    double next_report;
    char *records;
    size_t used, capacity;

    struct order orders[2]; /* the batch under way and the next, by turns */
    size_t batches_begun;
    double batch_start, cost_before, batch_cost;
};

static void send_report(struct worker *worker, struct hs_bytes body)
{
    struct hs_team *team = worker->team;
    worker->report.totals = team->totals;
    memcpy(worker->report.gauges, team->gauges, sizeof team->gauges);
    hs_mail_send(&team->mail, 0, (struct hs_bytes){&worker->report, sizeof worker->report}, body);
    worker->has_news = false;
    worker->next_report = hs_now() + hs_report_gap(team->world->size);
}

static void send_records(struct worker *worker)
{
    send_report(worker, (struct hs_bytes){worker->records, worker->used});
    worker->used = 0;
}

/* NULL if none has come. */
static const struct hs_order *receive_order(struct worker *worker, struct hs_bytes *body)
{
    struct hs_bytes message;
    if (hs_mail_receive(&worker->team->mail, &message) < 0)
        return NULL;
    worker->last_heard = worker->team->watch;
    const struct hs_order *order = message.start;
    *body = (struct hs_bytes){order + 1, message.size - sizeof *order};
    return order;
}

/* The master has more to do than to answer. Rank 1 gives up first, so that only one complains. */
static bool master_answers(struct worker *worker, struct hs_error *error)
{
    struct hs_team *team = worker->team;
    const double limit = 3 * team->stall_limit;
    if (team->watch - worker->last_heard <= limit + (team->world->rank > 1 ? 5 : 0))
        return true;
    team->world->is_broken = true;
    hs_error_set(error, HS_STOPPED, "rank 0 on %s has not answered for %s",
                 hs_world_host(team->world, 0), hs_format_duration(limit).text);
    return false;
}

static void ask_for_work(struct worker *worker)
{
    worker->has_news |= worker->report.batches_wanted == worker->batches_begun;
    worker->report.batches_wanted = worker->batches_begun + 1;
}

static bool exchange(void *role, struct hs_error *error)
{
    struct worker *worker = role;
    const double done = worker->team->totals.cost - worker->cost_before;
    if ((hs_now() - worker->batch_start) * (worker->batch_cost - done) < LEAD_SECONDS * done)
        ask_for_work(worker);
    const size_t unsent = hs_mail_unsent(&worker->team->mail);
    if (worker->has_news || (unsent == 0 && hs_now() > worker->next_report))
        send_records(worker);

    struct hs_bytes notes;
    const struct hs_order *order = NULL;
    while (!worker->has_ended && (order = receive_order(worker, &notes))) {
        struct order *next = &worker->orders[worker->batches_begun % 2];
        worker->has_ended = order->kind == HS_END;
        if (order->kind == HS_BATCH) {
            next->batch = order->batch;
            next->has_notes = notes.size > 0;
            memcpy(next->notes, notes.start, notes.size);
        }
    }
    if (worker->has_ended)
        hs_error_set(error, HS_STOPPED, "the stage has ended");
    return !worker->has_ended && master_answers(worker, error);
}

static bool keep_record(void *role, struct hs_bytes head, struct hs_bytes body,
                        struct hs_error *error)
{
    struct worker *worker = role;
    const size_t size = head.size + body.size;
    if (worker->used && worker->used + size > worker->capacity)
        send_records(worker);
    if (size > worker->capacity) {
        free(worker->records);
        const size_t capacity = size > RECORD_BYTES ? size : RECORD_BYTES;
        worker->records = hs_allocate(capacity, 1, error);
        worker->capacity = worker->records ? capacity : 0;
        if (!worker->records)
            return false;
    }
    memcpy(worker->records + worker->used, head.start, head.size);
    if (body.size)
        memcpy(worker->records + worker->used + head.size, body.start, body.size);
    worker->used += size;
    while (hs_mail_unsent(&worker->team->mail) > MOST_UNSENT)
        if (!hs_team_wait(worker->team, error))
            return false;
    return true;
}

static bool do_batch(struct worker *worker, struct order *order, struct hs_error *error)
{
    const struct hs_stage *stage = worker->team->stage;
    const struct hs_hand_out batch = order->batch;
    order->batch.unit_count = 0;
    worker->batches_begun++;
    worker->batch_start = hs_now();
    worker->cost_before = worker->team->totals.cost;
    worker->batch_cost = batch.cost;
    if (!stage->work(stage->context, batch, order->has_notes ? order->notes : NULL, error))
        return false;
    worker->report.batches_done++;
    worker->has_news |= worker->orders[worker->batches_begun % 2].batch.unit_count == 0;
    return true;
}

static void run_stage(struct worker *worker, const struct hs_stage *stage, struct hs_error *error)
{
    struct hs_team *team = worker->team;
    team->stage = stage;
    worker->has_ended = false;
    worker->batches_begun = worker->orders[0].batch.unit_count = 0;
    worker->orders[1].batch.unit_count = 0;
    for (bool ok = true; ok;) {
        struct order *next = &worker->orders[worker->batches_begun % 2];
        if (!next->batch.unit_count) {
            ask_for_work(worker);
            if (!exchange(worker, error))
                break;
        }
        ok = next->batch.unit_count ? do_batch(worker, next, error) : hs_team_wait(team, error);
    }
    const bool ok = hs_team_finish(team, worker->has_ended && error->status == HS_STOPPED, error);
    if (!ok)
        send_records(worker);
    worker->report.is_last = true;
    worker->report.has_failed = !ok;
    if (ok)
        send_records(worker);
    else
        send_report(worker, (struct hs_bytes){error, sizeof *error});
}

static void begin(struct worker *worker, struct hs_order order, hs_step_function *take_step,
                  void *context, struct hs_error *error)
{
    worker->team->totals = (struct hs_totals){0};
    worker->report = (struct hs_report){.stage = order.stage};
    if (order.step.kind == HS_ROLL_CALL) {
        worker->report.is_last = true;
        send_records(worker);
        return;
    }
    const struct hs_stage *stage = take_step(context, order.step);
    if (stage)
        run_stage(worker, stage, error);
}

bool hs_worker_serve(struct hs_team *team, hs_step_function *take_step, void *context,
                     struct hs_error *error)
{
    struct worker worker = {.team = team, .last_heard = hs_team_listen(team)};
    team->role = &worker;
    team->exchange = exchange;
    team->send = keep_record;
    while (!team->world->is_broken) {
        struct hs_bytes unused;
        hs_team_listen(team);
        hs_mail_unsent(&team->mail);
        const struct hs_order *order = receive_order(&worker, &unused);
        if (order && order->kind == HS_LEAVE)
            break;
        if (order && order->kind == HS_BEGIN)
            begin(&worker, *order, take_step, context, error);
        else if (!order && master_answers(&worker, error))
            hs_world_nap();
    }
    team->role = NULL;
    hs_mail_unsent(&team->mail);
    hs_mail_close(&team->mail);
    free(worker.records);
    return !team->world->is_broken;
}
