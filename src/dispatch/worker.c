#include "dispatch/worker.h"

#include "base/clock.h"
#include "dispatch/messages.h"
#include "dispatch/world.h"

/* The next batch is asked for this long before it is needed: early enough to hide the master's
 * delay, and late enough that no rank hoards a long unit while another has none. */
static const double LEAD_SECONDS = 0.02;
static const double REPORT_GAP = 2e-3; /* between two reports of mere progress, from any rank */

struct worker {
    struct hs_labour *labour;
    struct hs_report report, in_flight;
    MPI_Request sending;
    bool has_news;
    double next_report, report_gap;

    struct hs_hand_out next;
    size_t batches_begun;
    bool is_dismissed;
    double batch_start, cost_before, batch_cost;
};

// NOLINTBEGIN(*.MPI-Checker): it does not know that MPI_Test completes a request
static void send_news(struct worker *worker)
{
    int is_free = 0;
    if (worker->has_news || hs_now() > worker->next_report)
        MPI_Test(&worker->sending, &is_free, MPI_STATUS_IGNORE);
    if (!is_free)
        return;
    worker->report.cost = worker->labour->cost;
    worker->report.paths = worker->labour->paths;
    worker->in_flight = worker->report;
    MPI_Isend(&worker->in_flight, sizeof worker->in_flight, MPI_BYTE, 0, 0, MPI_COMM_WORLD,
              &worker->sending);
    worker->has_news = false;
    worker->next_report = hs_now() + worker->report_gap;
}

static void exchange(struct worker *worker)
{
    struct hs_hand_out batch;
    send_news(worker);
    while (!worker->is_dismissed && hs_receive(&batch, sizeof batch) >= 0) {
        worker->next = batch;
        worker->is_dismissed = batch.unit_count == 0;
    }
}

static void ask_for_work(struct worker *worker)
{
    worker->has_news |= worker->report.batches_wanted == worker->batches_begun;
    worker->report.batches_wanted = worker->batches_begun + 1;
}

static bool attend(void *context, struct hs_error *error)
{
    struct worker *worker = context;
    const double done = worker->labour->cost - worker->cost_before;
    if ((hs_now() - worker->batch_start) * (worker->batch_cost - done) < LEAD_SECONDS * done)
        ask_for_work(worker);
    exchange(worker);
    if (worker->is_dismissed)
        hs_error_set(error, HS_STOPPED, "dismissed");
    return !worker->is_dismissed;
}

static bool do_next(struct worker *worker, struct hs_error *error)
{
    const struct hs_hand_out batch = worker->next;
    worker->next.unit_count = 0;
    worker->batches_begun++;
    worker->batch_start = hs_now();
    worker->cost_before = worker->labour->cost;
    worker->batch_cost = batch.cost;
    if (!hs_labour_do(worker->labour, batch, error))
        return false;
    worker->report.batches_done++;
    worker->has_news |= worker->next.unit_count == 0;
    return true;
}

static void take_leave(struct worker *worker)
{
    worker->report.has_stopped = worker->has_news = !worker->is_dismissed;
    for (exchange(worker); !worker->is_dismissed; exchange(worker))
        hs_world_nap();
    MPI_Wait(&worker->sending, MPI_STATUS_IGNORE);
    worker->report.is_last = worker->has_news = true;
    send_news(worker);
    MPI_Wait(&worker->sending, MPI_STATUS_IGNORE);
}

bool hs_work(struct hs_labour *labour, int ranks, struct hs_error *error)
{
    struct worker worker = {
        .labour = labour, .sending = MPI_REQUEST_NULL, .report_gap = fmax(0.1, REPORT_GAP * ranks)};
    labour->attend = attend;
    labour->context = &worker;
    bool ok = true;
    while (ok) {
        if (!worker.next.unit_count) {
            ask_for_work(&worker);
            exchange(&worker);
        }
        ok = worker.next.unit_count ? do_next(&worker, error) : hs_labour_rest(labour, error);
    }
    ok = hs_labour_end(labour, worker.is_dismissed && error->status == HS_STOPPED, error);
    take_leave(&worker);
    labour->context = NULL;
    return ok;
}
// NOLINTEND(*.MPI-Checker)
