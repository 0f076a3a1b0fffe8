#include "laws/ensemble.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "kernel/boltzmann.h"
#include "laws/batch.h"

enum {
    BLOCK_STEPS = 4, /* of one length, with one look at the averages */
    FEWEST_BLOCKS = 64,
    FEWEST_BATCHES = 8,
    MOST_BATCHES = 256,
    SETTLING_BLOCKS = 256, /* some 100 relaxation times */
};

static const double FIRST_STEP = 0x1p-10; /* of the longest allowed; it then doubles */
static const double DRIVING_STEP = 0.125; /* of the driving's time */
static const double RUNAWAY = 1e-6;       /* the step, against that of 100 blocks earlier */
static const double UNSTEADY = 0.2;

struct simulation {
    struct hs_averaging *averaging;
    struct hs_path_batch batch;
    int most_blocks;
    int64_t blocks;
    bool has_table, has_linear;
    struct hs_boltzmann table;
    struct hs_linear linear;
    struct hs_matrix root;
    double kT[HS_MAX_COORDINATES]; /* at the start */
    /* Where a static run is cut short: its sums at a quarter and at half of the blocks, and its
     * means over the two stretches that follow, summed over the batches. */
    double quarter[HS_MAX_TALLIED], half[HS_MAX_TALLIED];
    double earlier[HS_MAX_TALLIED], later[HS_MAX_TALLIED];
};

/* The steps of one stretch of time. */
struct clock {
    double t, end, longest, step, old_step;
    bool is_held; /* the formulas stay at t = 0 */
    int blocks;
};

/* Takes a block of steps, and adds its middle to the tally unless the clock is held. False if the
 * paths run away. */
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
        if (k == BLOCK_STEPS / 2 && !clock->is_held) {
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

static void draw_start(struct simulation *simulation, size_t path)
{
    const struct hs_equations *equations = &simulation->averaging->equations;
    const bool is_thermal = simulation->averaging->system->model->start.equilibrium;
    struct hs_path_batch *batch = &simulation->batch;
    double normals[HS_MAX_COORDINATES];
    for (size_t c = 0; c < equations->coordinate_count; c++) {
        const struct hs_coordinate_terms *terms = &equations->coordinates[c];
        const double kT = simulation->kT[c];
        double *position = &batch->state.position[c][path];
        normals[c] = hs_path_batch_normal(batch);
        *position = terms->start_mean + sqrt(terms->start_variance) * normals[c];
        if (simulation->has_table)
            *position = hs_boltzmann_quantile(&simulation->table, hs_path_batch_uniform(batch));
        if (simulation->has_linear) {
            *position = simulation->linear.mean[c];
            for (size_t k = 0; k <= c; k++)
                *position += simulation->root.at[c][k] * normals[k];
        }
        batch->state.velocity[c][path] = is_thermal && terms->mass > 0
                                             ? sqrt(kT / terms->mass) * hs_path_batch_normal(batch)
                                             : 0;
        if (isfinite(batch->omega_c))
            batch->colour[c][path] =
                sqrt(terms->friction * kT * batch->omega_c) * hs_path_batch_normal(batch);
    }
}

/* A start in equilibrium where none is known is taken to mean the steady state. */
static bool burn_in(struct simulation *simulation)
{
    const struct hs_averaging *averaging = simulation->averaging;
    const bool settles = averaging->system->model->start.equilibrium && !simulation->has_table &&
                         !simulation->has_linear;
    struct clock clock = {.end = settles ? INFINITY : averaging->equations.burn_in,
                          .is_held = true};
    clock.longest = fmax(averaging->equations.burn_in, averaging->system->t_end) / FEWEST_BLOCKS;
    while (clock.t < clock.end &&
           clock.blocks < (settles ? SETTLING_BLOCKS : simulation->most_blocks))
        if (!take_block(simulation, &clock))
            return false;
    return true;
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
    struct clock clock = {.end = averaging->system->t_end};
    clock.longest = fmin(clock.end / (FEWEST_BLOCKS * BLOCK_STEPS), DRIVING_STEP * driving->time);
    if (driving->is_driven && clock.end > clock.longest * BLOCK_STEPS * simulation->most_blocks)
        return HS_LAW_NOT_SIMULATED;
    for (size_t path = 0; path < HS_BATCH_PATHS; path++)
        draw_start(simulation, path);
    if (!burn_in(simulation))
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

static void prepare_start(struct simulation *simulation)
{
    const struct hs_system *system = simulation->averaging->system;
    const struct hs_equations *equations = &simulation->averaging->equations;
    for (size_t c = 0; c < equations->coordinate_count; c++)
        simulation->kT[c] =
            hs_value_at(equations, equations->coordinates[c].kT, NULL, 0, HS_BEFORE_START);
    if (!system->model->start.equilibrium)
        return;
    struct hs_error refusal;
    simulation->has_table =
        equations->coordinate_count == 1 && !hs_has_applied_force(equations) &&
        hs_boltzmann_at(&simulation->table, equations, HS_BEFORE_START, &refusal);
    simulation->has_linear =
        !simulation->has_table &&
        hs_linear_solve(&simulation->linear, equations, INFINITY, 0, HS_BEFORE_START);
    if (simulation->has_linear)
        hs_linear_root(&simulation->linear, &simulation->root);
}

bool hs_add_simulation(struct hs_averaging *averaging, const struct hs_effort *effort,
                       double *scale, struct hs_error *error)
{
    struct hs_averages *averages = averaging->averages;
    struct simulation *simulation = hs_allocate(1, sizeof *simulation, error);
    if (!simulation)
        return false;
    simulation->averaging = averaging;
    simulation->most_blocks = effort->steps / BLOCK_STEPS;
    bool ok = hs_path_batch_open(&simulation->batch, &averaging->equations,
                                 averaging->system->omega_c, error);
    prepare_start(simulation);
    enum hs_law_status status = HS_LAW_APPLIES;
    int batches = 0;
    while (ok && status == HS_LAW_APPLIES && batches < MOST_BATCHES &&
           (batches < FEWEST_BATCHES ||
            simulation->blocks * BLOCK_STEPS * HS_BATCH_PATHS < effort->path_steps)) {
        ok = !effort->should_stop || !effort->should_stop(effort->context);
        if (ok)
            status = run_batch(simulation);
        else
            hs_error_set(error, HS_STOPPED, "stopped on request");
        batches++;
    }
    averages->is_simulated = status == HS_LAW_APPLIES;
    averages->distribution =
        status == HS_LAW_APPLIES && !is_steady(simulation) ? HS_LAW_NOT_RELAXED : status;
    *scale = 1.0 / fmax(batches, 1);
    hs_path_batch_close(&simulation->batch);
    free(simulation);
    return ok;
}
