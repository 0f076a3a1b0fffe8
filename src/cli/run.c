/* heatsweep run: computes a campaign into a result file, or goes on with one. */
#include "base/clock.h"
#include "base/text.h"
#include "cli/commands.h"
#include "cli/load.h"
#include "cli/progress.h"
#include "cli/summary.h"
#include "dispatch/launcher.h"
#include "dispatch/stop.h"
#include "store/writer.h"

/* A job holds all its nodes while one rank reads the file for the closing table. */
static const double MOST_RANK_BYTES_FOR_TABLE = 64e9;

struct run {
    struct hs_sweep sweep;
    struct hs_display display;
    double start, file_bytes;
    char path[PATH_MAX];
    const char *reuse[HS_MAX_GIVEN];
};

static bool read_options(struct run *run, const struct hs_arguments *arguments,
                         const struct hs_world *world, struct hs_error *error)
{
    enum hs_isa isa = HS_ISA_AUTO;
    double time_limit = INFINITY;
    if (!hs_argument_isa(arguments, &isa, error) ||
        !hs_argument_duration(arguments, "time-limit", &time_limit, error) ||
        !hs_argument_output(arguments, run->path, error))
        return false;
    run->display = (struct hs_display){.path = run->path,
                                       .ranks = world->size,
                                       .isa = hs_isa_names[isa],
                                       .is_quiet = hs_argument(arguments, "quiet") != NULL,
                                       .is_terminal = world->rank == 0 && hs_reports_to_terminal()};
    run->sweep = (struct hs_sweep){
        .file = {.path = run->path,
                 .force = hs_argument(arguments, "force") != NULL,
                 .reuse = run->reuse,
                 .reuse_count = hs_argument_list(arguments, "reuse", run->reuse),
                 .warn = hs_warn},
        .isa = isa,
        .deadline = run->start + time_limit,
        .show = hs_show_progress,
        .context = &run->display,
    };
    return true;
}

static bool compute(struct run *run, const struct hs_arguments *arguments,
                    const struct hs_world *world, struct hs_error *error)
{
    struct hs_campaign *campaign = NULL;
    bool ok = read_options(run, arguments, world, error);
    if (ok && world->rank == 0) {
        run->sweep.file.campaign = campaign = hs_argument_campaign(arguments, error);
        ok = campaign != NULL;
        run->file_bytes = ok ? hs_result_size(campaign) : 0;
    }
    ok = hs_world_agree(world, ok, error) && hs_sweep_run(&run->sweep, world, error);
    hs_clear_progress(&run->display);
    hs_campaign_free(campaign);
    return ok;
}

static void put_profile(const struct run *run)
{
    fprintf(stderr, "profile: {\"ranks\": %d, \"seconds\": %.6f", run->display.ranks,
            run->sweep.progress.seconds);
    for (int gauge = 0; gauge < HS_GAUGE_COUNT; gauge++)
        fprintf(stderr, ", \"%s\": %.12g", hs_gauge_names[gauge], run->sweep.gauges[gauge]);
    fputs("}\n", stderr);
}

/* Leaves the error with its status, and nothing more to print. */
static void put_stop(const struct run *run, struct hs_error *error)
{
    const struct hs_progress *progress = &run->sweep.progress;
    if (progress->seconds > 0 && progress->done == progress->done_before)
        hs_warn("this run finished no path; 'heatsweep plan' says how long one takes");
    if (progress->seconds > 0)
        fprintf(stderr,
                "heatsweep: %s, with %zu of %zu paths in %s. Run the same command%s to go on\n",
                error->message, progress->done, progress->paths, run->path,
                run->sweep.file.force ? ", without --force," : "");
    else
        fprintf(stderr,
                "heatsweep: %s, before the work began. A new file must be created within one run, "
                "which takes some seconds a gigabyte\n",
                error->message);
    error->message[0] = '\0';
}

static void put_ending(const struct run *run)
{
    const struct hs_progress *progress = &run->sweep.progress;
    if (progress->done > progress->done_before)
        fprintf(stderr, "%s: done in %s\n", run->path,
                hs_format_duration(hs_now() - run->start).text);
    else if (progress->reused)
        fprintf(stderr, "%s: complete, with %zu paths reused\n", run->path, progress->reused);
    else
        fprintf(stderr, "%s: complete already\n", run->path);
}

static bool run_campaign(const struct hs_arguments *arguments, struct hs_error *error)
{
    hs_catch_stop_signals();
    struct run run = {.start = hs_now()};
    struct hs_world world;
    const bool ok = hs_world_join(&world, error) && compute(&run, arguments, &world, error);
    if (world.rank == 0 && hs_argument(arguments, "profile") && (ok || error->status == HS_STOPPED))
        put_profile(&run);
    /* An mpirun that was itself interrupted lets no rank return from leaving. */
    if (world.rank == 0 && !ok && error->status == HS_STOPPED)
        put_stop(&run, error);
    hs_world_leave(&world);
    /* A launcher kills all ranks when one fails, so only the one with the message may. */
    if (world.rank > 0)
        return true;
    if (!ok || run.display.is_quiet)
        return ok;
    hs_release_stop_signals();
    put_ending(&run);
    if (world.size * run.file_bytes <= MOST_RANK_BYTES_FOR_TABLE)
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
        "command, less any --force, then resumes, on any number of ranks.",
    .run = run_campaign,
};
