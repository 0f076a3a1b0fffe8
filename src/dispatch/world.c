#include "dispatch/world.h"

#include <math.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "dispatch/launcher.h"
#include "dispatch/plugin.h"
#include "dispatch/stop.h"

enum {
    SHUTDOWN_SECONDS = 10, /* and one more for each hundred ranks */
};

struct hs_host_name {
    char text[64];
};

static int by_host(const void *first, const void *second, void *names)
{
    const int a = *(const int *)first;
    const int b = *(const int *)second;
    const struct hs_host_name *name = names;
    const int order = strcmp(name[a].text, name[b].text);
    return order ? order : a - b;
}

struct place {
    int host, host_count, is_first;
};

static void number_hosts(const struct hs_world *world, int *order, struct place *places)
{
    for (int rank = 0; rank < world->size; rank++)
        order[rank] = rank;
    qsort_r(order, (size_t)world->size, sizeof *order, by_host, world->names);
    int count = 0;
    for (int i = 0; i < world->size; i++) {
        const bool is_first =
            i == 0 || strcmp(world->names[order[i]].text, world->names[order[i - 1]].text) != 0;
        count += is_first;
        places[order[i]] = (struct place){.host = count - 1, .is_first = is_first};
    }
    for (int rank = 0; rank < world->size; rank++)
        places[rank].host_count = count;
}

static bool find_hosts(struct hs_world *world, struct hs_error *error)
{
    const size_t count = world->rank == 0 ? (size_t)world->size : 1;
    struct hs_host_name own = {""};
    gethostname(own.text, sizeof own.text - 1);
    world->names = hs_allocate(count, sizeof own, error);
    struct place *places = hs_allocate(count, sizeof *places + sizeof(int), error);
    const bool ok = hs_world_agree(world, world->names && places, error);
    if (ok && places) {
        struct place place;
        MPI_Gather(&own, sizeof own, MPI_BYTE, world->names, sizeof own, MPI_BYTE, 0,
                   MPI_COMM_WORLD);
        if (world->rank == 0)
            number_hosts(world, (int *)(places + count), places);
        MPI_Scatter(places, sizeof place, MPI_BYTE, &place, sizeof place, MPI_BYTE, 0,
                    MPI_COMM_WORLD);
        hs_world_share(world, world->names, sizeof own);
        world->host = place.host;
        world->host_count = place.host_count;
        world->is_first_on_host = place.is_first;
    }
    free(places);
    return ok;
}

const char *hs_world_host(const struct hs_world *world, int rank)
{
    return world->names[rank].text;
}

bool hs_world_join(struct hs_world *world, struct hs_error *error)
{
    const struct hs_launcher launcher = hs_launcher_detect();
    *world = (struct hs_world){.size = 1, .has_mpi = launcher.speaks_mpi, .host_count = 1};
    if (world->has_mpi) {
        MPI_Init(NULL, NULL);
        MPI_Comm_rank(MPI_COMM_WORLD, &world->rank);
        MPI_Comm_size(MPI_COMM_WORLD, &world->size);
    }
    if (world->size > 1)
        return find_hosts(world, error);
    if (launcher.copies == 1)
        return true;
    world->rank = launcher.rank;
    return HS_REFUSE(error,
                     "the launcher started %d separate copies, each a world of one rank. Start "
                     "them with 'srun --mpi=%s', or with the mpirun of the MPI that heatsweep "
                     "was built with",
                     launcher.copies, hs_mpi_plugin());
}

void hs_world_leave(struct hs_world *world, enum hs_status status, double patience)
{
    free(world->names);
    world->names = NULL;
    if (!world->has_mpi)
        return;
    fflush(NULL);
    /* Rank 0 goes first, since it has the status. */
    const double seconds = fmin(SHUTDOWN_SECONDS + world->size / 100.0, patience);
    hs_exit_after((unsigned)ceil(seconds) + (world->rank > 0), status);
    if (world->is_broken)
        MPI_Abort(MPI_COMM_WORLD, (int)status);
    MPI_Finalize();
    hs_exit_after(0, status);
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
