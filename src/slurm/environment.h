/* The environment in which sbatch does what a script says. */
#ifndef HS_SLURM_ENVIRONMENT_H
#define HS_SLURM_ENVIRONMENT_H

#include "base/error.h"

/* Our own, less the SBATCH_* variables that would outrank this script's #SBATCH lines, and less
 * all that describes a job in which we run. Defaults for what the script leaves open stay. Free the
 * list, but not its entries. */
char **hs_sbatch_environment(const char *script, struct hs_error *error);

#endif
