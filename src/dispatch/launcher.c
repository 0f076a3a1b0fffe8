#include "dispatch/launcher.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The value of the first of these variables that is set, or -1. */
static int first_number(const char *const *names)
{
    for (; *names; names++) {
        const char *text = getenv(*names);
        if (text)
            return (int)strtol(text, NULL, 10);
    }
    return -1;
}

static int larger(int a, int b)
{
    return a > b ? a : b;
}

struct hs_launcher hs_launcher_detect(void)
{
    static const char *const mpi_rank[] = {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK", NULL};
    static const char *const mpi_size[] = {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", NULL};
    static const char *const slurm_rank[] = {"SLURM_PROCID", NULL};
    static const char *const slurm_size[] = {"SLURM_STEP_NUM_TASKS", NULL};

    struct hs_launcher launcher = {.rank = first_number(mpi_rank),
                                   .copies = first_number(mpi_size)};
    launcher.speaks_mpi = launcher.rank >= 0;
    if (launcher.rank < 0)
        launcher.rank = larger(0, first_number(slurm_rank));
    /* The shell of `srun --pty` inherits a step's variables, but runs its commands only once. */
    if (launcher.copies < 0 && !getenv("SLURM_PTY_PORT"))
        launcher.copies = first_number(slurm_size);
    launcher.copies = larger(launcher.copies, launcher.rank + 1);
    return launcher;
}

bool hs_reports_to_terminal(void)
{
    if (isatty(STDERR_FILENO))
        return true;
    if (!getenv("OMPI_COMM_WORLD_RANK"))
        return false;
    char link[64];
    char target[16] = "";
    snprintf(link, sizeof link, "/proc/%d/fd/%d", (int)getppid(), STDERR_FILENO);
    return readlink(link, target, sizeof target - 1) > 0 &&
           (strstr(target, "/dev/pts/") || strstr(target, "/dev/tty"));
}
