#include "precision/doubling.h"

#include <string.h>

#include "precision/needs.h"
#include "precision/pilot.h"

enum {
    ITSELF,
    DOUBLED,
};

/* The error is of second order, so doubling the step adds three times as much again. */
static const double GROWTH = 3;

struct paths {
    struct hs_outputs outputs; /* the campaign's rules, and the midpoint rule if it lacks that */
    size_t midpoint;
    struct hs_row errors[HS_RULE_COUNT];
    struct hs_row work, doubled_work, heat;
    const struct hs_precision_options *options;
};

static void copy_row(struct hs_row *row, const struct paths *paths, const struct hs_block *block,
                     enum hs_field field, size_t number)
{
    memcpy(row->lane, hs_block_field(&paths->outputs, block, field) + number * HS_LANES,
           sizeof row->lane);
}

static bool take(void *context, const struct hs_block *block, struct hs_error *error)
{
    (void)error;
    struct paths *paths = context;
    if (block->task == DOUBLED) {
        copy_row(&paths->doubled_work, paths, block, HS_WORK, paths->midpoint);
        return true;
    }
    copy_row(&paths->work, paths, block, HS_REFERENCE_WORK, 0);
    copy_row(&paths->heat, paths, block, HS_REFERENCE_HEAT, 0);
    for (size_t r = 0; r < paths->outputs.rule_count; r++)
        copy_row(&paths->errors[r], paths, block, HS_FINAL_ERROR, r);
    return true;
}

static bool go_on(void *context, double cost, struct hs_error *error)
{
    const struct hs_precision_options *options = ((const struct paths *)context)->options;
    return !options->go_on || options->go_on(options->context, cost, error);
}

static void choose_outputs(struct paths *paths, const struct hs_campaign *campaign)
{
    struct hs_outputs *outputs = &paths->outputs;
    *outputs = hs_pilot_outputs(campaign);
    outputs->coarse_count = 1;
    outputs->coarse[0] = HS_SAMPLED;
    int rule = 0;
    while (strcmp(hs_rules[rule].name, "midpoint") != 0)
        rule++;
    while (paths->midpoint < outputs->rule_count && outputs->rules[paths->midpoint] != rule)
        paths->midpoint++;
    if (paths->midpoint == outputs->rule_count)
        outputs->rules[outputs->rule_count++] = rule;
}

static bool run(struct paths *paths, const struct hs_model *model, struct hs_task task,
                struct hs_error *error)
{
    task.seed = HS_PILOT_SEED;
    struct hs_bundle bundle = {.path_count = HS_LANES,
                               .task_count = 2,
                               .numbers = {ITSELF, DOUBLED},
                               .tasks = {task, task}};
    struct hs_task *doubled = &bundle.tasks[DOUBLED];
    doubled->dt = 2 * task.fine_step;
    doubled->refine = 2;
    doubled->intervals = task.intervals * task.refine / 2;
    doubled->exposure = doubled->sensor_noise = 0;
    const struct hs_listener listener = {.context = paths, .take = take, .go_on = go_on};
    struct hs_kernel *kernel = hs_kernel_create(model, &paths->outputs, paths->options->isa, error);
    const bool ok = kernel && hs_kernel_run(kernel, &bundle, &listener, error);
    hs_kernel_free(kernel);
    return ok;
}

/* The share by which the reference moves this rule's RMS error; 0 if a path has failed. */
static double sure_shift(const struct paths *paths, const struct hs_row *errors, int64_t intervals)
{
    struct hs_row squares;
    struct hs_row changes;
    double square = 0;
    double change = 0;
    double energy = 0;
    HS_EACH_LANE (lane) {
        const double error = errors->lane[lane];
        const double doubled = error - (paths->doubled_work.lane[lane] - paths->work.lane[lane]);
        square += squares.lane[lane] = error * error;
        change += changes.lane[lane] = doubled * doubled - error * error;
        energy += fabs(paths->heat.lane[lane]) + fabs(paths->work.lane[lane]);
    }
    if (!(sqrt(square / HS_LANES) > hs_round_off(energy / HS_LANES, intervals)))
        return 0;
    const double ratio = change / square;
    double misfit = 0;
    HS_EACH_LANE (lane) {
        const double residual = (changes.lane[lane] - ratio * squares.lane[lane]) / square;
        misfit += residual * residual;
    }
    const double sure = copysign(fmax(0, fabs(ratio) - HS_CHANCE * sqrt(misfit)), ratio);
    return fabs(sqrt(1 + sure) - 1) / GROWTH;
}

bool hs_double_step(struct hs_doubling *doubling, const struct hs_campaign *campaign,
                    struct hs_task task, const struct hs_precision_options *options,
                    struct hs_error *error)
{
    struct paths paths = {.options = options};
    choose_outputs(&paths, campaign);
    if (!run(&paths, &campaign->model, task, error))
        return false;
    *doubling = (struct hs_doubling){.excess = 1};
    for (size_t r = 0; r < campaign->outputs.rule_count; r++) {
        const double excess =
            sure_shift(&paths, &paths.errors[r], task.intervals) / hs_own_error(campaign);
        doubling->rule_count += excess > 1;
        if (excess > doubling->excess) {
            doubling->excess = excess;
            doubling->worst_rule = hs_rules[paths.outputs.rules[r]].name;
        }
    }
    return true;
}
