/* The steps of kernel/step.c, written out for the simplest system: for white noise, dx = F dt + b
 * dW with b = sqrt(2d), and for coloured noise, dx = (F + u) dt and du = -omega u dt + b omega dW.
 */
#ifndef HS_KERNEL_LANES_INTEGRATORS_H
#define HS_KERNEL_LANES_INTEGRATORS_H

#include "kernel/lanes/simd.h"

struct state {
    vec x, u;
};

/* All that a step may use. The compiler drops what it does not. */
struct step {
    bool coloured, moving;
    vec h, d, omega;
    vec w, z, w_scale, z_scale;            /* b dW = w_scale * w, and b dZ = z_scale * z */
    vec force, force_x, force_xx, force_t; /* at the start */
};

/* Euler and Maruyama's step, with the drift taken at another state of choice. */
INLINE struct state drift_and_kick(struct state from, const struct step *s, vec force, vec u)
{
    if (!s->coloured)
        return (struct state){fused(s->h, force, fused(s->w_scale, s->w, from.x)), from.u};
    return (struct state){
        fused(s->h, force + u, from.x),
        fused(-s->omega * s->h, u, fused(s->omega * s->w_scale, s->w, from.u)),
    };
}

INLINE struct state euler(struct state from, const struct step *s)
{
    return drift_and_kick(from, s, s->force, from.u);
}

/* Heun's step takes the mean of the drifts at the start and at the end of Euler's. */
INLINE struct state heun(struct state from, const struct step *s, vec force_ahead)
{
    return drift_and_kick(from, s, 0.5 * (s->force + force_ahead),
                          0.5 * (from.u + euler(from, s).u));
}

/* Kloeden and Platen's order 2.0 weak Taylor scheme. For white noise,
 *     x' = x + F h + b dW + F_x b dZ + (F_t + F F_x + d F_xx) h^2 / 2.
 * For coloured noise, with the second-order change of u, g = omega (b dZ - u h^2 / 2),
 *     x' = x + (F + u) h + g + (F_t + (F + u) F_x) h^2 / 2,
 *     u' = u - omega u h + omega b dW - omega g. */
INLINE struct state taylor2(struct state from, const struct step *s)
{
    const vec half_h2 = 0.5 * s->h * s->h;
    struct state to = euler(from, s);
    if (s->moving)
        to.x = fused(half_h2, s->force_t, to.x);
    if (!s->coloured) {
        to.x = fused(half_h2 * s->d, s->force_xx, to.x);
        to.x = fused(s->force_x, fused(half_h2, s->force, s->z_scale * s->z), to.x);
        return to;
    }
    const vec g = fused(-s->omega * half_h2, from.u, s->omega * s->z_scale * s->z);
    to.x = fused(half_h2 * s->force_x, s->force + from.u, to.x + g);
    to.u = fused(-s->omega, g, to.u);
    return to;
}

#endif
