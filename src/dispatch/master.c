#include "dispatch/master.h"

#include <stdlib.h>

#include "base/clock.h"
#include "dispatch/messages.h"
#include "dispatch/world.h"

/* From here on, the ranks that wait while the master syncs its own results cost more than it adds.
 */
enum {
    MANY_RANKS = 64
};

bool hs_master_open(struct hs_master *master, struct hs_error *error)
{
    master->workers_left = master->queue.ranks - 1;
    master->reports = hs_allocate((size_t)master->queue.ranks, sizeof *master->reports, error);
    return master->reports != NULL;
}

void hs_master_close(struct hs_master *master)
{
    free(master->reports);
}

static void send_batch(struct hs_hand_out batch, int rank)
{
    MPI_Send(&batch, sizeof batch, MPI_BYTE, rank, 0, MPI_COMM_WORLD);
}

static void answer(struct hs_master *master, int rank, struct hs_report report)
{
    const struct hs_report before = master->reports[rank];
    master->reports[rank] = report;
    master->cost += report.cost - before.cost;
    master->paths += report.paths - before.paths;
    master->batches_out -= report.batches_done - before.batches_done;
    master->workers_left -= report.is_last;
    master->is_stopping |= report.has_stopped;

    struct hs_hand_out batch;
    if (report.batches_wanted > before.batches_wanted && !master->is_stopping &&
        hs_queue_take(&master->queue, &batch)) {
        send_batch(batch, rank);
        master->batches_out++;
        master->labour->gauges[HS_HAND_OUTS]++;
    }
}

static void serve(struct hs_master *master)
{
    /* At most one round, so that a flood of reports cannot keep a signal waiting. */
    for (int served = 0; served < master->workers_left; served++) {
        const double start = hs_now();
        struct hs_report report;
        const int rank = hs_receive(&report, sizeof report);
        if (rank < 0)
            break;
        answer(master, rank, report);
        master->labour->gauges[HS_HAND_OUT_SECONDS] += hs_now() - start;
    }
    master->tell(master->context, master->cost + master->labour->cost,
                 master->paths + master->labour->paths);
}

static bool attend(void *context, struct hs_error *error)
{
    struct hs_master *master = context;
    serve(master);
    if (master->is_stopping)
        hs_error_set(error, HS_STOPPED, "a worker stopped");
    return !master->is_stopping;
}

bool hs_master_run(struct hs_master *master, struct hs_error *error)
{
    struct hs_labour *labour = master->labour;
    labour->attend = attend;
    labour->context = master;
    bool ok = true;
    while (ok && (master->batches_out || !hs_queue_is_empty(&master->queue))) {
        struct hs_hand_out batch;
        const bool has_work =
            master->queue.ranks < MANY_RANKS && hs_queue_take(&master->queue, &batch);
        ok = has_work ? hs_labour_do(labour, batch, error) : hs_labour_rest(labour, error);
    }
    /* A worker that stopped gives the reason itself. */
    ok = ok || (master->is_stopping && error->status == HS_STOPPED);

    master->is_stopping = true;
    for (int rank = 1; rank < master->queue.ranks; rank++)
        send_batch((struct hs_hand_out){0}, rank);
    ok = hs_labour_end(labour, ok, error);
    for (serve(master); master->workers_left; serve(master))
        hs_world_nap();
    return ok;
}
