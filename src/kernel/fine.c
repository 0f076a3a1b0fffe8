#include "kernel/fine.h"

#include <string.h>

enum {
    LOOK_SPACING = 4 * HS_BLOCK_STEPS /* in steps */
};

/* Of the streams' first pair of normals, one is for the position and one for the noise force. The
 * second pair's place holds the uniform, and the third has the velocity's. */
bool hs_fine_path_place(struct hs_fine_path *path, struct hs_job *job, const struct hs_task *task,
                        const struct hs_start_draws *draws)
{
    struct hs_system *system = hs_cached_system(&job->cache, task, job->error);
    const struct hs_start_distribution *start =
        system ? hs_cached_start(&job->cache, task, job->error) : NULL;
    if (!start)
        return false;
    const struct hs_equations *equations = &system->equations;
    struct hs_row *state = path->walker.state;
    path->walker.system = system;
    memset(state, 0, (size_t)system->slots.count * sizeof *state);
    for (size_t c = 0; c < equations->coordinate_count; c++) {
        const struct hs_kick *pairs = &draws->normals.of[c * HS_BLOCK_STEPS];
        const double bath = equations->coordinates[c].friction * hs_start_kT(system, task, c);
        const double noise_spread = isinf(task->omega_c) ? 0 : sqrt(bath * task->omega_c);
        HS_EACH_LANE (lane) {
            double position = start->mean[c];
            for (size_t j = c; j < equations->coordinate_count; j++)
                position +=
                    start->spread[c][j] * draws->normals.of[j * HS_BLOCK_STEPS].w.lane[lane];
            state[c].lane[lane] =
                start->boltzmann
                    ? hs_boltzmann_quantile(start->boltzmann, draws->uniform.lane[lane])
                    : position;
            state[(size_t)system->slots.noise_force + c].lane[lane] =
                noise_spread * pairs[0].z.lane[lane];
            state[(size_t)system->slots.velocity + c].lane[lane] =
                start->velocity_spread[c] * pairs[2].w.lane[lane];
        }
    }
    for (size_t k = 0; k < equations->control_count; k++)
        HS_EACH_LANE (lane)
            state[(size_t)system->slots.control + k].lane[lane] = equations->controls[k].start;
    return true;
}

bool hs_fine_path_start(struct hs_fine_path *path, struct hs_job *job, const struct hs_task *task)
{
    struct hs_system *system = path->walker.system;
    struct hs_row *state = path->walker.state;
    memset(state + system->slots.heat, 0,
           (size_t)(system->slots.work + 1 - system->slots.heat) * sizeof *state);
    path->stiffness = (struct hs_stiffness){0};
    path->looks = 0;
    hs_find_energy(system, (struct hs_interval){0, task->fine_step}, HS_AT_FIRST_EDGE, state,
                   state + system->slots.control, &path->first_energy);
    for (size_t c = 0; c < system->equations.coordinate_count; c++)
        hs_find_kinetic_energy(system, state, c, &path->first_kinetic[c]);
    return hs_walker_prepare(&path->walker, job, task,
                             (struct hs_step_request){task->fine_step, task->fine_step, false});
}

static void look(struct hs_stiffness *stiffness, struct hs_system *system,
                 const struct hs_row *state, struct hs_interval time)
{
    hs_clock_set(&system->stiffness.clock, system->stages, HS_EDGES, time, 1);
    hs_routine_run(&system->stiffness, system->stages, 0,
                   (struct hs_banks){.first = state,
                                     .second = state + system->slots.control,
                                     .results = &stiffness->sum},
                   1);
}

void hs_fine_path_advance(struct hs_fine_path *path, const struct hs_kicks *kicks,
                          struct hs_trail *trail)
{
    struct hs_walker *walker = &path->walker;
    if (walker->steps_taken % LOOK_SPACING == 0)
        look(&path->stiffness, walker->system, walker->state,
             (struct hs_interval){path->looks++, LOOK_SPACING * walker->step});
    hs_walk(walker, kicks->of, HS_BLOCK_STEPS, trail);
}

/* 10^12 times the larger of the start and the reach of free diffusion. The simplest system keeps
 * 10^12 itself wherever that is far enough, since the limit is part of its results. */
static void set_escape(struct hs_row *escape, const struct hs_walker *walker,
                       const struct hs_task *task, size_t c)
{
    const double far = 1e12;
    const struct hs_system *system = walker->system;
    const double reach = sqrt(2 * hs_start_kT(system, task, c) * (double)task->intervals *
                              task->dt / system->equations.coordinates[c].friction);
    HS_EACH_LANE (lane) {
        const double start = fabs(walker->state[c].lane[lane]);
        const double scale = start > reach ? start : reach;
        escape->lane[lane] = system->potential && scale < 1e-3 * far ? far
                             : scale > 0                             ? far * scale
                                                                     : INFINITY;
    }
}

void hs_reference_start(struct hs_reference *reference, const struct hs_job *job,
                        const struct hs_task *task, const struct hs_fine_path *path,
                        const struct hs_sheet *sheet)
{
    const struct hs_walker *walker = &path->walker;
    reference->sheet = sheet;
    reference->end = task->intervals * task->refine;
    hs_strokes_start(&reference->strokes, job, walker->system, walker->step, reference->end);
    hs_keep_row(sheet, HS_X_START, 0, walker->state, NULL);
    for (size_t c = 0; c < walker->system->equations.coordinate_count; c++) {
        hs_keep_row(sheet, HS_POSITION_START, c, &walker->state[c], NULL);
        set_escape(&reference->escape[c], walker, task, c);
    }
}

/* The heat and the work up to one state. */
struct balance {
    struct hs_row bath_heat[HS_MAX_COORDINATES], heat, work;
    struct hs_row kinetic, kinetic_change;
};

static void find_balance(struct balance *balance, const struct hs_fine_path *path,
                         const struct hs_row *state)
{
    const struct hs_system *system = path->walker.system;
    const struct hs_row none = {{0}};
    balance->work = system->is_driven ? state[system->slots.work] : none;
    balance->heat = balance->kinetic = balance->kinetic_change = none;
    for (size_t c = 0; c < system->equations.coordinate_count; c++) {
        struct hs_row kinetic;
        hs_find_kinetic_energy(system, state, c, &kinetic);
        HS_EACH_LANE (lane) {
            const double change = kinetic.lane[lane] - path->first_kinetic[c].lane[lane];
            const double heat = state[(size_t)system->slots.heat + c].lane[lane] - change;
            balance->bath_heat[c].lane[lane] = heat;
            balance->heat.lane[lane] += heat;
            balance->kinetic.lane[lane] += kinetic.lane[lane];
            balance->kinetic_change.lane[lane] += change;
        }
    }
}

static void keep_stiffness(const struct hs_reference *reference, const struct hs_fine_path *path,
                           const struct hs_row *state, const bool *sound)
{
    const double step = path->walker.step;
    struct hs_stiffness stiffness = path->stiffness;
    look(&stiffness, path->walker.system, state, (struct hs_interval){reference->end, step});
    HS_EACH_LANE (lane) {
        stiffness.sum.lane[lane] =
            step * sqrt(stiffness.sum.lane[lane] / (double)(path->looks + 1));
        stiffness.largest.lane[lane] = step * sqrt(stiffness.largest.lane[lane]);
    }
    hs_keep_row(reference->sheet, HS_REFERENCE_STIFFNESS, 0, &stiffness.sum, sound);
    hs_keep_row(reference->sheet, HS_REFERENCE_MAX_STIFFNESS, 0, &stiffness.largest, sound);
}

static void keep_end(const struct hs_reference *reference, const struct hs_fine_path *path,
                     const struct hs_row *state)
{
    struct hs_system *system = path->walker.system;
    const struct hs_sheet *sheet = reference->sheet;
    const size_t count = system->equations.coordinate_count;
    struct balance balance;
    struct hs_row imbalance;
    bool sound[HS_LANES];
    find_balance(&balance, path, state);
    hs_find_energy(system, (struct hs_interval){reference->end - 1, path->walker.step},
                   HS_AT_LAST_EDGE, state, state + system->slots.control, &imbalance);
    HS_EACH_LANE (lane) {
        imbalance.lane[lane] = imbalance.lane[lane] - path->first_energy.lane[lane] +
                               balance.kinetic_change.lane[lane] + balance.heat.lane[lane] -
                               balance.work.lane[lane];
        sound[lane] = isfinite(imbalance.lane[lane]);
        for (size_t c = 0; c < count; c++)
            sound[lane] &= fabs(state[c].lane[lane]) < reference->escape[c].lane[lane];
    }

    hs_keep_row(sheet, HS_REFERENCE_X_END, 0, state, sound);
    hs_keep_row(sheet, HS_REFERENCE_HEAT, 0, &balance.heat, sound);
    hs_keep_row(sheet, HS_REFERENCE_WORK, 0, &balance.work, sound);
    hs_keep_row(sheet, HS_REFERENCE_IMBALANCE, 0, &imbalance, sound);
    hs_keep_row(sheet, HS_REFERENCE_KINETIC_ENERGY, 0, &balance.kinetic, sound);
    for (size_t c = 0; c < count; c++) {
        hs_keep_row(sheet, HS_REFERENCE_POSITION_END, c, &state[c], sound);
        hs_keep_row(sheet, HS_REFERENCE_BATH_HEAT, c, &balance.bath_heat[c], sound);
    }
    hs_strokes_finish(&reference->strokes, sheet, HS_REFERENCE_STROKE_HEAT, 0, sound);
    hs_strokes_finish(&reference->strokes, sheet, HS_REFERENCE_STROKE_WORK, 0, sound);
    keep_stiffness(reference, path, state, sound);
}

void hs_reference_follow(struct hs_reference *reference, const struct hs_fine_path *path,
                         const struct hs_trail *trail)
{
    struct hs_strokes *strokes = &reference->strokes;
    for (; strokes->next_edge <= trail->first_step + trail->step_count; hs_strokes_turn(strokes)) {
        struct balance balance;
        find_balance(&balance, path, HS_STATE_AT(trail, strokes->next_edge - trail->first_step));
        hs_strokes_note(strokes, reference->sheet, HS_REFERENCE_STROKE_HEAT, 0, &balance.heat);
        hs_strokes_note(strokes, reference->sheet, HS_REFERENCE_STROKE_WORK, 0, &balance.work);
    }
    const int64_t left = reference->end - trail->first_step;
    if (left > 0 && left <= trail->step_count)
        keep_end(reference, path, HS_STATE_AT(trail, left));
}
