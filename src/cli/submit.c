/* heatsweep submit: checks all that can be checked before the queue, then hands Slurm a script. */
#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/text.h"
#include "cli/commands.h"
#include "cli/estimate.h"
#include "cli/load.h"
#include "dispatch/plugin.h"
#include "slurm/sbatch.h"
#include "slurm/script.h"
#include "store/disk.h"
#include "store/reuse.h"
#include "store/writer.h"

struct submission {
    const struct hs_arguments *arguments;
    struct hs_campaign *campaign;
    struct hs_slurm_job job;
    const char *modules[HS_MAX_GIVEN];
    char *reuse[HS_MAX_GIVEN];
    char *program, *output, *folder, *log, *script_path, *campaign_text, *script;
};

static char *joined(const char *first, const char *second, const char *third,
                    struct hs_error *error)
{
    char *text = NULL;
    if (asprintf(&text, "%s%s%s", first, second, third) >= 0)
        return text;
    hs_error_set(error, HS_FAILED, "out of memory");
    return NULL;
}

/* The job may start in another folder. The file need not exist. */
static char *absolute(const char *path, struct hs_error *error)
{
    char folder[PATH_MAX];
    if (path[0] == '/')
        return joined(path, "", "", error);
    if (getcwd(folder, sizeof folder))
        return joined(folder, "/", path, error);
    hs_error_set(error, HS_FAILED, "cannot find the current folder: %s", strerror(errno));
    return NULL;
}

static void override_text(const struct hs_arguments *arguments, const char *name,
                          const char **value)
{
    const char *given = hs_argument(arguments, name);
    if (given)
        *value = given;
}

static bool override_count(const struct hs_arguments *arguments, const char *name, int64_t *value,
                           struct hs_error *error)
{
    const char *given = hs_argument(arguments, name);
    size_t count = 0;
    if (!given)
        return true;
    if (!hs_argument_count(arguments, name, &count, error) || count < 1 || count > INT_MAX)
        return HS_REFUSE(error, "--%s is '%s', but must be a whole number, 1 or more", name, given);
    *value = (int64_t)count;
    return true;
}

/* The config's slurm group, under the command line. */
static bool choose_settings(struct submission *submission, struct hs_error *error)
{
    const struct hs_arguments *arguments = submission->arguments;
    struct hs_slurm *slurm = &submission->job.slurm;
    *slurm = submission->campaign->slurm;
    override_text(arguments, "partition", &slurm->partition);
    override_text(arguments, "account", &slurm->account);
    override_text(arguments, "time", &slurm->time);
    override_text(arguments, "launcher", &slurm->launcher);
    if (hs_argument(arguments, "module")) {
        slurm->module_count = hs_argument_list(arguments, "module", submission->modules);
        slurm->modules = submission->modules;
    }
    if (!override_count(arguments, "nodes", &slurm->nodes, error) ||
        !override_count(arguments, "ranks", &slurm->ranks, error))
        return false;
    if (!slurm->ranks && !arguments->rest_count)
        hs_warn("Slurm will start just one rank on each node; --ranks asks for more");
    return true;
}

static bool choose_paths(struct submission *submission, struct hs_error *error)
{
    char output[PATH_MAX];
    if (!hs_argument_output(submission->arguments, output, error))
        return false;
    submission->program = realpath("/proc/self/exe", NULL);
    if (!submission->program)
        return HS_FAIL(error, "cannot find this program's own path: %s", strerror(errno));
    submission->output = absolute(output, error);
    if (!submission->output)
        return false;
    submission->log = joined(submission->output, ".log", "", error);
    submission->script_path = joined(submission->output, ".sbatch", "", error);
    submission->folder = joined(submission->output, "", "", error);
    if (submission->folder)
        strrchr(submission->folder, '/')[1] = '\0';
    return submission->log && submission->script_path && submission->folder;
}

/* Slurm could not even write the log that would say so. */
static bool check_folder(const char *folder, struct hs_error *error)
{
    if (access(folder, W_OK | X_OK) != 0)
        return HS_REFUSE(error, "cannot write in %s: %s; choose another place with -o", folder,
                         strerror(errno));
    return true;
}

/* Any pilot runs here, so that the job's ranks do not wait for it. */
static bool load_campaign(struct submission *submission, struct hs_error *error)
{
    submission->campaign =
        hs_argument_campaign_for(submission->arguments, submission->output, INFINITY, error);
    return submission->campaign != NULL;
}

/* A file takes all its room when it is created. Slurm hands our limit on its size to the job. */
static bool check_room(const struct submission *submission, struct hs_error *error)
{
    const double bytes = hs_result_size(submission->campaign);
    return hs_check_size_limit(submission->output, bytes, error) &&
           hs_check_free_space(submission->folder, submission->output, bytes, error);
}

static bool check_output(const struct submission *submission, struct hs_error *error)
{
    if (access(submission->output, F_OK) != 0)
        return check_room(submission, error);
    struct hs_store *store = hs_store_open(submission->output, error);
    if (!store)
        return false;
    char difference[HS_MESSAGE_SIZE / 2];
    const bool same = hs_campaign_same(hs_store_campaign(store), submission->campaign, difference,
                                       sizeof difference);
    hs_store_close(store);
    if (!same)
        return HS_REFUSE(error,
                         "%s holds another campaign: %s. Name a new file with -o, and keep the "
                         "paths that still apply with --reuse",
                         submission->output, difference);
    return true;
}

static bool check_reused_file(const struct submission *submission, const char *path,
                              struct hs_error *error)
{
    /* With sbatch's --dependency, another job may yet write it. */
    if (submission->arguments->rest_count && access(path, F_OK) != 0) {
        hs_warn("%s does not exist yet; the job will need it", path);
        return true;
    }
    const struct hs_claim_request request = {
        .campaign = submission->campaign, .reuse = &path, .reuse_count = 1};
    return hs_check_reusable(&request, error);
}

static bool choose_reused_files(struct submission *submission, struct hs_error *error)
{
    const char *given[HS_MAX_GIVEN];
    const size_t count = hs_argument_list(submission->arguments, "reuse", given);
    for (size_t i = 0; i < count; i++) {
        submission->reuse[i] = absolute(given[i], error);
        if (!submission->reuse[i] || !check_reused_file(submission, given[i], error))
            return false;
    }
    submission->job.reuse = (const char *const *)submission->reuse;
    submission->job.reuse_count = count;
    return true;
}

static bool write_script(struct submission *submission, struct hs_error *error)
{
    submission->campaign_text = hs_campaign_text(submission->campaign, error);
    if (!submission->campaign_text)
        return false;
    submission->job.program = submission->program;
    submission->job.mpi_plugin = hs_mpi_plugin();
    submission->job.campaign = submission->campaign_text;
    submission->job.output = submission->output;
    submission->job.log = submission->log;
    submission->script = hs_job_script(&submission->job, error);
    return submission->script != NULL;
}

static bool estimate_cost(const struct submission *submission, struct hs_error *error)
{
    const struct hs_slurm *slurm = &submission->job.slurm;
    struct hs_estimate estimate;
    double seconds = INFINITY;
    if (!hs_job_seconds(slurm->time, &seconds, error) ||
        !hs_estimate_campaign(&estimate, submission->campaign, HS_ISA_AUTO, error))
        return false;
    fprintf(stderr, "The whole campaign takes about %s on one core like this\n",
            hs_format_duration(estimate.core_seconds).text);
    hs_warn_of_long_blocks(&estimate, seconds);
    if ((size_t)slurm->ranks > estimate.blocks)
        hs_warn("there is work for at most %zu of the %zu ranks", estimate.blocks,
                (size_t)slurm->ranks);
    return true;
}

static bool hand_over(const struct submission *submission, struct hs_error *error)
{
    const struct hs_arguments *arguments = submission->arguments;
    if (hs_argument(arguments, "dry-run")) {
        fputs(submission->script, stdout);
        return true;
    }
    if (!hs_sbatch(submission->script, submission->script_path, arguments->rest,
                   arguments->rest_count, error))
        return false;
    fprintf(stderr, "Results: %s\nLog:     %s\n", submission->output, submission->log);
    return true;
}

static void release(struct submission *submission)
{
    for (size_t i = 0; i < HS_MAX_GIVEN; i++)
        free(submission->reuse[i]);
    free(submission->program);
    free(submission->output);
    free(submission->folder);
    free(submission->log);
    free(submission->script_path);
    free(submission->campaign_text);
    free(submission->script);
    hs_campaign_free(submission->campaign);
}

static bool submit(const struct hs_arguments *arguments, struct hs_error *error)
{
    struct submission submission = {.arguments = arguments};
    const bool ok = choose_paths(&submission, error) && check_folder(submission.folder, error) &&
                    load_campaign(&submission, error) && choose_settings(&submission, error) &&
                    check_output(&submission, error) && choose_reused_files(&submission, error) &&
                    write_script(&submission, error) && estimate_cost(&submission, error) &&
                    hand_over(&submission, error);
    release(&submission);
    return ok;
}

static const struct hs_option options[] = {
    {"output", 'o', "FILE", "the result file; by default the config's name, with .h5"},
    HS_SET_OPTION,
    {"reuse", 0, "OLD_FILE", "copy the matching paths of an older file; repeatable"},
    {"partition", 0, "NAME", "the partition to run in"},
    {"account", 0, "NAME", "the account to charge"},
    {"nodes", 0, "N", "how many nodes"},
    {"ranks", 0, "N", "how many ranks in all"},
    {"time", 0, "DURATION", "of each run, such as 12h; a bare number is minutes"},
    {"module", 0, "NAME", "a module for the job to load; repeatable"},
    {"launcher", 0, "COMMAND", "srun (the default; adds --mpi), mpirun, or a whole command"},
    {"dry-run", 0, NULL, "print the batch script, and submit nothing"},
    {0},
};

const struct hs_command hs_submit_command = {
    .name = "submit",
    .summary = "run a campaign as a Slurm job that requeues itself until it is done",
    .operand = "CONFIG",
    .rest = "SBATCH_OPTIONS",
    .options = options,
    .notes = "These options override the config's slurm group, and SBATCH_OPTIONS override both.\n"
             "The script, with a copy of the campaign, is saved as FILE.sbatch. The log is "
             "FILE.log.",
    .run = submit,
};
