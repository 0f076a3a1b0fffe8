/* The whole model, one path at a time: sprng(), whole arrays, and derivatives by differences in
 * long double. It shares no code with the kernel. */
#ifndef HS_TESTS_PLAIN_SYSTEM_H
#define HS_TESTS_PLAIN_SYSTEM_H

#include "plain.h"

enum {
    Q = 3,            /* coordinates, at most */
    UNKNOWNS = 3 * Q, /* positions, velocities, noise forces */
    STEPS = 512,
};

typedef long double real;

/* `side` is the time that decides which side of a jump holds. */
struct point {
    real y[UNKNOWNS], control, t, side;
};

struct plain_system {
    int count;
    double friction[Q], mass[Q], burn_in, every, delay, noise;
    real (*energy)(struct point);
    real (*applied)(struct point, int i);
    real (*kT)(struct point, int i);
    real (*update)(struct point); /* NULL without feedback */
    struct hs_task task;
    enum hs_integrator integrator;
    int path;
};

struct plain_run {
    struct point at[STEPS + 1];
    double heat[STEPS + 1][Q], work[STEPS + 1];
    double dw[STEPS][Q], dz[STEPS][Q];
};

static inline int *system_stream(const struct plain_system *s, int use, int i)
{
    const int first = use < 2 && i == 0 ? use << 28 : (1 << 30) + ((8 * use + i) << 25);
    int *stream =
        init_sprng(SPRNG_MLFG, first + s->path, INT_MAX, (int)s->task.seed, SPRNG_DEFAULT);
    for (int n = 0; n < 1024; n++)
        sprng(stream);
    return stream;
}

static inline void system_normals(const struct plain_system *s, int use, int i, double *g,
                                  int count)
{
    int *stream = system_stream(s, use, i);
    for (int n = 0; n < count; n += 2)
        plain_normals(stream, g + n);
    free_sprng(stream);
}

/* Along unknown j, or along time for a negative j. */
static inline struct point moved(struct point p, int j, real by)
{
    *(j < 0 ? &p.t : &p.y[j]) += by;
    return p;
}

static inline real energy_slope(const struct plain_system *s, struct point p, int j)
{
    const real e = 0x1p-12L;
    return (8 * (s->energy(moved(p, j, e)) - s->energy(moved(p, j, -e))) -
            (s->energy(moved(p, j, 2 * e)) - s->energy(moved(p, j, -2 * e)))) /
           (12 * e);
}

static inline real force(const struct plain_system *s, struct point p, int i)
{
    return s->applied(p, i) - energy_slope(s, p, i);
}

static inline real drift(const struct plain_system *s, struct point p, int unknown)
{
    const int i = unknown % Q;
    const bool white = isinf(s->task.omega_c);
    if (i >= s->count || (unknown / Q == 1 && s->mass[i] == 0) || (unknown / Q == 2 && white))
        return 0;
    if (unknown / Q == 2)
        return -s->task.omega_c * p.y[unknown];
    if (unknown / Q == 0 && s->mass[i] > 0)
        return p.y[Q + i];
    const real push = force(s, p, i) + p.y[2 * Q + i];
    return s->mass[i] > 0 ? (push - s->friction[i] * p.y[Q + i]) / s->mass[i]
                          : push / s->friction[i];
}

/* `pace` is 0 where time stands still. */
static inline struct point system_step(const struct plain_system *s, struct point p, real h,
                                       real pace, const double *dw, const double *dz)
{
    real b[UNKNOWNS] = {0};
    struct point euler = moved(p, -1, pace * h);
    for (int i = 0; i < s->count; i++) {
        const int j = !isinf(s->task.omega_c) ? 2 * Q + i : s->mass[i] > 0 ? Q + i : i;
        const real gains[] = {1 / s->friction[i], 1 / s->mass[i], s->task.omega_c};
        const real early = sqrtl(2 * s->friction[i] * s->kT(moved(p, -1, pace * h / 4), i));
        const real late = sqrtl(2 * s->friction[i] * s->kT(moved(p, -1, pace * h * 3 / 4), i));
        b[j] = gains[j / Q] * (early + late) / 2;
        euler.y[j] += b[j] * dw[i] + gains[j / Q] * (late - early) * (dw[i] - 2 * dz[i] / h);
    }
    real a[UNKNOWNS];
    for (int k = 0; k < UNKNOWNS; k++) {
        a[k] = drift(s, p, k);
        euler.y[k] += a[k] * h;
    }
    struct point next = euler;
    const real e = 0x1p-16L;
    for (int k = 0; k < UNKNOWNS; k++) {
        if (s->integrator == HS_HEUN)
            next.y[k] += (drift(s, euler, k) - a[k]) * h / 2;
        for (int j = -1; s->integrator == HS_TAYLOR2 && j < UNKNOWNS; j++) {
            const real way = j < 0 ? pace * h * h / 2 : a[j] * h * h / 2 + b[j] * dz[j % Q];
            if (way == 0)
                continue;
            const real above = drift(s, moved(p, j, e), k);
            const real below = drift(s, moved(p, j, -e), k);
            next.y[k] += way * (above - below) / (2 * e);
            if (j >= 0)
                next.y[k] += b[j] * b[j] * h * h / 4 * (above + below - 2 * a[k]) / (e * e);
        }
    }
    return next;
}

static inline struct point on_side(struct point p, real side)
{
    p.side = side;
    return p;
}

static inline struct point between(struct point from, struct point to, real share)
{
    for (int i = 0; i < Q; i++)
        from.y[i] += share * (to.y[i] - from.y[i]);
    from.t += share * (to.t - from.t);
    return from;
}

/* From one edge of a step to its inside, and from there to the other edge. */
static inline real jump_work(const struct plain_system *s, struct point from, struct point to)
{
    struct point inside = on_side(to, (from.t + to.t) / 2);
    inside.control = from.control;
    return s->energy(on_side(from, inside.side)) - s->energy(from) + s->energy(to) -
           s->energy(inside);
}

static inline void system_walk(const struct plain_system *s, struct plain_run *r, double h,
                               int steps)
{
    static double noise[Q][STEPS];
    for (int i = 0; i < s->count; i++)
        system_normals(s, 3, i, noise[i], STEPS);
    for (int n = 0, k = 1; n < steps; n++) {
        const struct point from = on_side(r->at[n], (n + 0.5) * h);
        struct point *to = &r->at[n + 1];
        *to = on_side(system_step(s, from, h, 1, r->dw[n], r->dz[n]), (n + 1 + 1e-7) * h);
        for (; s->update && lround(k * s->every / h) <= n + 1; k++) {
            const double earlier = k * s->every - s->delay;
            struct point seen = r->at[earlier < 1e-9 ? 0 : lround(fmax(1, earlier / h))];
            for (int i = 0; i < s->count; i++)
                seen.y[i] += s->noise * noise[i][k - 1];
            seen.control = to->control;
            seen.t = k * s->every;
            to->control = s->update(seen);
        }
        const struct point centre = between(from, *to, 0.5);
        real work = h * energy_slope(s, centre, -1) + jump_work(s, r->at[n], *to);
        for (int i = 0; i < s->count; i++) {
            const real kinetic = s->mass[i] / 2 * (powl(to->y[Q + i], 2) - powl(from.y[Q + i], 2));
            r->heat[n + 1][i] =
                r->heat[n][i] + force(s, centre, i) * (to->y[i] - from.y[i]) - kinetic;
            work += s->applied(centre, i) * (to->y[i] - from.y[i]);
        }
        r->work[n + 1] = r->work[n] + work;
    }
}

static inline void system_increments(const struct plain_system *s, struct plain_run *r, int use,
                                     int skip)
{
    static double g[32 + 2 * STEPS];
    const double h = s->task.fine_step;
    for (int i = 0; i < s->count; i++) {
        system_normals(s, use, i, g, 32 + 2 * STEPS);
        for (int n = 0; n < STEPS; n++) {
            r->dw[n][i] = sqrt(h) * g[skip + 2 * n];
            r->dz[n][i] = pow(h, 1.5) / 2 * (g[skip + 2 * n] + g[skip + 2 * n + 1] / sqrt(3));
        }
    }
}

/* From rest, with each position drawn from N(0.2, 0.04), to one interval past the end. */
static inline void system_reference(const struct plain_system *s, struct plain_run *r)
{
    struct point p = {.side = -1e-12};
    for (int i = 0; i < s->count; i++) {
        double g[2];
        system_normals(s, 0, i, g, 2);
        p.y[i] = 0.2 + 0.2 * g[0];
        if (!isinf(s->task.omega_c))
            p.y[2 * Q + i] = sqrtl(s->friction[i] * s->kT(p, i) * s->task.omega_c) * g[1];
    }
    system_increments(s, r, 2, 0);
    for (int n = 0; n * s->task.fine_step < s->burn_in - 1e-12; n++)
        p = system_step(s, p, s->task.fine_step, 0, r->dw[n], r->dz[n]);
    r->at[0] = p;
    system_increments(s, r, 0, 32);
    system_walk(s, r, s->task.fine_step, (int)((s->task.intervals + 1) * s->task.refine));
}

static inline void system_integrated(const struct plain_system *s, const struct plain_run *fine,
                                     struct plain_run *r)
{
    const int half = (int)s->task.refine / 2;
    memset(r, 0, sizeof *r);
    for (int n = 0; n < s->task.intervals * s->task.refine; n++) {
        for (int i = 0; i < s->count; i++) {
            r->dz[n / half][i] += fine->dz[n][i] + r->dw[n / half][i] * s->task.fine_step;
            r->dw[n / half][i] += fine->dw[n][i];
        }
    }
    r->at[0] = fine->at[0];
    system_walk(s, r, s->task.dt / 2, 2 * (int)s->task.intervals);
}

/* What a camera sees every dt/2, with the velocities that it works out from that. */
static inline void system_sense(const struct plain_system *s, const struct plain_run *fine,
                                struct point *samples)
{
    static double x[STEPS + 1];
    static double noise[STEPS];
    const int half = (int)s->task.refine / 2;
    const int last = 2 * (int)s->task.intervals;
    for (int k = 0; k <= last; k++)
        samples[k] = fine->at[k * half];
    for (int i = 0; i < s->count; i++) {
        system_normals(s, 1, i, noise, STEPS);
        for (int n = 0; n <= STEPS; n++)
            x[n] = (double)fine->at[n].y[i];
        for (int k = 0; k <= last; k++)
            samples[k].y[i] = plain_blur(x, k * half, k ? s->task.exposure * half : 0) +
                              s->task.sensor_noise * noise[k];
        for (int k = 0; k <= last; k += 2) {
            const int end = k ? k : 2;
            samples[k].y[Q + i] = (samples[end].y[i] - samples[end - 2].y[i]) / s->task.dt;
        }
    }
}

/* Heat for each bath, and last the work. */
struct sums {
    real of[Q + 1];
};

/* Adds Simpson's rule on a chord, times a weight. With `middle` it is simpson_stieltjes. */
static inline void add_simpson(const struct plain_system *s, struct sums *sums, real weight,
                               struct point from, struct point to, const struct point *middle)
{
    from.side = to.side = (from.t + to.t) / 2;
    to.control = from.control;
    const struct point centre = between(from, to, 0.5);
    struct point m = centre;
    for (int i = 0; middle && i < s->count; i++)
        m.y[i] = middle->y[i];
    sums->of[Q] +=
        weight * (to.t - from.t) / 6 *
        (energy_slope(s, from, -1) + 4 * energy_slope(s, m, -1) + energy_slope(s, to, -1));
    for (int i = 0; i < s->count; i++) {
        const real values[2][3] = {{force(s, from, i), force(s, m, i), force(s, to, i)},
                                   {s->applied(from, i), s->applied(m, i), s->applied(to, i)}};
        for (int applied = 0; applied < 2; applied++) {
            const real *f = values[applied];
            sums->of[applied ? Q : i] +=
                weight * ((to.y[i] - from.y[i]) * (f[0] + 4 * f[1] + f[2]) / 6 +
                          2 * (f[2] - f[0]) * (centre.y[i] - m.y[i]) / 3);
        }
    }
}

/* simpson_stieltjes, simpson_like or extrapolated, over the first intervals. The last is right only
 * where nothing jumps. */
static inline struct sums system_apply(const struct plain_system *s, const char *rule,
                                       const struct point *samples, int intervals)
{
    struct sums sums = {{0}};
    for (int k = 2; k <= 2 * intervals; k += 2) {
        add_simpson(s, &sums, 1, samples[k - 2], samples[k],
                    strcmp(rule, "simpson_stieltjes") == 0 ? &samples[k - 1] : NULL);
        sums.of[Q] += jump_work(s, samples[k - 2], samples[k]);
        for (int span = 3; strcmp(rule, "extrapolated") == 0 && span <= 4 && 2 * span <= k;
             span++) {
            const real weight = span == 3 ? 2.0L / 3 : -0.25L;
            for (int j = k; j > k - 2 * span; j -= 2)
                add_simpson(s, &sums, weight, samples[j - 2], samples[j], NULL);
            add_simpson(s, &sums, -weight, samples[k - 2 * span], samples[k], NULL);
        }
    }
    for (int i = 0; i < s->count; i++)
        sums.of[i] -= s->mass[i] / 2 *
                      (powl(samples[2 * intervals].y[Q + i], 2) - powl(samples[0].y[Q + i], 2));
    return sums;
}

#endif
