#include "precision/pilot.h"

#include <stdlib.h>

static void add(struct hs_running_mean *running, double value)
{
    if (!isfinite(value))
        return;
    const double surprise = value - running->mean;
    running->mean += surprise / ++running->count;
    running->squares += surprise * (value - running->mean);
}

static struct hs_scatter scatter_of(struct hs_running_mean running)
{
    return (struct hs_scatter){running.mean,
                               running.count > 1 ? sqrt(running.squares / (running.count - 1)) : 0};
}

static void take_errors(struct hs_pilot *pilot, const struct hs_block *block)
{
    static const enum hs_field fields[] = {HS_FINAL_ERROR, HS_BATH_FINAL_ERROR};
    struct hs_running_mean *running = pilot->sums.squared_errors;
    for (size_t f = 0; f < HS_COUNT(fields); f++) {
        const double *errors = hs_block_field(&pilot->outputs, block, fields[f]);
        for (size_t row = 0; row < hs_field_rows(&pilot->outputs, fields[f]); row++, running++)
            for (size_t path = 0; path < block->path_count; path++, errors++)
                add(running, *errors * *errors);
    }
}

static void take_range(struct hs_pilot *pilot, const struct hs_block *block, enum hs_field field)
{
    const double *positions = hs_block_field(&pilot->outputs, block, field);
    for (size_t c = 0; c < hs_field_rows(&pilot->outputs, field); c++)
        for (size_t path = 0; path < block->path_count; path++, positions++) {
            pilot->sums.low[c] = fmin(pilot->sums.low[c], *positions);
            pilot->sums.high[c] = fmax(pilot->sums.high[c], *positions);
        }
}

static bool take(void *context, const struct hs_block *block, struct hs_error *error)
{
    static const enum hs_field averaged[] = {
        HS_REFERENCE_HEAT,      HS_REFERENCE_WORK,          HS_REFERENCE_IMBALANCE,
        HS_REFERENCE_STIFFNESS, HS_REFERENCE_MAX_STIFFNESS, HS_REFERENCE_KINETIC_ENERGY,
        HS_REFERENCE_BATH_HEAT};
    static const enum hs_field positions[] = {HS_X_START, HS_REFERENCE_X_END, HS_POSITION_START,
                                              HS_REFERENCE_POSITION_END};
    (void)error;
    struct hs_pilot *pilot = context;
    for (const enum hs_field *field = averaged; field < averaged + HS_COUNT(averaged); field++) {
        const double *values = hs_block_field(&pilot->outputs, block, *field);
        for (size_t row = 0; row < hs_field_rows(&pilot->outputs, *field); row++)
            for (size_t path = 0; path < block->path_count; path++)
                add(&pilot->sums.fields[*field][row], *values++);
    }
    for (size_t i = 0; i < HS_COUNT(positions); i++)
        take_range(pilot, block, positions[i]);
    take_errors(pilot, block);
    pilot->sums.paths += block->path_count;
    return true;
}

static bool go_on(void *context, double cost, struct hs_error *error)
{
    const struct hs_precision_options *options = ((const struct hs_pilot *)context)->options;
    return !options->go_on || options->go_on(options->context, cost, error);
}

struct hs_outputs hs_pilot_outputs(const struct hs_campaign *campaign)
{
    struct hs_outputs outputs = campaign->outputs;
    outputs.record_paths = outputs.record_points = outputs.probe_count = 0;
    outputs.has_checks = true;
    return outputs;
}

struct hs_pilot *hs_pilot_create(const struct hs_campaign *campaign,
                                 const struct hs_precision_options *options, struct hs_error *error)
{
    struct hs_pilot *pilot = hs_allocate(1, sizeof *pilot, error);
    if (!pilot)
        return NULL;
    pilot->options = options;
    pilot->outputs = hs_pilot_outputs(campaign);
    pilot->kernel = hs_kernel_create(&campaign->model, &pilot->outputs, options->isa, error);
    if (pilot->kernel)
        return pilot;
    free(pilot);
    return NULL;
}

void hs_pilot_free(struct hs_pilot *pilot)
{
    if (pilot)
        hs_kernel_free(pilot->kernel);
    free(pilot);
}

void hs_pilot_begin(struct hs_pilot *pilot, struct hs_task task)
{
    pilot->task = task;
    pilot->task.seed = HS_PILOT_SEED;
    pilot->sums = (struct hs_pilot_sums){0};
    for (size_t c = 0; c < HS_MAX_COORDINATES; c++)
        pilot->sums.low[c] = pilot->sums.high[c] = NAN;
}

bool hs_pilot_run(struct hs_pilot *pilot, size_t paths, struct hs_error *error)
{
    const struct hs_listener listener = {.context = pilot, .take = take, .go_on = go_on};
    struct hs_bundle bundle = {.path_count = HS_LANES, .task_count = 1, .tasks = {pilot->task}};
    while (pilot->sums.paths < paths) {
        bundle.first_path = pilot->sums.paths;
        if (!hs_kernel_run(pilot->kernel, &bundle, &listener, error))
            return false;
    }
    return true;
}

struct hs_evidence hs_pilot_evidence(const struct hs_pilot *pilot, size_t paths)
{
    const struct hs_pilot_sums *sums = &pilot->sums;
    const double survivors = sums->fields[HS_REFERENCE_HEAT][0].count;
    struct hs_evidence evidence = {
        .paths = survivors > 0 ? paths : 0,
        .failed = sums->paths - (size_t)survivors,
        .heat = scatter_of(sums->fields[HS_REFERENCE_HEAT][0]),
        .work = scatter_of(sums->fields[HS_REFERENCE_WORK][0]),
        .imbalance = scatter_of(sums->fields[HS_REFERENCE_IMBALANCE][0]),
        .stiffness = sums->fields[HS_REFERENCE_STIFFNESS][0].mean,
        .max_stiffness = sums->fields[HS_REFERENCE_MAX_STIFFNESS][0].mean,
        .kinetic_energy = sums->fields[HS_REFERENCE_KINETIC_ENERGY][0].mean,
    };
    /* The noise of a few paths must not pass for a bias. With more, that allowance would let
     * through a bias which the run then shows. */
    struct hs_scatter *imbalance = &evidence.imbalance;
    if (sums->paths < HS_FULL_PILOT_PATHS)
        imbalance->mean =
            fmax(0, fabs(imbalance->mean) - HS_CHANCE * imbalance->sd / sqrt(fmax(survivors, 1)));
    for (size_t c = 0; c < HS_MAX_COORDINATES; c++) {
        const bool is_known = isfinite(sums->high[c] - sums->low[c]);
        evidence.bath_heat[c] = scatter_of(sums->fields[HS_REFERENCE_BATH_HEAT][c]);
        evidence.low[c] = is_known ? sums->low[c] : 0;
        evidence.high[c] = is_known ? sums->high[c] : 0;
    }
    return evidence;
}

double hs_round_off(double energy, int64_t intervals)
{
    return 1e-12 * energy * sqrt((double)intervals);
}

static double round_off_level(const struct hs_pilot *pilot)
{
    const struct hs_scatter heat = scatter_of(pilot->sums.fields[HS_REFERENCE_HEAT][0]);
    const struct hs_scatter work = scatter_of(pilot->sums.fields[HS_REFERENCE_WORK][0]);
    return hs_round_off(fabs(heat.mean) + heat.sd + fabs(work.mean) + work.sd,
                        pilot->task.intervals);
}

struct hs_tails hs_pilot_tails(const struct hs_pilot *pilot, double limit)
{
    const struct hs_outputs *outputs = &pilot->outputs;
    const size_t totals = hs_field_rows(outputs, HS_FINAL_ERROR);
    const double paths = (double)pilot->sums.paths;
    struct hs_tails tails = {0};
    for (size_t row = 0; row < totals + hs_field_rows(outputs, HS_BATH_FINAL_ERROR); row++) {
        const struct hs_running_mean running = pilot->sums.squared_errors[row];
        const struct hs_scatter square = scatter_of(running);
        tails.has_diverged |= running.count < paths;
        if (2 * running.count < paths || sqrt(square.mean) <= round_off_level(pilot))
            continue;
        /* A root has half the relative error of what it is the root of. */
        const double relative = square.sd / square.mean / 2;
        const double scatter = fmin(relative * relative * paths / running.count, paths);
        const size_t total = row < totals ? row : (row - totals) / outputs->bath_count;
        struct hs_tail *worst = scatter > limit ? &tails.beyond : &tails.within;
        if (scatter > limit)
            tails.rules_beyond |= 1U << outputs->rules[total % outputs->rule_count];
        if (scatter > worst->scatter)
            *worst = (struct hs_tail){
                scatter, hs_inner_label(outputs, HS_DIM_RULE, total % outputs->rule_count),
                hs_inner_label(outputs, HS_DIM_COARSE, total / outputs->rule_count)};
    }
    return tails;
}
