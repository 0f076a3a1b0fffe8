/* heatsweep run: computes a campaign into a result file, or goes on with one. */
#include <unistd.h>

#include "base/clock.h"
#include "base/text.h"
#include "cli/commands.h"
#include "cli/launch.h"
#include "cli/load.h"
#include "cli/summary.h"
#include "dispatch/stop.h"
#include "dispatch/sweep.h"
#include "store/writer.h"

/* A job holds all its nodes while one rank reads the file for the closing table. */
static const double MOST_RANK_BYTES_FOR_TABLE = 64e9;

struct run {
    struct hs_launch launch;
    struct hs_sweep sweep;
    bool has_campaign;
    double file_bytes;
    char path[PATH_MAX];
    const char *reuse[HS_MAX_GIVEN];
};

static bool compute(struct run *run, const struct hs_arguments *arguments, struct hs_error *error)
{
    struct hs_launch *launch = &run->launch;
    launch->display.path = run->path;
    run->sweep = (struct hs_sweep){
        .file = {.path = run->path,
                 .force = hs_argument(arguments, "force") != NULL,
                 .reuse = run->reuse,
                 .reuse_count = hs_argument_list(arguments, "reuse", run->reuse)},
        .isa = launch->isa,
        .viewer = {hs_show_progress, &launch->display},
    };
    struct hs_campaign *campaign = NULL;
    bool ok = hs_argument_output(arguments, run->path, error);
    if (ok && launch->world.rank == 0) {
        campaign = hs_argument_campaign_for(arguments, run->path, launch->team.deadline, error);
        run->sweep.file.campaign = campaign;
        ok = run->has_campaign = campaign != NULL;
        run->file_bytes = ok ? hs_result_size(campaign) : 0;
    }
    ok = hs_world_agree(&launch->world, ok, error) &&
         hs_sweep_run(&run->sweep, &launch->team, error);
    hs_clear_progress(&launch->display);
    hs_campaign_free(campaign);
    return ok;
}

static void put_profile(const struct run *run)
{
    fprintf(stderr, "profile: {\"ranks\": %d, \"seconds\": %.6f", run->launch.world.size,
            run->sweep.outcome.seconds);
    for (int gauge = 0; gauge < HS_GAUGE_COUNT; gauge++)
        fprintf(stderr, ", \"%s\": %.12g", hs_gauge_names[gauge], run->launch.team.gauges[gauge]);
    fputs("}\n", stderr);
}

/* Adds to the reason for a stop what it has left, and how to go on. */
static void explain_stop(const struct run *run, struct hs_error *error)
{
    const struct hs_sweep_outcome *outcome = &run->sweep.outcome;
    const struct hs_error reason = *error;
    if (!run->has_campaign) {
        hs_error_set(error, HS_STOPPED,
                     "%s, before the pilot had chosen for the precision. It must end within one "
                     "run; 'heatsweep plan --format config' prints a campaign that needs none",
                     reason.message);
    } else if (outcome->file == HS_NOT_BEGUN) {
        hs_error_set(error, HS_STOPPED, "%s, before the work began%s", reason.message,
                     run->sweep.file.force || access(run->path, F_OK) != 0
                         ? ". A new file must be created within one run, which takes some seconds "
                           "a gigabyte"
                         : "");
    } else if (outcome->file == HS_NOT_REPLACED) {
        hs_error_set(error, HS_STOPPED,
                     "%s, before %s was replaced; it is as it was. Allow more time, or name a new "
                     "file with -o, which keeps what has been copied",
                     reason.message, run->path);
    } else {
        if (outcome->computed + outcome->reused == 0 && outcome->done < outcome->paths)
            hs_warn("this run finished no path; 'heatsweep plan' says how long one takes");
        hs_error_set(error, HS_STOPPED,
                     "%s, with %zu of %zu paths in %s. Run the same command%s to %s",
                     reason.message, outcome->done, outcome->paths, run->path,
                     run->sweep.file.force ? ", without --force," : "",
                     outcome->done < outcome->paths ? "go on" : "read them back");
    }
}

static void put_ending(const struct run *run)
{
    const struct hs_sweep_outcome *outcome = &run->sweep.outcome;
    const struct hs_word duration = hs_format_duration(hs_now() - run->launch.start);
    if (outcome->computed && outcome->reused)
        fprintf(stderr, "%s: done in %s, with %zu paths reused\n", run->path, duration.text,
                outcome->reused);
    else if (outcome->computed)
        fprintf(stderr, "%s: done in %s\n", run->path, duration.text);
    else if (outcome->reused)
        fprintf(stderr, "%s: complete, with %zu paths reused\n", run->path, outcome->reused);
    else
        fprintf(stderr, "%s: complete already\n", run->path);
}

static bool run_campaign(const struct hs_arguments *arguments, struct hs_error *error)
{
    hs_catch_stop_signals();
    struct run run = {0};
    const struct hs_world *world = &run.launch.world;
    const bool ok =
        hs_launch_begin(&run.launch, arguments, error) && compute(&run, arguments, error);
    const bool is_stopped = !ok && error->status == HS_STOPPED;
    const bool has_ending = ok && world->rank == 0 && !run.launch.display.is_quiet;
    if (world->rank == 0 && hs_argument(arguments, "profile") && (ok || is_stopped))
        put_profile(&run);
    if (world->rank == 0 && is_stopped)
        explain_stop(&run, error);
    if (has_ending)
        put_ending(&run);
    if (!hs_launch_end(&run.launch, ok, error))
        return false;
    if (!has_ending)
        return true;
    hs_release_stop_signals();
    if (world->size * run.file_bytes <= MOST_RANK_BYTES_FOR_TABLE)
        return hs_print_brief_summary(run.path, stdout, error);
    fputs("The file is too large to keep the job waiting for a table; see 'heatsweep summary'.\n",
          stderr);
    return true;
}

static const struct hs_option options[] = {
    {"output", 'o', "FILE", "the result file; by default the config's name, with .h5"},
    HS_SET_OPTION,
    {"force", 0, NULL, "start afresh, replacing FILE once the new one is valid"},
    {"time-limit", 0, "DURATION", "stop cleanly after this long: 90s, 1h30m, 1-12:00:00"},
    {"reuse", 0, "OLD_FILE", "copy the matching paths of an older file; repeatable"},
    HS_STALL_OPTION,
    HS_ISA_OPTION,
    {"quiet", 0, NULL, "print only warnings and errors"},
    {"profile", 0, NULL, "end by printing where the ranks' time went"},
    {0},
};

const struct hs_command hs_run_command = {
    .name = "run",
    .summary = "compute a campaign, or go on with one",
    .operand = "CONFIG",
    .options = options,
    .notes =
        "Runs alone, or under mpirun or 'srun --mpi=pmix'. USR1, TERM, INT and HUP stop it\n"
        "cleanly with status 75 (an mpirun that gets one of the last three gives 1). The same\n"
        "command, less any --force, then resumes, on any number of ranks. It also computes\n"
        "damaged paths again.",
    .run = run_campaign,
};
