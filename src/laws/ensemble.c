#include "laws/ensemble.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "laws/draw.h"

enum {
    BLOCK_STEPS = 4, /* of one length, with one look at the averages */
    FEWEST_BLOCKS = 64,
    FEWEST_BATCHES = 8,
    MOST_BATCHES = 256,
    SETTLING_BLOCKS = 256, /* some 100 relaxation times */
    END_BATCHES = 16,      /* of a long driven run */
    LONG_EFFORT = 32,      /* the blocks of that run, in those of any other */
};

static const double FIRST_STEP = 0x1p-10; /* of the longest allowed; it then doubles */
static const double DRIVING_STEP = 0.125; /* of the driving's time */
static const double RUNAWAY = 1e-6;       /* the step, against that of 100 blocks earlier */
static const double UNSTEADY = 0.2;
static const double FORGOTTEN = 6; /* memories */

struct simulation {
    struct hs_averaging *averaging;
    const struct hs_effort *effort;
    struct hs_error *error;
    bool failed; /* and the error says why */
    struct hs_path_batch batch;
    int most_blocks;
    int64_t blocks;
    struct hs_held start, later_state;
    /* Where a static run is cut short: its sums at a quarter and at half of the blocks, and its
     * means over the two stretches that follow, summed over the batches. */
    double quarter[HS_MAX_TALLIED], half[HS_MAX_TALLIED];
    double earlier[HS_MAX_TALLIED], later[HS_MAX_TALLIED];
};

/* The steps of one stretch of time. */
struct clock {
    double t, end, longest, step, old_step;
    bool is_held; /* the formulas stay at t = 0 */
    bool tallies; /* each block adds its middle to the run's averages */
    int blocks;
};

/* False if the paths run away. */
static bool take_block(struct simulation *simulation, struct clock *clock)
{
    struct hs_path_batch *batch = &simulation->batch;
    const double pace = clock->is_held ? 0 : 1;
    const double allowed = hs_path_batch_longest_step(batch, pace * clock->t);
    const double wanted = fmin(allowed, clock->longest);
    clock->step = clock->blocks ? fmin(wanted, 2 * clock->step) : FIRST_STEP * wanted;
    if (!(allowed > RUNAWAY * clock->old_step))
        return false;
    if (clock->blocks++ % 100 == 0)
        clock->old_step = wanted;
    const bool is_last = clock->t + BLOCK_STEPS * clock->step >= clock->end;
    const double step = is_last ? (clock->end - clock->t) / BLOCK_STEPS : clock->step;
    for (int k = 0; k < BLOCK_STEPS; k++) {
        if (k == BLOCK_STEPS / 2 && clock->tallies) {
            const struct hs_states states = hs_path_batch_states(batch, clock->t);
            hs_tally_add(&simulation->averaging->quantities.run, &states,
                         BLOCK_STEPS * step / clock->end);
        }
        hs_path_batch_step(batch, step, pace * clock->t, pace * (clock->t + step));
        clock->t += step;
    }
    if (is_last)
        clock->t = clock->end;
    simulation->blocks++;
    return true;
}

/* A start in equilibrium where none is known is taken to mean the steady state. */
static bool start_paths(struct simulation *simulation)
{
    const struct hs_averaging *averaging = simulation->averaging;
    const bool is_thermal = averaging->system->model->start.equilibrium;
    const bool settles = is_thermal && isinf(simulation->start.memory);
    const int most_blocks = settles ? SETTLING_BLOCKS : simulation->most_blocks;
    struct clock clock = {.end = settles ? INFINITY : averaging->equations.burn_in,
                          .is_held = true};
    clock.longest = fmax(averaging->equations.burn_in, averaging->system->t_end) / FEWEST_BLOCKS;
    hs_draw_paths(&simulation->batch, &simulation->start, is_thermal);
    while (clock.t < clock.end && clock.blocks < most_blocks)
        if (!take_block(simulation, &clock))
            return false;
    return true;
}

static bool goes_on(struct simulation *simulation)
{
    const struct hs_effort *effort = simulation->effort;
    if (!simulation->failed && effort->should_stop && effort->should_stop(effort->context)) {
        hs_error_set(simulation->error, HS_STOPPED, "stopped on request");
        simulation->failed = true;
    }
    return !simulation->failed;
}

static struct clock run_clock(const struct hs_averaging *averaging)
{
    const double t_end = averaging->system->t_end;
    return (struct clock){.end = t_end,
                          .longest = fmin(t_end / (FEWEST_BLOCKS * BLOCK_STEPS),
                                          DRIVING_STEP * averaging->averages->driving.time)};
}

static void add_end(struct simulation *simulation, enum hs_end end, double t)
{
    const struct hs_states states = hs_path_batch_states(&simulation->batch, t);
    hs_tally_add(&simulation->averaging->quantities.ends[end], &states, 1);
}

/* Takes the second half of what was simulated to stand for the rest of a static run. */
static void extend(struct simulation *simulation, const struct clock *clock, double quarter_time,
                   double half_time)
{
    struct hs_tally *run = &simulation->averaging->quantities.run;
    for (size_t k = 0; k < run->formula_count; k++) {
        const double later = (run->sums[k] - simulation->half[k]) / (clock->t - half_time);
        simulation->earlier[k] +=
            (simulation->half[k] - simulation->quarter[k]) / (half_time - quarter_time);
        simulation->later[k] += later;
        run->sums[k] += later * (clock->end - clock->t);
    }
}

static enum hs_law_status run_batch(struct simulation *simulation)
{
    struct hs_averaging *averaging = simulation->averaging;
    const struct hs_driving *driving = &averaging->averages->driving;
    const struct hs_tally *run = &averaging->quantities.run;
    struct clock clock = run_clock(averaging);
    clock.tallies = true;
    if (driving->is_driven && clock.end > clock.longest * BLOCK_STEPS * simulation->most_blocks)
        return HS_LAW_NOT_SIMULATED;
    if (!start_paths(simulation))
        return HS_LAW_NOT_CONFINING;
    add_end(simulation, HS_START, 0);

    double quarter_time = 0;
    double half_time = 0;
    while (clock.t < clock.end && clock.blocks < simulation->most_blocks) {
        if (!take_block(simulation, &clock))
            return HS_LAW_NOT_CONFINING;
        if (clock.blocks == simulation->most_blocks / 4) {
            quarter_time = clock.t;
            memcpy(simulation->quarter, run->sums, sizeof run->sums);
        } else if (clock.blocks == simulation->most_blocks / 2) {
            half_time = clock.t;
            memcpy(simulation->half, run->sums, sizeof run->sums);
        }
    }
    if (clock.t < clock.end && driving->is_driven)
        return HS_LAW_NOT_SIMULATED;
    if (clock.t < clock.end)
        extend(simulation, &clock, quarter_time, half_time);
    add_end(simulation, HS_FINISH, hs_last_instant(clock.end));
    return HS_LAW_APPLIES;
}

/* Whether the forces kept their size through a run that was cut short. */
static bool is_steady(const struct simulation *simulation)
{
    const struct hs_averages *averages = simulation->averaging->averages;
    const struct hs_tally *run = &simulation->averaging->quantities.run;
    bool steady = true;
    for (size_t i = 0; i < run->entry_count; i++)
        for (size_t c = 0; c < averages->coordinate_count; c++) {
            const struct hs_coordinate_averages *coordinate = &averages->coordinates[c];
            const struct hs_average *average = run->entries[i].average;
            const double earlier = simulation->earlier[run->entries[i].formula];
            const double later = simulation->later[run->entries[i].formula];
            if (average == &coordinate->stiffness_square || average == &coordinate->speed_square)
                steady &= fabs(later - earlier) <= UNSTEADY * fabs(later);
        }
    return steady;
}

static enum hs_law_status run_batches(struct simulation *simulation, double *scale)
{
    enum hs_law_status status = HS_LAW_APPLIES;
    int batches = 0;
    while (status == HS_LAW_APPLIES && batches < MOST_BATCHES && goes_on(simulation) &&
           (batches < FEWEST_BATCHES ||
            simulation->blocks * BLOCK_STEPS * HS_BATCH_PATHS < simulation->effort->path_steps)) {
        status = run_batch(simulation);
        batches++;
    }
    *scale = 1.0 / fmax(batches, 1);
    return status;
}

/* A driven run that is too long to follow. Its paths forget their past, so they need only be
 * followed for a while before each instant at which they are looked at. */
struct long_run {
    struct simulation *simulation;
    struct clock clock;
    double lead; /* that while */
    enum hs_law_status status;
};

static bool hold(struct simulation *simulation, double t)
{
    simulation->failed =
        !goes_on(simulation) ||
        !hs_hold(&simulation->later_state, simulation->averaging->system, t, simulation->error);
    return !simulation->failed && isfinite(simulation->later_state.memory);
}

static void reach(struct long_run *run, double t)
{
    struct simulation *simulation = run->simulation;
    struct clock *clock = &run->clock;
    if (run->status == HS_LAW_APPLIES && t - run->lead > clock->t) {
        clock->t = t - run->lead;
        if (hold(simulation, clock->t))
            hs_draw_paths(&simulation->batch, &simulation->later_state, true);
        else
            run->status = HS_LAW_NOT_SIMULATED;
    }
    clock->end = t;
    while (run->status == HS_LAW_APPLIES && clock->t < t)
        if (simulation->blocks > (int64_t)LONG_EFFORT * simulation->most_blocks)
            run->status = HS_LAW_NOT_SIMULATED;
        else if (!take_block(simulation, clock))
            run->status = HS_LAW_NOT_CONFINING;
}

static void add_instant(void *context, double t, double share)
{
    struct long_run *run = context;
    reach(run, t);
    const struct hs_states states = hs_path_batch_states(&run->simulation->batch, t);
    hs_tally_add(&run->simulation->averaging->quantities.run, &states, END_BATCHES * share);
}

/* One batch gives the averages over the run, and all give those at its ends. */
static enum hs_law_status run_long(struct simulation *simulation, double *scale)
{
    struct hs_averaging *averaging = simulation->averaging;
    const double t_end = averaging->system->t_end;
    struct long_run run = {.simulation = simulation, .status = HS_LAW_APPLIES};
    for (int stage = 0; stage < HS_STAGES; stage++) {
        if (!hold(simulation, (stage + 0.5) * t_end / HS_STAGES))
            return HS_LAW_NOT_SIMULATED;
        run.lead = fmax(run.lead, FORGOTTEN * simulation->later_state.memory);
    }
    hs_store_quantities(&averaging->quantities, 0, false);
    for (int batch = 0; batch < END_BATCHES && run.status == HS_LAW_APPLIES; batch++) {
        run.clock = run_clock(averaging);
        if (!start_paths(simulation))
            return HS_LAW_NOT_CONFINING;
        add_end(simulation, HS_START, 0);
        for (int stage = 0; stage < HS_STAGES && batch == 0; stage++)
            hs_visit_stage(&averaging->knots, stage, t_end, add_instant, &run);
        reach(&run, t_end);
        add_end(simulation, HS_FINISH, hs_last_instant(t_end));
    }
    *scale = 1.0 / END_BATCHES;
    return run.status;
}

static void simulate(struct simulation *simulation, double *scale)
{
    struct hs_averages *averages = simulation->averaging->averages;
    enum hs_law_status status = run_batches(simulation, scale);
    if (status == HS_LAW_NOT_SIMULATED && !averages->driving.is_brief)
        status = run_long(simulation, scale);
    averages->is_simulated = status == HS_LAW_APPLIES;
    averages->distribution =
        status == HS_LAW_APPLIES && !is_steady(simulation) ? HS_LAW_NOT_RELAXED : status;
}

bool hs_add_simulation(struct hs_averaging *averaging, const struct hs_effort *effort,
                       double *scale, struct hs_error *error)
{
    const struct hs_system *system = averaging->system;
    struct simulation *simulation = hs_allocate(1, sizeof *simulation, error);
    if (!simulation)
        return false;
    simulation->averaging = averaging;
    simulation->effort = effort;
    simulation->error = error;
    simulation->most_blocks = effort->steps / BLOCK_STEPS;
    simulation->failed =
        !hs_path_batch_open(&simulation->batch, &averaging->equations, system->omega_c, error) ||
        !hs_hold(&simulation->start, system, HS_BEFORE_START, error);
    if (!simulation->failed)
        simulate(simulation, scale);
    const bool ok = !simulation->failed;
    hs_path_batch_close(&simulation->batch);
    free(simulation);
    return ok;
}
