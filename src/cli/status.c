/* heatsweep status: how far a result file has come, and whether a run is at work on it. */
#include "analysis/tally.h"
#include "base/text.h"
#include "cli/commands.h"
#include "dispatch/speed.h"
#include "store/damage.h"
#include "store/lock.h"

enum state {
    COMPLETE,
    RUNNING,
    STOPPED,
    DAMAGED,
};

static const char *const state_names[] = {"complete", "running", "stopped", "damaged"};

static const double trial_seconds = 0.05;

struct progress {
    enum state state;
    struct hs_path_tally tally;
    bool is_quick;
    size_t damaged;
    struct hs_holder holder;
    double seconds_left;      /* by the live run's own word */
    double core_seconds_left; /* of a stopped one */
};

/* On a core like this one. NaN if that cannot be told, which is no reason to withhold the rest. */
static double estimate_rest(const struct hs_store *store)
{
    const struct hs_campaign *campaign = hs_store_campaign(store);
    struct hs_schedule schedule;
    struct hs_speed speed;
    struct hs_error ignored;
    const bool ok =
        hs_schedule_create(&schedule, campaign, &ignored) &&
        hs_measure_speed(&speed, &schedule, hs_isa_resolve(HS_ISA_AUTO), trial_seconds, &ignored) &&
        hs_finished_create(&schedule.finished, campaign, &ignored) &&
        hs_finished_read(&schedule.finished, store, &ignored);
    const double seconds = ok ? speed.seconds_per_cost * hs_schedule_cost(&schedule) : NAN;
    hs_schedule_free(&schedule);
    return seconds;
}

static bool examine(const char *path, struct progress *progress, struct hs_error *error)
{
    /* The lock comes first: a run that ends meanwhile must not look as if it had stopped short. */
    const bool held = hs_lock_holder(path, &progress->holder);
    struct hs_store *store = hs_store_open(path, error);
    if (!store && held)
        return HS_REFUSE(error, "a run is still creating %s; ask again in a moment", path);
    struct hs_path_count count = {0};
    const bool ok = store && (progress->is_quick || hs_store_check_paths(store, &count, error)) &&
                    hs_tally_paths(store, &progress->tally, error);
    if (ok) {
        const bool complete = progress->tally.done == progress->tally.paths;
        progress->damaged = count.damaged;
        progress->state = complete ? COMPLETE : held ? RUNNING : count.damaged ? DAMAGED : STOPPED;
        progress->seconds_left = complete ? 0 : progress->holder.seconds_left;
        progress->core_seconds_left = complete ? 0 : held ? NAN : estimate_rest(store);
    }
    hs_store_close(store);
    return ok;
}

static void put_table(const struct progress *progress)
{
    const struct hs_path_tally *tally = &progress->tally;
    const struct hs_holder *holder = &progress->holder;
    printf("state      %s", state_names[progress->state]);
    if (progress->state == RUNNING && holder->process[0])
        printf(" (process %s on %s, since %s)", holder->process, holder->host, holder->since);
    if (progress->state == STOPPED)
        printf(" (the same run command, less any --force, resumes it)");
    if (progress->state == DAMAGED)
        printf(" (the same run command, less any --force, mends it)");
    /* Rounded down, so that only a complete file shows 100. */
    printf("\ndone       %zu of %zu paths (%.1f %%)\ndiverged   %zu\n", tally->done, tally->paths,
           floor(1000.0 * (double)tally->done / (double)tally->paths) / 10, tally->diverged);
    if (progress->damaged)
        printf("damaged    %zu\n", progress->damaged);
    if (progress->state == RUNNING)
        printf("time left  %s\n", isnan(progress->seconds_left)
                                      ? "not known yet"
                                      : hs_format_duration(progress->seconds_left).text);
    if (progress->state >= STOPPED && !isnan(progress->core_seconds_left))
        printf("time left  about %s on one core like this\n",
               hs_format_duration(progress->core_seconds_left).text);
}

static void put_json(const struct progress *progress)
{
    const struct hs_path_tally *tally = &progress->tally;
    printf(
        "{\"state\": \"%s\", \"paths\": %zu, \"done\": %zu, \"diverged\": %zu, \"seconds_left\": ",
        state_names[progress->state], tally->paths, tally->done, tally->diverged);
    hs_put_json_number(stdout, progress->seconds_left);
    fputs(", \"core_seconds_left\": ", stdout);
    hs_put_json_number(stdout, progress->core_seconds_left);
    fputs(", \"damaged\": ", stdout);
    hs_put_json_number(stdout, progress->is_quick ? NAN : (double)progress->damaged);
    puts("}");
}

static bool status(const struct hs_arguments *arguments, struct hs_error *error)
{
    static const char *const formats[] = {"table", "json"};
    int is_json = 0;
    struct progress progress = {.is_quick = hs_argument(arguments, "quick") != NULL};
    if (!hs_argument_choice(arguments, "format", formats, HS_COUNT(formats), &is_json, error) ||
        !examine(arguments->operand, &progress, error))
        return false;
    (is_json ? put_json : put_table)(&progress);
    return true;
}

static const struct hs_option options[] = {
    {"format", 0, "table|json", "a table by default"},
    {"quick", 0, NULL, "trust the flags, and do not read the whole file for damage"},
    {0},
};

const struct hs_command hs_status_command = {
    .name = "status",
    .summary = "say how far a result file has come",
    .operand = "FILE",
    .options = options,
    .notes = "The state is complete, running, stopped or damaged. A live run is not disturbed.",
    .run = status,
};
