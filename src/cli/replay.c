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

static void put_heat(const struct hs_outputs *outputs, const struct hs_heat_sums *sums)
{
    for (size_t r = 0; r < outputs->rule_count; r++)
        put_cell(sums->by_rule[outputs->rules[r]].lane[0]);
}

static void put_sample(void *context, const struct hs_observer *observer, struct hs_sample sample)
{
    const struct replay *replay = context;
    const struct hs_system *system = observer->system;
    const int64_t halves = observer->sample_count - 1;
    const int64_t intervals = halves / 2;
    if ((halves % 2 && !replay->midpoints) || observer->survived.lane[0] < (double)intervals)
        return;
    printf("%.15g", (double)halves * observer->dt / 2);
    for (size_t c = 0; c < system->equations.coordinate_count; c++)
        put_cell(sample.readings[c].lane[0]);
    for (size_t k = 0; k < system->equations.control_count; k++)
        put_cell(sample.state[(size_t)system->slots.control + k].lane[0]);
    if (!replay->midpoints) {
        put_cell(observer->total.truth.lane[0]);
        put_cell(system->is_driven ? sample.state[system->slots.work].lane[0] : 0);
        put_heat(&replay->outputs, &observer->total);
        for (size_t c = 0; c < replay->outputs.bath_count; c++) {
            put_cell(observer->baths[c].truth.lane[0]);
            put_heat(&replay->outputs, &observer->baths[c]);
        }
    }
    putchar('\n');
}

static void put_header(const struct replay *replay, const struct hs_model *model)
{
    const struct hs_outputs *outputs = &replay->outputs;
    putchar('t');
    for (size_t c = 0; c < hs_coordinate_count(model); c++)
        printf(",%s", hs_coordinate_name(model, c));
    for (size_t k = 0; k < model->feedback.control_count; k++)
        printf(",%s", model->feedback.controls[k].name);
    if (!replay->midpoints) {
        fputs(",true_heat,true_work", stdout);
        for (size_t r = 0; r < outputs->rule_count; r++)
            printf(",heat_%s", hs_rules[outputs->rules[r]].name);
        for (size_t c = 0; c < outputs->bath_count; c++) {
            printf(",true_heat_%s", outputs->coordinate_names[c]);
            for (size_t r = 0; r < outputs->rule_count; r++)
                printf(",heat_%s_%s", hs_rules[outputs->rules[r]].name,
                       outputs->coordinate_names[c]);
        }
    }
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
    put_header(replay, &campaign->model);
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
    {"midpoints", 0, NULL, "print only t, the coordinates and the controls, at every dt/2"},
    {0},
};

const struct hs_command hs_replay_command = {
    .name = "replay",
    .summary = "print one trajectory, as CSV",
    .operand = "FILE",
    .options = options,
    .notes = "One row for each dt: t, the coordinates as they were sampled, any controls, the\n"
             "true heat and work so far, and each rule's heat so far; then, for several\n"
             "coordinates, the heat into each bath. The path is computed again, so it need not be\n"
             "done in FILE.",
    .run = replay_path,
};
