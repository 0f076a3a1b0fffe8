#include "store/sharing.h"

#include <limits.h>
#include <stdlib.h>

void hs_share_access(hid_t access)
{
    /* For a shared file pointer, which HDF5 never uses, Open MPI makes files beside ours and a
     * named semaphore. A kill leaves those behind, and a semaphore left taken hangs the next run.
     */
    setenv("OMPI_MCA_sharedfp", "^sm", 0);
    H5Pset_fapl_mpio(access, MPI_COMM_WORLD, MPI_INFO_NULL);
    /* One rank reads the headers for all. */
    H5Pset_all_coll_metadata_ops(access, true);
}

bool hs_all_ready(bool ready, struct hs_error *error)
{
    int rank = 0;
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    int culprit = ready ? INT_MAX : rank;
    MPI_Allreduce(MPI_IN_PLACE, &culprit, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD);
    if (culprit == INT_MAX)
        return true;
    MPI_Bcast(error, sizeof *error, MPI_BYTE, culprit, MPI_COMM_WORLD);
    if (culprit > 0)
        hs_error_prefix(error,
                        "every rank must be able to write the file, but on rank %d: ", culprit);
    return false;
}
