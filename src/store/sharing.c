#include "store/sharing.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "store/disk.h"

enum {
    /* Open MPI 4 adds to a file's name in a buffer of 256 bytes, unchecked. */
    LONGEST_NAME = 225,
    LONGEST_LAST_NAME = 200,
};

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
        hs_error_prefix(error, "on rank %d, ", culprit);
    return false;
}

/* Cuts an absolute name into its folder, which stays, and the rest. */
static const char *split(struct hs_path *name)
{
    char *slash = strrchr(name->text, '/');
    *slash = '\0';
    return slash + 1;
}

static const char *folder_of(const struct hs_path *split_name)
{
    return split_name->text[0] ? split_name->text : "/";
}

/* A folder's name may be too long for Open MPI, or hold a colon, which ROMIO takes to end the name
 * of a driver. Such a folder is named by a descriptor. */
static bool name_for_mpi(const char *path, struct hs_path *name, int *folder,
                         struct hs_error *error)
{
    if (!hs_resolve_path(path, "", name, error))
        return false;
    if (strlen(name->text) <= LONGEST_NAME && !strchr(name->text, ':'))
        return true;
    struct hs_path parts = *name;
    const char *last = split(&parts);
    if (strlen(last) > LONGEST_LAST_NAME)
        return HS_REFUSE(error,
                         "the name of %s is too long for MPI-IO; rename it to at most %d bytes",
                         path, LONGEST_LAST_NAME);
    *folder = open(folder_of(&parts), O_PATH | O_DIRECTORY | O_CLOEXEC);
    if (*folder < 0)
        return hs_disk_failure(errno, "reach the folder of", path, error);
    snprintf(name->text, sizeof name->text, "/proc/self/fd/%d/%s", *folder, last);
    return true;
}

hid_t hs_open_shared(const char *path, int *folder, struct hs_error *error)
{
    struct hs_path name;
    if (!hs_all_ready(name_for_mpi(path, &name, folder, error), error))
        return H5I_INVALID_HID;
    /* Open MPI insists on a shared file pointer, which HDF5 never uses. On one node it would take a
     * semaphore named after the file, and a kill that left that taken would hang every later run.
     */
    setenv("OMPI_MCA_sharedfp", "^sm", 0);
    /* On NFS, MPI-IO would lock the file for each write, and so wait for any reader that holds a
     * lock, and for any rank that stalls with one. Hosts share a file only where they need none. */
    setenv("OMPI_MCA_fs_ufs_lock_algorithm", "1", 1);
    setenv("ROMIO_FSTYPE_FORCE", "ufs:", 0);
    const hid_t access = hs_h5_access();
    H5Pset_fapl_mpio(access, MPI_COMM_WORLD, MPI_INFO_NULL);
    /* One rank reads the headers for all. */
    H5Pset_all_coll_metadata_ops(access, true);
    const hid_t file = H5Fopen(name.text, H5F_ACC_RDWR, access);
    hs_h5_release(access);
    /* Closing is collective too, so a rank that alone has the file open must leave it so. */
    return hs_all_ready(hs_h5_check(file, "open", path, error), error) ? file : H5I_INVALID_HID;
}
