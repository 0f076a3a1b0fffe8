/* The kernel against the plain implementation, path by path, with several coordinates, inertia,
 * changing baths, applied forces, jumps and feedback. */
#include "check.h"
#include "kernel/bundle.h"
#include "plain_system.h"

static const double TOLERANCE = 2e-8; /* that of the plain implementation's differences */

static real none(struct point p, int i)
{
    (void)p, (void)i;
    return 0;
}

static real gyrator(struct point p)
{
    return p.y[0] * p.y[0] / 2 + p.y[1] * p.y[1] + 0.8L * p.y[0] * p.y[1];
}

static real unequal_baths(struct point p, int i)
{
    (void)p;
    return i ? 0.7 : 3;
}

static real shifted_gyrator(struct point p)
{
    return gyrator(p) + p.y[0] - 3 * p.y[1];
}

static real tilted_wells(struct point p)
{
    return powl(p.y[0], 4) - 2 * p.y[0] * p.y[0] + p.y[0] / 3;
}

static real shifted_spring(struct point p)
{
    return 2 * powl(p.y[0] - 1.5L, 2);
}

static real trap(struct point p)
{
    const real x = p.y[0] - sinl(5 * p.t);
    return powl(p.y[2], 4) + p.y[0] * p.y[2] - 3 * expl(-(x * x + p.y[1] * p.y[1]) / 2);
}

static real swirl(struct point p, int i)
{
    return i == 0   ? -p.y[1] * (1 + p.y[0] * p.y[0])
           : i == 1 ? p.y[0] * cosl(p.t)
                    : atan2l(p.y[0], 2 + p.y[1]);
}

static real swelling_baths(struct point p, int i)
{
    return 0.7 * (1 + i * sinl(20 * p.t) / 3);
}

static real switched(struct point p)
{
    const real cycles = floorl(fmaxl(p.side, 0) / 0.0731L);
    const real centre = (p.side >= 0) * 0.3L + (p.side >= 0.1012L) * 0.5L + p.t - 0.0731L * cycles;
    return powl(p.y[0] - centre - p.control, 2) + powl(p.y[0], 4);
}

static real pushed(struct point p, int i)
{
    (void)i;
    return p.control * (p.side >= 0.05L);
}

static real switched_bath(struct point p, int i)
{
    (void)i;
    return 1 + (p.side >= 0.0777L);
}

static real follow(struct point p)
{
    return p.control / 2 + fmaxl(0, p.y[0]) + p.t;
}

#define START .start_mean = "0.2", .start_variance = "0.04"
#define SWITCHED                                                                                   \
    "(x - 0.3*step(t) - protocol(t, 0.1012, 0, 0.1012, 0.5) - mod(t, 0.0731) - c)^2 + x^4"

static const struct system {
    struct hs_model model;
    struct plain_system plain;
} systems[] = {
    {{"x^2/2 + y^2 + 0.8*x*y", .coordinate_count = 2,
      .coordinates = {{"x", .kT = "3", START}, {"y", .friction = "2", START}}},
     {2, {1, 2}, .energy = gyrator, none, unequal_baths}},
    {{"x^2/2 + y^2 + 0.8*x*y + x - 3*y", .coordinate_count = 2, .burn_in = "0.021",
      .coordinates = {{"x", "0.5", .kT = "3", START}, {"y", .kT = "d", START}}},
     {2, {0.5, 1}, {0}, 0.021, .energy = shifted_gyrator, none, unequal_baths}},
    {{"x^4 - 2*x^2 + x/3", .coordinates = {{"x", "0.5", "0.2", "3", START}}},
     {1, {0.5}, {0.2}, .energy = tilted_wells, none, unequal_baths}},
    {{"2*(x - 1.5)^2", .coordinates = {{"x", "2", "0.3", "3", START}}},
     {1, {2}, {0.3}, .energy = shifted_spring, none, unequal_baths}},
    {{"z^4 + x*z - 3*exp(-((x - sin(5*t))^2 + y^2)/2)", .coordinate_count = 3, .burn_in = "0.021",
      .coordinates = {{"x", "0.5", "0.2", "d", "-y*(1 + x^2)", START},
                      {"y", "2", NULL, "d*(1 + sin(20*t)/3)", "x*cos(t)", START},
                      {"z", "1", "0.1", "d*(1 + 2*sin(20*t)/3)", "atan2(x, 2 + y)", START}}},
     {3, {0.5, 2, 1}, {0.2, 0, 0.1}, 0.021, .energy = trap, swirl, swelling_baths}},
    {{SWITCHED, .burn_in = "0.01",
      .coordinates = {{"x", "1.5", NULL, "1 + step(t - 0.0777)", "c*step(t - 0.05)", START, "0.1"}},
      .feedback = {"0.0131", "0.0307", 1, {{"c", "0", "c/2 + max(0, x) + t"}}}},
     {1, {1.5}, {0}, 0.01, 0.0131, 0.0307, 0.1, switched, pushed, switched_bath, .update = follow}},
};

static const int rules[] = {4, HS_SIMPSON_LIKE, HS_EXTRAPOLATED};

struct trial {
    struct plain_system plain;
    struct hs_outputs outputs;
    const struct hs_bundle *bundle;
    const struct hs_block *block;
    size_t taken;
};

static void check(const struct trial *trial, enum hs_field field, size_t row, real expected)
{
    const double *values = hs_block_field(&trial->outputs, trial->block, field);
    assert_close(values[row * HS_LANES + (size_t)trial->plain.path], (double)expected, TOLERANCE);
}

static real total_energy(const struct plain_system *plain, struct point p)
{
    real energy = plain->energy(p);
    for (int i = 0; i < plain->count; i++)
        energy += plain->mass[i] / 2 * p.y[Q + i] * p.y[Q + i];
    return energy;
}

static real true_heat(const struct plain_system *plain, const struct plain_run *run, int end)
{
    return total_energy(plain, run->at[0]) - total_energy(plain, run->at[end]) + run->work[end];
}

static void check_rules(const struct trial *trial, size_t coarse, const struct point *samples,
                        real truth)
{
    const struct plain_system *plain = &trial->plain;
    for (size_t r = 0; r < trial->outputs.rule_count; r++) {
        const size_t row = coarse * trial->outputs.rule_count + r;
        const struct sums sums =
            system_apply(plain, hs_rules[rules[r]].name, samples, (int)plain->task.intervals);
        real heat = 0;
        for (int i = 0; i < plain->count; i++) {
            heat += sums.of[i];
            if (plain->count > 1)
                check(trial, HS_BATH_HEAT, row * (size_t)plain->count + (size_t)i, sums.of[i]);
        }
        check(trial, HS_HEAT, row, heat);
        check(trial, HS_WORK, row, sums.of[Q]);
        check(trial, HS_FINAL_ERROR, row, heat - truth);
    }
}

static bool check_block(void *context, const struct hs_block *block, struct hs_error *error)
{
    static struct plain_run fine;
    static struct plain_run integrated;
    static struct point samples[STEPS];
    (void)error;
    struct trial *trial = context;
    struct plain_system *plain = &trial->plain;
    trial->taken++;
    trial->block = block;
    plain->task = trial->bundle->tasks[block->task];
    plain->path = (int)((7 * block->task + 3) % HS_LANES);
    const int end = (int)(plain->task.intervals * plain->task.refine);

    system_reference(plain, &fine);
    real heat = 0;
    for (int i = 0; i < plain->count; i++) {
        heat += fine.heat[end][i];
        if (plain->count > 1) {
            check(trial, HS_REFERENCE_POSITION_END, (size_t)i, fine.at[end].y[i]);
            check(trial, HS_REFERENCE_BATH_HEAT, (size_t)i, fine.heat[end][i]);
        }
    }
    check(trial, HS_X_START, 0, fine.at[0].y[0]);
    check(trial, HS_REFERENCE_X_END, 0, fine.at[end].y[0]);
    check(trial, HS_REFERENCE_HEAT, 0, heat);
    check(trial, HS_REFERENCE_WORK, 0, fine.work[end]);
    check(trial, HS_REFERENCE_IMBALANCE, 0, heat - true_heat(plain, &fine, end));

    system_sense(plain, &fine, samples);
    check_rules(trial, HS_SAMPLED, samples, true_heat(plain, &fine, end));
    system_integrated(plain, &fine, &integrated);
    check_rules(trial, HS_INTEGRATED, integrated.at,
                true_heat(plain, &integrated, 2 * (int)plain->task.intervals));
    return true;
}

static void try_system(const struct system *system, enum hs_integrator integrator, enum hs_isa isa)
{
    static struct hs_bundle bundle = {.path_count = HS_LANES, .task_count = 4};
    const int64_t refines[] = {2, 6, 6, 36};
    for (size_t n = 0; n < bundle.task_count; n++) {
        bundle.numbers[n] = n;
        bundle.tasks[n] = (struct hs_task){.dt = 0.01,
                                           .fine_step = 0.01 / (double)refines[n],
                                           .refine = refines[n],
                                           .intervals = n == 3 ? 6 : 17,
                                           .d = 0.7,
                                           .omega_c = n == 2 ? 20 : INFINITY,
                                           .exposure = n == 1 ? 0.25 : 0,
                                           .sensor_noise = n == 1 ? 0.03 : 0,
                                           .seed = 11};
    }
    struct hs_model model = system->model;
    struct trial trial = {system->plain, .bundle = &bundle,
                          .outputs = {.rule_count = system->plain.update ? 2 : 3,
                                      .coarse_count = 2,
                                      .coarse = {HS_SAMPLED, HS_INTEGRATED},
                                      .has_checks = true}};
    memcpy(trial.outputs.rules, rules, sizeof rules);
    model.integrator = trial.plain.integrator = integrator;
    hs_outputs_follow(&trial.outputs, &model);
    struct hs_error error;
    struct hs_kernel *kernel = hs_kernel_create(&model, &trial.outputs, isa, &error);
    assert_non_null(kernel);
    if (!hs_kernel_run(kernel, &bundle, &(struct hs_listener){&trial, .take = check_block}, &error))
        fail_msg("%s", error.message);
    assert_int_equal(trial.taken, bundle.task_count);
    hs_kernel_free(kernel);
}

static void every_system_agrees_under_every_integrator(void **state)
{
    (void)state;
    for (size_t s = 0; s < HS_COUNT(systems); s++) {
        for (enum hs_integrator integrator = 0; integrator < HS_INTEGRATOR_COUNT; integrator++)
            try_system(&systems[s], integrator, HS_ISA_AUTO);
        try_system(&systems[s], HS_TAYLOR2, HS_ISA_SCALAR);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_system_agrees_under_every_integrator)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
