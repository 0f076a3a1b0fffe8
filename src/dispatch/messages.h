/* What passes between the master, rank 0, and its workers.
 *
 * A worker sends reports, and the master answers each wish for work with a batch, while it has any.
 * When all is done, or anyone stops, the master sends every worker one empty batch, and the worker
 * answers with its last report. Workers never block in sending, so there is no deadlock. */
#ifndef HS_DISPATCH_MESSAGES_H
#define HS_DISPATCH_MESSAGES_H

#include <mpi.h>

#include "dispatch/queue.h"

/* Every number is a total since the start. */
struct hs_report {
    size_t batches_wanted, batches_done, paths;
    double cost;
    bool has_stopped, is_last;
};

/* Takes a message if one has come, and returns its sender; else -1. */
static inline int hs_receive(void *message, int size)
{
    int has_come = 0;
    MPI_Status status;
    /* Open MPI takes in new messages only after a probe has found none. */
    for (int look = 0; look < 2 && !has_come; look++)
        MPI_Iprobe(MPI_ANY_SOURCE, 0, MPI_COMM_WORLD, &has_come, &status);
    if (!has_come)
        return -1;
    MPI_Recv(message, size, MPI_BYTE, status.MPI_SOURCE, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
    return status.MPI_SOURCE;
}

#endif
