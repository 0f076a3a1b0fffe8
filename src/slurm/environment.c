#include "slurm/environment.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define DIRECTIVE(option) "\n#SBATCH --" option

/* Each variable, and the line that it would overrule. */
static const struct {
    const char *variable, *directive;
} rivals[] = {
    {"SBATCH_ACCOUNT=", DIRECTIVE("account")},     {"SBATCH_PARTITION=", DIRECTIVE("partition")},
    {"SBATCH_TIMELIMIT=", DIRECTIVE("time")},      {"SBATCH_JOB_NAME=", DIRECTIVE("job-name")},
    {"SBATCH_OUTPUT=", DIRECTIVE("output")},       {"SBATCH_ERROR=", DIRECTIVE("output")},
    {"SBATCH_OPEN_MODE=", DIRECTIVE("open-mode")}, {"SBATCH_NO_REQUEUE=", DIRECTIVE("requeue")},
    {"SBATCH_SIGNAL=", DIRECTIVE("signal")},
};

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

static bool starts_with_any(const char *text, const char *const *starts)
{
    for (; *starts; starts++)
        if (starts_with(text, *starts))
            return true;
    return false;
}

static bool overrules(const char *entry, const char *script)
{
    for (size_t i = 0; i < HS_COUNT(rivals); i++)
        if (starts_with(entry, rivals[i].variable))
            return strstr(script, rivals[i].directive) != NULL;
    /* The members of an array would all claim the one result file. */
    return starts_with(entry, "SBATCH_ARRAY_INX=");
}

/* sbatch hands these on, and the new job's srun would take them for orders: how many ranks to
 * start, and on which CPUs. jobs/array.sh drops the same. */
static bool describes_job(const char *entry)
{
    static const char *const of_job[] = {"SLURM_", "SRUN_", "PMI_", "PMIX_", NULL};
    static const char *const of_site[] = {"SLURM_CONF",  "SLURM_CLUSTERS", "SLURM_JWT",
                                          "SLURM_UMASK", "PMIX_MCA_",      NULL};
    return starts_with_any(entry, of_job) && !starts_with_any(entry, of_site);
}

char **hs_sbatch_environment(const char *script, struct hs_error *error)
{
    size_t count = 0;
    while (environ[count])
        count++;
    char **kept = hs_allocate(count + 1, sizeof *kept, error);
    if (!kept)
        return NULL;
    const bool is_in_job = getenv("SLURM_JOB_ID") != NULL;
    for (char **entry = environ, **next = kept; *entry; entry++)
        if (!overrules(*entry, script) && !(is_in_job && describes_job(*entry)))
            *next++ = *entry;
    return kept;
}
