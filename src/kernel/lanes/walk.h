/* Carries a row of paths through a block of kicks. */
#ifndef HS_KERNEL_LANES_WALK_H
#define HS_KERNEL_LANES_WALK_H

#include "kernel/lanes/folded.h"
#include "kernel/lanes/forces.h"
#include "kernel/lanes/integrators.h"
#include "kernel/walker.h"

struct walk {
    const struct hs_walker *walker;
    const struct hs_kick *kicks;
    struct hs_trail *trail;
};

INLINE struct step with_local_values(struct step step, struct form form,
                                     enum hs_integrator integrator, const struct instant *start,
                                     const struct hs_kick *kick, vec x, int v)
{
    step.w = get(&kick->w, v);
    step.z = get(&kick->z, v);
    step.force = value_at(start, form, HS_FORCE, x, v);
    if (integrator == HS_TAYLOR2) {
        step.force_x = value_at(start, form, HS_FORCE_X, x, v);
        step.force_xx = value_at(start, form, HS_FORCE_XX, x, v);
        step.force_t = value_at(start, form, HS_FORCE_T, x, v);
    }
    return step;
}

INLINE void walk_as(struct form form, enum hs_integrator integrator, bool coloured, struct walk job)
{
    const struct hs_walker *walker = job.walker;
    const struct hs_potential *potential = walker->system->potential;
    const struct step constants = {.coloured = coloured,
                                   .moving = form.moving,
                                   .h = splat(walker->step),
                                   .d = splat(walker->tuned.d),
                                   .omega = splat(walker->tuned.omega_c),
                                   .w_scale = splat(walker->tuned.w_scale),
                                   .z_scale = splat(walker->tuned.z_scale)};
    vec u[VECTORS];
    EACH_VECTOR (v)
        u[v] = get(&job.trail->rows[SLOTS.noise_force], v);

    const int count = job.trail->step_count;
    for (int n = 0; n < count; n++) {
        const struct hs_row *now = &job.trail->rows[n * SLOTS.count];
        struct hs_row *next = &job.trail->rows[(n + 1) * SLOTS.count];
        struct instant start;
        freeze(&start, form, potential, n,
               integrator == HS_TAYLOR2 ? HS_NEED_SLOPES : HS_NEED_FORCE, now);
        vec force[VECTORS];
        EACH_VECTOR (v) {
            const struct state from = {get(now, v), u[v]};
            const struct step step =
                with_local_values(constants, form, integrator, &start, &job.kicks[n], from.x, v);
            const struct state to =
                integrator == HS_TAYLOR2 ? taylor2(from, &step) : euler(from, &step);
            put(next, v, to.x);
            if (integrator == HS_HEUN)
                force[v] = step.force;
            else
                u[v] = to.u;
        }
        if (integrator != HS_HEUN)
            continue;

        struct instant end;
        freeze(&end, form, potential, HS_LATER + n, HS_NEED_FORCE, next);
        EACH_VECTOR (v) {
            struct step step = constants;
            step.w = get(&job.kicks[n].w, v);
            step.force = force[v];
            const struct state to = heun((struct state){get(now, v), u[v]}, &step,
                                         value_at(&end, form, HS_FORCE, get(next, v), v));
            put(next, v, to.x);
            u[v] = to.u;
        }
    }

    EACH_VECTOR (v)
        if (coloured)
            put(&job.trail->rows[count * SLOTS.count + SLOTS.noise_force], v, u[v]);
}

INLINE void walk_with(enum hs_integrator integrator, struct walk job)
{
    if (isinf(job.walker->tuned.omega_c))
        CALL_FOR_FORM(job.walker->system->potential, walk_as, integrator, false, job);
    else
        CALL_FOR_FORM(job.walker->system->potential, walk_as, integrator, true, job);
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

static void walk(const struct hs_walker *walker, const struct hs_kick *kicks,
                 struct hs_trail *trail)
{
    static void (*const walks[HS_INTEGRATOR_COUNT])(struct walk) = {
        [HS_TAYLOR2] = walk_taylor2, [HS_EULER] = walk_euler, [HS_HEUN] = walk_heun};

    if (walker->tuned.folded.applies)
        walk_folded(walker, kicks, trail);
    else
        walks[walker->tuned.integrator]((struct walk){walker, kicks, trail});
}

#endif
