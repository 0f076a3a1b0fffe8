/* Linked into sanitized builds, so that leaks can be sought under mpirun too. Open MPI leaks from
 * its start-up, where only a slow unwinder could tell its allocations from ours. */
#include <dlfcn.h>
#include <mpi.h>
#include <sanitizer/lsan_interface.h>

int MPI_Init(int *argc, char ***argv)
{
    __lsan_disable();
    const int status = PMPI_Init(argc, argv);
    __lsan_enable();
    return status;
}

/* A plug-in that has been unloaded has no name for libraries.supp to match. */
__attribute__((visibility("default"))) int dlclose(void *handle)
{
    (void)handle;
    return 0;
}
