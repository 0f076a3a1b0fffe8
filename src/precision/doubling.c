#include "precision/doubling.h"

#include <string.h>

#include "precision/needs.h"

enum {
    ITSELF,
    DOUBLED,
};

/* The error is of second order, so doubling the step adds three times as much again. */
static const double GROWTH = 3;
static const double CHANCE_FACTOR =
    2; /* by which a row of paths may overstate a ratio of squares */

struct paths {
    struct hs_row errors[HS_RULE_COUNT];
    struct hs_row work, doubled_work, heat;
    struct hs_outputs outputs; /* the campaign's rules, and the midpoint rule if it lacks that */
    size_t midpoint;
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

static double sum_of(const struct hs_row *row)
{
    double sum = 0;
    HS_EACH_LANE (lane)
        sum += row->lane[lane];
    return sum;
}

/* The part of the ratio of two sums that chance does not explain. */
static double sure_ratio(const struct hs_row *above, const struct hs_row *below)
{
    const double whole = sum_of(below);
    const double ratio = sum_of(above) / whole;
    double misfit = 0;
    HS_EACH_LANE (lane) {
        const double residual = (above->lane[lane] - ratio * below->lane[lane]) / whole;
        misfit += residual * residual;
    }
    return copysign(fmax(0, fabs(ratio) - HS_CHANCE * sqrt(misfit)), ratio);
}

/* The share by which the reference moves this rule's RMS error; 0 if a path has failed. */
static double shift_of(const struct paths *paths, const struct hs_row *errors, int64_t intervals)
{
    struct hs_row squares;
    struct hs_row changes;
    double squared_moves = 0;
    double energy = 0;
    HS_EACH_LANE (lane) {
        const double error = errors->lane[lane];
        const double move = paths->doubled_work.lane[lane] - paths->work.lane[lane];
        squares.lane[lane] = error * error;
        changes.lane[lane] = move * (move - 2 * error);
        squared_moves += move * move;
        energy += fabs(paths->heat.lane[lane]) + fabs(paths->work.lane[lane]);
    }
    const double squared_errors = sum_of(&squares);
    if (!(sqrt(squared_errors / HS_LANES) > hs_round_off(energy / HS_LANES, intervals)) ||
        !isfinite(squared_moves))
        return 0;
    /* On a smooth path the two errors go together, and the change of the RMS is plain. On a rough
     * one it drowns in their product, but they add in squares. */
    const double smooth = fabs(sqrt(1 + sure_ratio(&changes, &squares)) - 1);
    const double rough = squared_moves / squared_errors / 2 / CHANCE_FACTOR;
    return fmax(smooth, rough) / GROWTH;
}

bool hs_double_step(struct hs_doubling *doubling, const struct hs_campaign *campaign,
                    struct hs_task task, const struct hs_precision_options *options,
                    struct hs_error *error)
{
    struct paths paths = {.options = options};
    choose_outputs(&paths, campaign);
    if (!run(&paths, &campaign->model, task, error))
        return false;
    *doubling = (struct hs_doubling){0};
    for (size_t r = 0; r < campaign->outputs.rule_count; r++) {
        const double excess =
            shift_of(&paths, &paths.errors[r], task.intervals) / hs_own_error(campaign);
        if (excess > 1)
            doubling->rules |= 1U << paths.outputs.rules[r];
        doubling->excess = fmax(doubling->excess, excess);
    }
    return true;
}
