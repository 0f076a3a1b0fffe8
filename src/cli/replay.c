/* heatsweep replay: computes one path again, and prints it as CSV. */
#include <errno.h>
#include <string.h>

#include "base/text.h"
#include "cli/commands.h"
#include "kernel/bundle.h"
#include "store/store.h"

struct replay {
    size_t task, path;
    int coarse;
    bool midpoints;
    struct hs_outputs outputs;
    double diverged_at;
};

static void put_cell(double value)
{
    printf(",%s", hs_format_number(value).text);
}

static void put_sample(void *context, const struct hs_observer *observer, struct hs_sample sample)
{
    const struct replay *replay = context;
    const int64_t halves = observer->sample_count - 1;
    const int64_t intervals = halves / 2;
    if ((halves % 2 && !replay->midpoints) || observer->survived.lane[0] < (double)intervals)
        return;
    printf("%.15g", (double)halves * observer->dt / 2);
    put_cell(sample.reading->lane[0]);
    if (!replay->midpoints) {
        put_cell(observer->true_heat.lane[0]);
        put_cell(observer->potential->is_driven ? sample.work->lane[0] : 0);
        for (size_t r = 0; r < replay->outputs.rule_count; r++)
            put_cell(observer->heat[replay->outputs.rules[r]].lane[0]);
    }
    putchar('\n');
}

static void put_header(const struct replay *replay)
{
    fputs(replay->midpoints ? "t,x" : "t,x,true_heat,true_work", stdout);
    for (size_t r = 0; !replay->midpoints && r < replay->outputs.rule_count; r++)
        printf(",heat_%s", hs_rules[replay->outputs.rules[r]].name);
    putchar('\n');
}

static bool check_output(void *context, double cost, struct hs_error *error)
{
    (void)context, (void)cost;
    return !ferror(stdout) ||
           HS_FAIL(error, "cannot write to standard output: %s", strerror(errno));
}

static bool take(void *context, const struct hs_block *block, struct hs_error *error)
{
    struct replay *replay = context;
    replay->diverged_at = *hs_block_field(&replay->outputs, block, HS_DIVERGED_AT);
    return check_output(context, 0, error);
}

static bool play(struct replay *replay, const struct hs_campaign *campaign, struct hs_error *error)
{
    const size_t tasks = hs_campaign_task_count(campaign);
    if (replay->task >= tasks)
        return HS_REFUSE(error, "--task is %zu, but the file's tasks are 0 to %zu", replay->task,
                         tasks - 1);
    if (replay->path >= campaign->paths)
        return HS_REFUSE(error, "--path is %zu, but the file's paths are 0 to %zu", replay->path,
                         campaign->paths - 1);

    replay->outputs = campaign->outputs;
    replay->outputs.record_paths = replay->outputs.record_points = replay->outputs.probe_count = 0;
    replay->outputs.coarse_count = 1;
    if (replay->coarse < 0)
        replay->coarse = hs_campaign_has_coarse(campaign, HS_SAMPLED) ? HS_SAMPLED : HS_INTEGRATED;
    replay->outputs.coarse[0] = replay->coarse;
    struct hs_kernel *kernel =
        hs_kernel_create(&campaign->model, &replay->outputs, HS_ISA_AUTO, error);
    if (!kernel)
        return false;

    const struct hs_bundle bundle = {.first_path = replay->path,
                                     .path_count = 1,
                                     .task_count = 1,
                                     .tasks = {hs_campaign_task(campaign, replay->task)}};
    put_header(replay);
    const bool ok = hs_kernel_run(
        kernel, &bundle, &(struct hs_listener){replay, take, check_output, put_sample}, error);
    hs_kernel_free(kernel);
    if (ok && !isnan(replay->diverged_at))
        hs_warn("this path blew up by t = %g, and its rows end there", replay->diverged_at);
    return ok;
}

static bool replay_path(const struct hs_arguments *arguments, struct hs_error *error)
{
    struct replay replay = {.coarse = -1, .midpoints = hs_argument(arguments, "midpoints") != NULL};
    if (!hs_argument(arguments, "task") || !hs_argument(arguments, "path"))
        return HS_REFUSE(error, "replay needs --task N and --path N, each counted from 0");
    if (!hs_argument_count(arguments, "task", &replay.task, error) ||
        !hs_argument_count(arguments, "path", &replay.path, error) ||
        !hs_argument_choice(arguments, "coarse", hs_coarse_names, HS_COARSE_COUNT, &replay.coarse,
                            error))
        return false;
    struct hs_store *store = hs_store_open(arguments->operand, error);
    const bool ok = store && play(&replay, hs_store_campaign(store), error);
    hs_store_close(store);
    return ok;
}

static const struct hs_option options[] = {
    {"task", 0, "N", "the task's position in the file, from 0"},
    {"path", 0, "N", "the path's, from 0"},
    {"coarse", 0, "sampled|integrated", "which coarse run; sampled by default"},
    {"midpoints", 0, NULL, "print only t and x, at every dt/2"},
    {0},
};

const struct hs_command hs_replay_command = {
    .name = "replay",
    .summary = "print one trajectory, as CSV",
    .operand = "FILE",
    .options = options,
    .notes =
        "One row for each dt: t, x as it was sampled, the true heat and work so far, and each\n"
        "rule's heat so far. The path is computed again, so it need not be done in FILE.",
    .run = replay_path,
};
