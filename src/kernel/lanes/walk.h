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

/* The force and its derivatives along a row. The compiler drops those that a step does not use. */
struct slopes {
    vec force[VECTORS], force_x[VECTORS], force_xx[VECTORS], force_t[VECTORS];
};

INLINE struct step with_local_values(struct step step, const struct slopes *slopes,
                                     const struct hs_kick *kick, int v)
{
    step.w = get(&kick->w, v);
    step.z = get(&kick->z, v);
    step.force = slopes->force[v];
    step.force_x = slopes->force_x[v];
    step.force_xx = slopes->force_xx[v];
    step.force_t = slopes->force_t[v];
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
    vec x[VECTORS];
    vec u[VECTORS];
    EACH_VECTOR (v) {
        x[v] = get(job.trail->rows, v);
        u[v] = get(&job.trail->rows[SLOTS.noise_force], v);
    }

    const int count = job.trail->step_count;
    for (int n = 0; n < count; n++) {
        struct hs_row *next = &job.trail->rows[(n + 1) * SLOTS.count];
        struct slopes slopes;
        const struct instant start =
            freeze(form, potential, n, integrator == HS_TAYLOR2 ? HS_NEED_SLOPES : HS_NEED_FORCE,
                   &job.trail->rows[n * SLOTS.count]);
        evaluate(slopes.force, &start, HS_FORCE, x);
        evaluate(slopes.force_x, &start, HS_FORCE_X, x);
        evaluate(slopes.force_xx, &start, HS_FORCE_XX, x);
        evaluate(slopes.force_t, &start, HS_FORCE_T, x);

        vec force_ahead[VECTORS];
        if (integrator == HS_HEUN) {
            EACH_VECTOR (v) {
                const struct step step = with_local_values(constants, &slopes, &job.kicks[n], v);
                put(next, v, euler((struct state){x[v], u[v]}, &step).x);
            }
            const struct instant end = freeze(form, potential, HS_LATER + n, HS_NEED_FORCE, next);
            evaluate(force_ahead, &end, HS_FORCE, (const vec *)next->lane);
        }
        EACH_VECTOR (v) {
            const struct step step = with_local_values(constants, &slopes, &job.kicks[n], v);
            const struct state from = {x[v], u[v]};
            const struct state to = integrator == HS_TAYLOR2 ? taylor2(from, &step)
                                    : integrator == HS_HEUN  ? heun(from, &step, force_ahead[v])
                                                             : euler(from, &step);
            x[v] = to.x;
            u[v] = to.u;
            put(next, v, to.x);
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
