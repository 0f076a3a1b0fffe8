#include "slurm/script.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/text.h"

/* The working part of jobs/single.sbatch; see cmake/JobScript.cmake. */
extern const char hs_job_body[];

enum {
    MINUTE = 60,
    LONGEST_TIME = 365 * 24 * 60 * MINUTE,
    WARNING_SECONDS = 60,
    WARNING_SHARE = 6, /* a short job gives up a sixth of its time at most */
};

static bool check_name(const char *what, const char *name, struct hs_error *error)
{
    if (name && !hs_is_plain_word(name, strlen(name)))
        return HS_REFUSE(
            error, "the %s is '%s', but may hold only letters, digits and _-+.,:/@=", what, name);
    return true;
}

/* A line break would end an #SBATCH line, whatever the quotes. */
static bool check_line(const char *what, const char *text, struct hs_error *error)
{
    for (; text && *text; text++)
        if (iscntrl((unsigned char)*text))
            return HS_REFUSE(error,
                             "%s holds a line break or another control character, which a batch "
                             "script cannot carry; choose another",
                             what);
    return true;
}

static bool check_job(const struct hs_slurm_job *job, struct hs_error *error)
{
    const struct hs_slurm *slurm = &job->slurm;
    if (slurm->ranks && slurm->ranks < slurm->nodes)
        return HS_REFUSE(error,
                         "%" PRId64 " ranks cannot fill %" PRId64 " nodes; ranks is the total, "
                         "not the number on each node",
                         slurm->ranks, slurm->nodes);
    if (slurm->launcher && slurm->launcher[strspn(slurm->launcher, " ")] == '\0')
        return HS_REFUSE(error, "the launcher is empty; give srun, mpirun or a whole command");
    return check_name("partition", slurm->partition, error) &&
           check_name("account", slurm->account, error) &&
           check_line("the result file's path", job->log, error);
}

bool hs_job_seconds(const char *time, double *seconds, struct hs_error *error)
{
    *seconds = INFINITY;
    if (time && (!hs_parse_slurm_time(time, seconds) || *seconds > LONGEST_TIME))
        return HS_REFUSE(error,
                         "the job's time is '%s', but must be a duration of up to a year, such as "
                         "30m, 12h or 1-00:00:00",
                         time);
    /* Slurm counts in whole minutes. */
    *seconds = ceil(*seconds / MINUTE) * MINUTE;
    return true;
}

static void put_word(FILE *out, const char *before, const char *text)
{
    fputs(before, out);
    hs_put_shell_word(out, text, strlen(text));
}

/* The name is read twice: by sbatch, which takes quotes and backslashes, and then as a pattern.
 * There %% is a percent sign, unless the name holds a backslash: then only those are special. */
static void put_log_directive(FILE *out, const char *path)
{
    const bool has_backslash = strchr(path, '\\');
    fputs("#SBATCH --output=\"", out);
    for (; *path; path++)
        if (*path == '\\')
            fputs("\\\\\\\\", out);
        else if (*path == '"')
            fputs("\\\"", out);
        else if (*path == '%' && !has_backslash)
            fputs("%%", out);
        else
            fputc(*path, out);
    fputs("\"\n", out);
}

static void put_directives(FILE *out, const struct hs_slurm_job *job, double seconds)
{
    const struct hs_slurm *slurm = &job->slurm;
    fputs("#SBATCH --job-name=", out);
    for (const char *c = basename(job->output); *c; c++)
        fputc(hs_is_plain_character(*c) ? *c : '_', out);
    fputc('\n', out);
    if (slurm->partition)
        fprintf(out, "#SBATCH --partition=%s\n", slurm->partition);
    if (slurm->account)
        fprintf(out, "#SBATCH --account=%s\n", slurm->account);
    if (slurm->nodes)
        fprintf(out, "#SBATCH --nodes=%" PRId64 "\n", slurm->nodes);
    if (slurm->ranks)
        fprintf(out, "#SBATCH --ntasks=%" PRId64 "\n", slurm->ranks);
    if (slurm->time)
        fprintf(out, "#SBATCH --time=%.0f:%02.0f:00\n", floor(seconds / MINUTE / MINUTE),
                fmod(seconds / MINUTE, MINUTE));
    put_log_directive(out, job->log);
    fprintf(out, "#SBATCH --open-mode=append\n#SBATCH --requeue\n#SBATCH --signal=B:USR1@%.0f\n",
            fmin(WARNING_SECONDS, seconds / WARNING_SHARE));
}

static void put_launcher(FILE *out, const struct hs_slurm_job *job)
{
    const char *launcher = job->slurm.launcher;
    /* Without the right plugin, srun starts copies that do not know of each other. */
    if (!launcher || strcmp(launcher, "srun") == 0) {
        fprintf(out, "srun --mpi=%s", job->mpi_plugin);
        return;
    }
    for (const char *gap = ""; *(launcher += strspn(launcher, " ")); gap = " ") {
        const size_t length = strcspn(launcher, " ");
        fputs(gap, out);
        hs_put_shell_word(out, launcher, length);
        launcher += length;
    }
}

static void put_settings(FILE *out, const struct hs_slurm_job *job)
{
    put_word(out, "\nheatsweep=", job->program);
    fputs("\nmodules=(", out);
    for (size_t i = 0; i < job->slurm.module_count; i++)
        put_word(out, i ? " " : "", job->slurm.modules[i]);
    fputs(")\nlauncher=(", out);
    put_launcher(out, job);
    put_word(out, ")\noutput=", job->output);
    fputs("\noptions=(", out);
    for (size_t i = 0; i < job->reuse_count; i++)
        put_word(out, i ? " --reuse " : "--reuse ", job->reuse[i]);
    fputs(")\n\n# The campaign, as it was when this script was written.\n"
          "config=$output.$SLURM_JOB_ID.cfg\n",
          out);
    put_word(out, "printf %s >\"$config\" ", job->campaign);
    fputs(" || exit\n\n", out);
}

char *hs_job_script(const struct hs_slurm_job *job, struct hs_error *error)
{
    double seconds = INFINITY;
    if (!check_job(job, error) || !hs_job_seconds(job->slurm.time, &seconds, error))
        return NULL;

    char *script = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&script, &size);
    if (out) {
        fputs("#!/bin/bash\n# Written by heatsweep submit.\n", out);
        put_directives(out, job, seconds);
        put_settings(out, job);
        fputs(hs_job_body, out);
        const bool written = !ferror(out);
        if (fclose(out) == 0 && written)
            return script;
    }
    free(script);
    hs_error_set(error, HS_FAILED, "out of memory for the batch script");
    return NULL;
}
