/* What started this process, as its environment tells. Needs no MPI. */
#ifndef HS_DISPATCH_LAUNCHER_H
#define HS_DISPATCH_LAUNCHER_H

#include <stdbool.h>

struct hs_launcher {
    bool speaks_mpi; /* it can join its processes into one MPI world */
    int rank;        /* 0 for a lone process */
    int copies;      /* how many processes it started, as far as it says */
};

struct hs_launcher hs_launcher_detect(void);

/* True if standard error ends up on a terminal, directly or through mpirun's pipe. */
bool hs_reports_to_terminal(void);

#endif
