/* The method, one path at a time, as plainly as it can be written: sprng(), libm, whole arrays, and
 * derivatives by hand. It shares no code with the kernel. */
#ifndef HS_TESTS_PLAIN_H
#define HS_TESTS_PLAIN_H

#include <limits.h>
#include <math.h>
#include <sprng.h>
#include <string.h>

#include "kernel/task.h"

enum {
    PLAIN_STEPS = 2048
};

/* H, the force, its derivatives, and dH/dt. */
struct local {
    double h, f, f_x, f_xx, f_t, power;
};

struct plain_case {
    struct local (*at)(double x, double t);
    struct hs_model model;
    struct hs_task task;
    int path;
};

struct plain_path {
    double x[PLAIN_STEPS + 1], u[PLAIN_STEPS + 1], heat[PLAIN_STEPS + 1], work[PLAIN_STEPS + 1];
    double dw[PLAIN_STEPS], dz[PLAIN_STEPS];
};

static inline int *plain_stream(const struct plain_case *c, int purpose)
{
    const int types[] = {[HS_MLFG] = SPRNG_MLFG, [HS_CMRG] = SPRNG_CMRG, [HS_LCG64] = SPRNG_LCG64};
    int *stream = init_sprng(purpose ? SPRNG_MLFG : types[c->model.generator],
                             (purpose << 28) + c->path, INT_MAX, (int)c->task.seed, SPRNG_DEFAULT);
    for (int n = 0; n < 1024; n++)
        sprng(stream);
    return stream;
}

static inline void plain_normals(int *stream, double g[2])
{
    const double radius = sqrt(-2 * log(sprng(stream) + 0x1p-53));
    const double angle = 2 * M_PI * (sprng(stream) - 0.25);
    g[0] = radius * sin(angle);
    g[1] = radius * cos(angle);
}

static inline void plain_increments(struct plain_path *p, int *stream, double h, int steps)
{
    for (int n = 0; n < steps; n++) {
        double g[2];
        plain_normals(stream, g);
        p->dw[n] = sqrt(h) * g[0];
        p->dz[n] = pow(h, 1.5) / 2 * (g[0] + g[1] / sqrt(3));
    }
    free_sprng(stream);
}

static inline void plain_step(const struct plain_case *c, struct plain_path *p, int n, double t,
                              double h)
{
    const bool white = isinf(c->task.omega_c);
    const double omega = white ? 0 : c->task.omega_c;
    const double b = sqrt(2 * c->task.d);
    const double u = p->u[n];
    const struct local l = c->at(p->x[n], t);
    double x1 = p->x[n] + (l.f + u) * h + (white ? b * p->dw[n] : 0);
    double u1 = u - omega * u * h + b * omega * p->dw[n];
    if (c->model.integrator == HS_HEUN) {
        x1 += (c->at(x1, t + h).f + u1 - l.f - u) * h / 2;
        u1 -= omega * (u1 - u) * h / 2;
    } else if (c->model.integrator == HS_TAYLOR2 && white) {
        x1 += l.f_x * b * p->dz[n] + (l.f_t + l.f * l.f_x + c->task.d * l.f_xx) * h * h / 2;
    } else if (c->model.integrator == HS_TAYLOR2) {
        x1 += b * omega * p->dz[n] + (l.f_t + (l.f + u) * l.f_x - omega * u) * h * h / 2;
        u1 += -b * omega * omega * p->dz[n] + omega * omega * u * h * h / 2;
    }
    p->x[n + 1] = x1;
    p->u[n + 1] = u1;
}

static inline void plain_walk(const struct plain_case *c, struct plain_path *p, double t0, double h,
                              int steps)
{
    p->heat[0] = p->work[0] = 0;
    for (int n = 0; n < steps; n++) {
        plain_step(c, p, n, t0 + n * h, h);
        const struct local middle = c->at((p->x[n] + p->x[n + 1]) / 2, t0 + (n + 0.5) * h);
        p->heat[n + 1] = p->heat[n] + middle.f * (p->x[n + 1] - p->x[n]);
        p->work[n + 1] = p->work[n] + middle.power * h;
    }
}

/* From N(0.2, 0.04). Goes one interval past the end, for the last exposure. */
static inline void plain_reference(const struct plain_case *c, struct plain_path *p)
{
    int *stream = plain_stream(c, 0);
    double g[2];
    plain_normals(stream, g);
    for (int n = 2; n < 32; n++)
        sprng(stream);
    p->x[0] = 0.2 + 0.2 * g[0];
    p->u[0] = isinf(c->task.omega_c) ? 0 : sqrt(c->task.d * c->task.omega_c) * g[1];
    const int steps = (int)((c->task.intervals + 1) * c->task.refine);
    plain_increments(p, stream, c->task.fine_step, steps);
    plain_walk(c, p, 0, c->task.fine_step, steps);
}

static inline void plain_integrated(const struct plain_case *c, const struct plain_path *fine,
                                    struct plain_path *p)
{
    const int half = (int)c->task.refine / 2;
    const int steps = 2 * (int)c->task.intervals;
    for (int k = 0; k < steps; k++) {
        p->dw[k] = p->dz[k] = 0;
        for (int n = k * half; n < (k + 1) * half; n++) {
            p->dz[k] += fine->dz[n] + p->dw[k] * c->task.fine_step;
            p->dw[k] += fine->dw[n];
        }
    }
    p->x[0] = fine->x[0];
    p->u[0] = fine->u[0];
    plain_walk(c, p, 0, c->task.dt / 2, steps);
}

/* The mean of the broken line through x over a window, by the midpoint rule on eighths of a step:
 * exact if the window's ends fall on such eighths. */
static inline double plain_blur(const double *x, int centre, double reach)
{
    const int parts = (int)lround(16 * reach);
    double sum = 0;
    for (int i = 0; i < parts; i++) {
        const double at = centre - reach + (i + 0.5) / 8;
        const int n = (int)at;
        sum += x[n] + (at - n) * (x[n + 1] - x[n]);
    }
    return parts ? sum / parts : x[centre];
}

static inline void plain_sense(const struct plain_case *c, const struct plain_path *fine,
                               double *readings)
{
    int *stream = plain_stream(c, 1);
    const int half = (int)c->task.refine / 2;
    double g[2] = {0};
    for (int k = 0; k <= 2 * c->task.intervals; k++) {
        if (k % 2 == 0)
            plain_normals(stream, g);
        readings[k] = plain_blur(fine->x, k * half, k ? c->task.exposure * half : 0) +
                      c->task.sensor_noise * g[k % 2];
    }
    free_sprng(stream);
}

/* One interval: from x at t, through m, to y. */
struct interval {
    double x, m, y, t, dt;
};

static inline double plain_mean(const struct plain_case *c, const char *rule, struct interval i,
                                bool of_power)
{
    const double places[] = {
        0, 1, 0.5, 0.5 - sqrt(3) / 6, 0.5 + sqrt(3) / 6, 0.5 - sqrt(0.15), 0.5 + sqrt(0.15), 0.5};
    double v[8];
    for (int n = 0; n < 8; n++) {
        const struct local l =
            c->at(n == 7 ? i.m : i.x + places[n] * (i.y - i.x), i.t + places[n] * i.dt);
        v[n] = of_power ? l.power : l.f;
    }
    const struct {
        const char *name;
        double mean;
    } rules[] = {
        {"ito", v[0]},
        {"stratonovich", v[7]},
        {"midpoint", v[2]},
        {"trapezoid", (v[0] + v[1]) / 2},
        {"simpson_stieltjes", (v[0] + v[1] + 4 * v[7]) / 6},
        {"simpson_like", (v[0] + v[1] + 4 * v[2]) / 6},
        {"gauss2", (v[3] + v[4]) / 2},
        {"gauss3", (5 * v[5] + 8 * v[2] + 5 * v[6]) / 18},
    };
    for (size_t r = 0; r < sizeof rules / sizeof *rules; r++)
        if (strcmp(rules[r].name, rule) == 0)
            return rules[r].mean;
    return NAN;
}

struct plain_result {
    double heat, work, max_error, final_error;
};

/* The truth behind reading k is step k * stride of the path. */
static inline struct plain_result plain_apply(const struct plain_case *c, const char *rule,
                                              const double *readings, const struct plain_path *p,
                                              size_t stride)
{
    const double dt = c->task.dt;
    struct plain_result result = {0};
    for (size_t k = 0; k < (size_t)c->task.intervals; k++) {
        const struct interval i = {readings[2 * k], readings[2 * k + 1], readings[2 * k + 2],
                                   (double)k * dt, dt};
        result.heat += (i.y - i.x) * plain_mean(c, rule, i, false);
        result.work += dt * plain_mean(c, rule, i, true);
        if (strcmp(rule, "simpson_stieltjes") == 0)
            result.heat +=
                2.0 / 3 * (c->at(i.y, i.t + dt).f - c->at(i.x, i.t).f) * ((i.x + i.y) / 2 - i.m);
        const size_t n = (2 * k + 2) * stride;
        result.final_error =
            result.heat - (c->at(p->x[0], 0).h - c->at(p->x[n], i.t + dt).h + p->work[n]);
        result.max_error = fmax(result.max_error, fabs(result.final_error));
    }
    return result;
}

/* R1 and R2 after `steps` of dt, by the paper's formulas as they stand. */
static inline void plain_moments(const struct plain_case *c, const struct plain_path *start,
                                 int steps, int refine, double errors[2])
{
    static struct plain_path p;
    const double dt = c->task.dt;
    const double t = steps * dt;
    p = *start;
    plain_increments(&p, plain_stream(c, 2), dt, steps);
    plain_walk(c, &p, 0, dt, steps);
    p.x[0] = p.x[steps];
    p.u[0] = p.u[steps];
    plain_increments(&p, plain_stream(c, 3), dt / refine, refine);
    plain_walk(c, &p, t, dt / refine, refine);

    double sums[2] = {0};
    for (int n = 0; n < refine; n++)
        for (int k = 0; k < 2; k++)
            sums[k] += pow(t + (n + 0.5) * dt / refine, k + 1) * (p.x[n + 1] - p.x[n]);
    const double x = p.x[0];
    const double m = p.x[refine / 2];
    const double y = p.x[refine];
    const double first = (t + dt) * y - t * x - dt / 6 * (x + y + 4 * m);
    const double second = (t + dt) * (t + dt) * y - t * t * x -
                          dt / 3 * (t * x + (t + dt) * y + 2 * (2 * t + dt) * m);
    errors[0] = fabs(1 - first / sums[0]);
    errors[1] = fabs(1 - second / sums[1]);
}

#endif
