#include "dispatch/world.h"

#include <mpi.h>
#include <time.h>

#include "dispatch/launcher.h"

bool hs_world_join(struct hs_world *world, struct hs_error *error)
{
    const struct hs_launcher launcher = hs_launcher_detect();
    *world = (struct hs_world){.size = 1, .has_mpi = launcher.speaks_mpi};
    if (world->has_mpi) {
        MPI_Init(NULL, NULL);
        MPI_Comm_rank(MPI_COMM_WORLD, &world->rank);
        MPI_Comm_size(MPI_COMM_WORLD, &world->size);
    }
    if (world->size > 1 || launcher.copies == 1)
        return true;
    world->rank = launcher.rank;
    return HS_REFUSE(error,
                     "the launcher started %d separate copies, each a world of one rank. Start "
                     "them with 'srun --mpi=pmix', or with the mpirun of the MPI that heatsweep "
                     "was built with",
                     launcher.copies);
}

void hs_world_leave(struct hs_world *world)
{
    if (world->has_mpi)
        MPI_Finalize();
    world->has_mpi = false;
}

void hs_world_nap(void)
{
    nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL);
}

bool hs_world_agree(const struct hs_world *world, bool ok, struct hs_error *error)
{
    if (world->size == 1)
        return ok;
    struct {
        int gravity, rank;
    } worst = {ok ? 0 : 1 + (error->status != HS_STOPPED), world->rank};
    MPI_Request request;
    MPI_Iallreduce(MPI_IN_PLACE, &worst, 1, MPI_2INT, MPI_MAXLOC, MPI_COMM_WORLD, &request);
    for (int done = 0; MPI_Request_get_status(request, &done, MPI_STATUS_IGNORE), !done;)
        hs_world_nap();
    MPI_Wait(&request, MPI_STATUS_IGNORE);
    if (worst.gravity > 0)
        MPI_Bcast(error, sizeof *error, MPI_BYTE, worst.rank, MPI_COMM_WORLD);
    return ok && worst.gravity == 0;
}

void hs_world_share(const struct hs_world *world, void *data, size_t size)
{
    if (world->size > 1)
        MPI_Bcast(data, (int)size, MPI_BYTE, 0, MPI_COMM_WORLD);
}

void hs_world_sum(const struct hs_world *world, double *values, int count)
{
    if (world->size > 1)
        MPI_Reduce(world->rank ? values : MPI_IN_PLACE, values, count, MPI_DOUBLE, MPI_SUM, 0,
                   MPI_COMM_WORLD);
}
