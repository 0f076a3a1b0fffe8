/* Handing a script to Slurm. */
#ifndef HS_SLURM_SBATCH_H
#define HS_SLURM_SBATCH_H

#include "base/error.h"

/* Saves the script at `path` and runs sbatch on it, with no shell between. What sbatch prints goes
 * to our own streams. */
bool hs_sbatch(const char *script, const char *path, char *const *options, size_t option_count,
               struct hs_error *error);

#endif
