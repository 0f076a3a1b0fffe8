/* The batch script that runs a campaign to its end, over as many requeues as that takes. It holds
 * its own copy of the campaign, so later edits to the config do not reach a waiting job. */
#ifndef HS_SLURM_SCRIPT_H
#define HS_SLURM_SCRIPT_H

#include "campaign/campaign.h"

/* Paths are absolute. Any character but a control character stays text. */
struct hs_slurm_job {
    const char *program;    /* heatsweep itself */
    const char *campaign;   /* as hs_campaign_text gives it */
    const char *mpi_plugin; /* for srun's --mpi */
    const char *output, *log;
    const char *const *reuse;
    size_t reuse_count;
    struct hs_slurm slurm;
};

/* A job's time as Slurm will grant it; infinite for NULL. A bare number is minutes. */
bool hs_job_seconds(const char *time, double *seconds, struct hs_error *error);

/* The script, to be freed. Refuses a setting that it could not carry safely. */
char *hs_job_script(const struct hs_slurm_job *job, struct hs_error *error);

#endif
