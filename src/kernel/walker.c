#include "kernel/walker.h"

#include <string.h>

static struct hs_folded_step fold(const struct hs_walker *walker)
{
    const struct hs_potential *potential = walker->system->potential;
    const struct hs_tuned_step *tuned = &walker->tuned;
    if (tuned->integrator != HS_TAYLOR2 || !isinf(tuned->omega_c) || !potential->is_polynomial ||
        potential->is_moving || potential->degree > HS_MAX_FOLDED_DEGREE)
        return (struct hs_folded_step){.applies = false};

    struct hs_folded_step folded = {.applies = true, .is_even = true};
    const double h = walker->step;
    for (int i = 0; i < potential->degree; i++) {
        const double force = *potential->coefficients[HS_FORCE][i];
        folded.is_even &= i % 2 || force == 0;
        folded.drift[i] +=
            h * force + h * tuned->d * (h / 2 * *potential->coefficients[HS_FORCE_XX][i]);
        for (int j = 0; j < potential->degree - 1; j++)
            folded.drift[i + j] += h * force * (h / 2 * *potential->coefficients[HS_FORCE_X][j]);
    }
    for (int j = 0; j < potential->degree - 1; j++)
        folded.slope[j] = tuned->z_scale * *potential->coefficients[HS_FORCE_X][j];
    return folded;
}

static void tune(struct hs_walker *walker, enum hs_integrator integrator,
                 const struct hs_task *task, double fine_step)
{
    struct hs_tuned_step *tuned = &walker->tuned;
    tuned->integrator = integrator;
    tuned->d = hs_start_kT(walker->system, task, 0);
    tuned->omega_c = task->omega_c;
    tuned->w_scale = sqrt(2 * tuned->d * fine_step);
    tuned->z_scale = tuned->w_scale * fine_step / 2;
    tuned->folded = fold(walker);
}

static int count_changing_rows(const struct hs_system *system, const struct hs_task *task)
{
    const struct hs_slots *slots = &system->slots;
    return system->equations.control_count ? slots->count
           : system->has_inertia           ? slots->control
           : !isinf(task->omega_c)         ? slots->velocity
           : system->is_driven             ? slots->noise_force
                                           : slots->work;
}

bool hs_walker_prepare(struct hs_walker *walker, struct hs_job *job, const struct hs_task *task,
                       struct hs_step_request request)
{
    hs_walker_close(walker);
    walker->steps_taken = 0;
    walker->step = request.step;
    walker->is_held = request.is_held;
    walker->skips_heat = false;
    walker->changing_rows = count_changing_rows(walker->system, task);
    walker->compiled = NULL;
    if (walker->system->potential && !(request.is_held && walker->system->is_driven)) {
        tune(walker, job->model->integrator, task, request.fine_step);
        return true;
    }
    walker->compiled = hs_cached_step(&job->cache, task, request, job->error);
    if (!walker->compiled || request.is_held || !walker->system->equations.control_count)
        return walker->compiled != NULL;
    walker->controller = hs_controller_create(job, walker->system, request.step, walker->state);
    return walker->controller != NULL;
}

void hs_walker_copy(struct hs_walker *walker, const struct hs_walker *from)
{
    walker->system = from->system;
    memcpy(walker->state, from->state, (size_t)from->system->slots.count * sizeof *from->state);
}

void hs_walker_close(struct hs_walker *walker)
{
    hs_controller_free(walker->controller);
    walker->controller = NULL;
}

static void walk_tuned(const struct hs_walker *walker, const struct hs_kick *kicks,
                       struct hs_trail *trail)
{
    const struct hs_stages *stages = walker->system->stages;
    struct hs_clock *clock = &walker->system->potential->clock;
    const struct hs_interval first = {trail->first_step, walker->step};
    hs_clock_set(clock, stages,
                 walker->tuned.integrator == HS_HEUN ? HS_STARTS_AND_ENDS : HS_STARTS_AND_MIDDLES,
                 first, trail->step_count);
    stages->walk(walker, kicks, trail);
    if (walker->tuned.folded.applies || walker->skips_heat)
        return;
    hs_clock_set(clock, stages, HS_STARTS_AND_MIDDLES, first, trail->step_count);
    stages->account(walker, trail);
}

/* Ends step n, in which something jumps or the controller acts. */
static void settle(const struct hs_walker *walker, struct hs_trail *trail, int n)
{
    struct hs_system *system = walker->system;
    const struct hs_row *before = HS_STATE_AT(trail, n);
    struct hs_row *after = HS_STATE_AT(trail, n + 1);
    if (walker->controller)
        hs_controller_act(walker->controller, trail->first_step + n + 1, after);
    if (system->is_driven)
        hs_add_jump_work(system, (struct hs_interval){trail->first_step + n, walker->step},
                         (struct hs_edge){before, before + system->slots.control},
                         (struct hs_edge){after, after + system->slots.control},
                         after + system->slots.work);
}

static void walk_by_routine(const struct hs_walker *walker, const struct hs_kick *kicks,
                            struct hs_trail *trail)
{
    struct hs_system *system = walker->system;
    const struct hs_interval first = {trail->first_step, walker->step};
    struct hs_routine *routine = &walker->compiled->routine;
    const unsigned jumps = walker->is_held ? 0 : hs_find_jumps(system, first, trail->step_count);
    hs_clock_set(&routine->clock, system->stages, HS_STARTS_AND_MIDDLES, first, trail->step_count);
    for (int n = 0; n < trail->step_count;) {
        const int64_t due =
            walker->controller ? hs_controller_next(walker->controller) - first.number : INT64_MAX;
        int last = n;
        while (last + 1 < trail->step_count && last + 1 < due && !(jumps >> last & 1U))
            last++;
        hs_routine_run(routine, system->stages, n,
                       (struct hs_banks){.first = HS_STATE_AT(trail, n),
                                         .second = &kicks[n].w,
                                         .results = HS_STATE_AT(trail, n + 1),
                                         .first_stride = trail->slot_count,
                                         .second_stride = 2,
                                         .result_stride = trail->slot_count},
                       last + 1 - n);
        if (last + 1 == due || jumps >> last & 1U)
            settle(walker, trail, last);
        n = last + 1;
    }
}

void hs_walk(struct hs_walker *walker, const struct hs_kick *kicks, int count,
             struct hs_trail *trail)
{
    struct hs_system *system = walker->system;
    trail->first_step = walker->steps_taken;
    trail->step_count = count;
    trail->slot_count = system->slots.count;
    const size_t size = (size_t)walker->changing_rows * sizeof *walker->state;
    memcpy(trail->rows, walker->state, size);
    if (!walker->compiled)
        walk_tuned(walker, kicks, trail);
    else if (walker->compiled->pair.kind != HS_NO_PAIR)
        system->stages->walk_pair(&walker->compiled->pair, kicks, trail);
    else
        walk_by_routine(walker, kicks, trail);
    if (system->walls)
        hs_stop_at_walls(system->walls, system->stages, walker->step, walker->is_held, trail);
    memcpy(walker->state, HS_STATE_AT(trail, count), size);
    walker->steps_taken += count;
}
