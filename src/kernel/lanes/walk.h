/* Carries a row of paths through a block of kicks. */
#ifndef HS_KERNEL_LANES_WALK_H
#define HS_KERNEL_LANES_WALK_H

#include "kernel/lanes/forces.h"
#include "kernel/lanes/integrators.h"
#include "kernel/stages.h"

/* Tick n is the start of step n, for n up to HS_BLOCK_STEPS. */
static const struct hs_row step_starts = {
    {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16}};
static const struct hs_row step_middles = {
    {0.5, 1.5, 2.5, 3.5, 4.5, 5.5, 6.5, 7.5, 8.5, 9.5, 10.5, 11.5, 12.5, 13.5, 14.5, 15.5}};

struct walk {
    struct hs_walker *walker;
    const struct hs_kick *kicks;
    struct hs_trail *trail;
};

INLINE struct step with_local_values(struct step step, const struct instant *instant,
                                     const struct hs_kick *kick, vec x, int v)
{
    step.w = get(&kick->w, v);
    step.z = get(&kick->z, v);
    step.force = value_of(instant, HS_FORCE, x, v);
    step.force_x = value_of(instant, HS_FORCE_X, x, v);
    step.force_xx = value_of(instant, HS_FORCE_XX, x, v);
    step.force_t = value_of(instant, HS_FORCE_T, x, v);
    return step;
}

INLINE void walk_as(struct form form, enum hs_integrator integrator, bool coloured, struct walk job)
{
    struct hs_walker *walker = job.walker;
    const struct hs_potential *potential = walker->potential;
    const struct step constants = {.coloured = coloured,
                                   .moving = form.moving,
                                   .h = splat(walker->step),
                                   .d = splat(walker->d),
                                   .omega = splat(walker->omega_c),
                                   .w_scale = splat(walker->w_scale),
                                   .z_scale = splat(walker->z_scale)};
    struct state state[VECTORS];
    EACH_VECTOR (v)
        state[v] = (struct state){get(&walker->x, v), get(&walker->u, v)};

    const int count = job.trail->step_count;
    for (int n = 0; n < count; n++) {
        struct hs_row *next = &job.trail->x[n + 1];
        struct instant instant;
        struct step step[VECTORS];
        struct state to[VECTORS];
        freeze(&instant, form, potential, form.moving ? n : 0,
               integrator == HS_TAYLOR2 ? HS_NEED_SLOPES : HS_NEED_FORCE, &job.trail->x[n]);
        EACH_VECTOR (v) {
            step[v] = with_local_values(constants, &instant, &job.kicks[n], state[v].x, v);
            to[v] =
                integrator == HS_TAYLOR2 ? taylor2(state[v], &step[v]) : euler(state[v], &step[v]);
            put(next, v, to[v].x);
            if (integrator != HS_HEUN)
                state[v] = to[v];
        }
        if (integrator == HS_HEUN) {
            freeze(&instant, form, potential, form.moving ? n + 1 : 0, HS_NEED_FORCE, next);
            EACH_VECTOR (v) {
                state[v] =
                    heun(state[v], &step[v], to[v], value_of(&instant, HS_FORCE, to[v].x, v));
                put(next, v, state[v].x);
            }
        }
    }

    EACH_VECTOR (v) {
        put(&walker->x, v, state[v].x);
        if (coloured)
            put(&walker->u, v, state[v].u);
    }
}

INLINE void walk_with(enum hs_integrator integrator, struct walk job)
{
    if (isinf(job.walker->omega_c))
        CALL_FOR_FORM(job.walker->potential, walk_as, integrator, false, job);
    else
        CALL_FOR_FORM(job.walker->potential, walk_as, integrator, true, job);
}

static void walk_taylor2(struct walk job)
{
    walk_with(HS_TAYLOR2, job);
}

static void walk_euler(struct walk job)
{
    walk_with(HS_EULER, job);
}

static void walk_heun(struct walk job)
{
    walk_with(HS_HEUN, job);
}

static void walk(struct hs_walker *walker, const struct hs_kick *kicks, int count,
                 struct hs_trail *trail)
{
    static void (*const walks[HS_INTEGRATOR_COUNT])(struct walk) = {
        [HS_TAYLOR2] = walk_taylor2, [HS_EULER] = walk_euler, [HS_HEUN] = walk_heun};

    trail->first_step = walker->steps_taken;
    trail->step_count = count;
    copy_row(&trail->x[0], &walker->x);
    set_clock(walker->potential, (double)trail->first_step, walker->step, &step_starts,
              &step_middles);
    walks[walker->integrator]((struct walk){walker, kicks, trail});
    walker->steps_taken += count;
}

#endif
