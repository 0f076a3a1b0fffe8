/* The vector kernel against the plain implementation, path by path, for every form of potential,
 * integrator, noise and instruction set. */
#include "check.h"
#include "kernel/bundle.h"
#include "plain.h"

static struct local quartic(double x, double t)
{
    (void)t;
    return (struct local){pow(x, 4), -4 * pow(x, 3), -12 * x * x, -24 * x, 0, 0};
}

static struct local lopsided(double x, double t)
{
    (void)t;
    return (struct local){pow(x, 4) + pow(x, 3) - 2 * x * x + x,
                          -4 * pow(x, 3) - 3 * x * x + 4 * x - 1,
                          -12 * x * x - 6 * x + 4,
                          -24 * x - 6,
                          0,
                          0};
}

static struct local sextic(double x, double t)
{
    (void)t;
    return (struct local){pow(x, 6) / 6, -pow(x, 5), -5 * pow(x, 4), -20 * pow(x, 3), 0, 0};
}

static struct local lopsided_octic(double x, double t)
{
    (void)t;
    return (struct local){pow(x, 8) / 8 + pow(x, 3),
                          -pow(x, 7) - 3 * x * x,
                          -7 * pow(x, 6) - 6 * x,
                          -42 * pow(x, 5) - 6,
                          0,
                          0};
}

static struct local stiffening_decic(double x, double t)
{
    const double k = 1 + t;
    return (struct local){k * pow(x, 10) / 10, -k * pow(x, 9), -9 * k * pow(x, 8),
                          -72 * k * pow(x, 7), -pow(x, 9),     pow(x, 10) / 10};
}

static struct local rocked(double x, double t)
{
    return (struct local){pow(x, 4) + t * x * x - sin(9 * t) * x,
                          -4 * pow(x, 3) - 2 * t * x + sin(9 * t),
                          -12 * x * x - 2 * t,
                          -24 * x,
                          -2 * x + 9 * cos(9 * t),
                          x * x - 9 * cos(9 * t) * x};
}

static struct local dragged(double x, double t)
{
    const double y = x - 3 * t;
    return (struct local){pow(y, 4), -4 * pow(y, 3), -12 * y * y,
                          -24 * y,   36 * y * y,     -12 * pow(y, 3)};
}

static struct local gaussian(double x, double t)
{
    (void)t;
    const double e = 5 * exp(-x * x / 2);
    return (struct local){-e, -x * e, (x * x - 1) * e, (3 - x * x) * x * e, 0, 0};
}

static struct local travelling(double x, double t)
{
    const double s = sin(2 * x - 5 * t);
    const double c = cos(2 * x - 5 * t);
    return (struct local){c, 2 * s, 4 * c, -8 * s, -10 * c, 5 * s};
}

static const struct {
    const char *text;
    struct local (*at)(double x, double t);
} potentials[] = {
    {"x^4", quartic},
    {"x^4 + x^3 - 2*x^2 + x", lopsided},
    {"x^6/6", sextic},
    {"x^8/8 + x^3", lopsided_octic},
    {"(1 + t)*x^10/10", stiffening_decic},
    {"x^4 + t*x^2 - sin(9*t)*x", rocked},
    {"(x - 3*t)^4", dragged},
    {"-5*exp(-x^2/2)", gaussian},
    {"cos(2*x - 5*t)", travelling},
};

enum {
    FIRST_PATH = 32,
    MOMENT_REFINE = 50,
    PROBE_STEPS = 19,
};

static const double DT = 0.01;

struct trial {
    struct plain_case plain;
    struct hs_outputs outputs;
    const struct hs_bundle *bundle;
    size_t taken;
};

static double stored(const struct trial *trial, const struct hs_block *block, enum hs_field field,
                     size_t row)
{
    return hs_block_field(&trial->outputs, block,
                          field)[row * block->path_count + trial->plain.path - FIRST_PATH];
}

static void check_rules(const struct trial *trial, const struct hs_block *block, size_t coarse,
                        const double *readings, const struct plain_path *path)
{
    const struct hs_task *task = &trial->plain.task;
    assert_close(stored(trial, block, HS_X_END, coarse), readings[2 * task->intervals], 1e-12);
    assert_true(isnan(stored(trial, block, HS_DIVERGED_AT, coarse)));
    for (size_t r = 0; r < HS_DEFAULT_RULE_COUNT; r++) {
        const size_t row = coarse * HS_DEFAULT_RULE_COUNT + r;
        const struct plain_result expected =
            plain_apply(&trial->plain, hs_rules[r].name, readings, path,
                        coarse == HS_SAMPLED ? (size_t)task->refine / 2 : 1);
        assert_close(stored(trial, block, HS_HEAT, row), expected.heat, 1e-11);
        assert_close(stored(trial, block, HS_WORK, row), expected.work, 1e-11);
        assert_close(stored(trial, block, HS_MAX_ERROR, row), expected.max_error, 1e-11);
        assert_close(stored(trial, block, HS_FINAL_ERROR, row), expected.final_error, 1e-11);
    }
}

static void check_path(const struct trial *trial, const struct hs_block *block)
{
    static struct plain_path fine;
    static struct plain_path integrated;
    static double readings[PLAIN_STEPS];
    const struct plain_case *plain = &trial->plain;
    const int64_t end = plain->task.intervals * plain->task.refine;
    plain_reference(plain, &fine);
    assert_close(stored(trial, block, HS_X_START, 0), fine.x[0], 1e-14);
    assert_close(stored(trial, block, HS_REFERENCE_X_END, 0), fine.x[end], 1e-12);
    assert_close(stored(trial, block, HS_REFERENCE_HEAT, 0), fine.heat[end], 1e-11);
    assert_close(stored(trial, block, HS_REFERENCE_WORK, 0), fine.work[end], 1e-11);

    plain_sense(plain, &fine, readings);
    check_rules(trial, block, HS_SAMPLED, readings, &fine);
    plain_integrated(plain, &fine, &integrated);
    check_rules(trial, block, HS_INTEGRATED, integrated.x, &integrated);

    double errors[HS_MOMENT_COUNT];
    plain_moments(plain, &fine, PROBE_STEPS, MOMENT_REFINE, errors);
    for (size_t m = 0; m < HS_MOMENT_COUNT; m++)
        assert_close(stored(trial, block, HS_MOMENT_ERROR, HS_MOMENT_COUNT + m), errors[m],
                     1e-9 * (1 + errors[m]));
}

static bool check_block(void *context, const struct hs_block *block, struct hs_error *error)
{
    (void)error;
    struct trial *trial = context;
    trial->taken++;
    trial->plain.task = trial->bundle->tasks[block->task];
    /* A different lane for each task. */
    trial->plain.path = FIRST_PATH + (int)((7 * block->task + 3) % block->path_count);
    check_path(trial, block);
    return true;
}

/* Samples that are closer than a block of steps, as far, and further, each with and without sensor.
 */
static void fill_bundle(struct hs_bundle *bundle)
{
    const int64_t refines[] = {2, 6, 32, 76};
    const double exposures[] = {0, 0.25, 1, 0};
    *bundle = (struct hs_bundle){.first_path = FIRST_PATH, .path_count = HS_LANES - 1};
    for (size_t n = 0; n < 20; n++) {
        const int64_t refine = refines[n % 4];
        const size_t sensor = n / 4 % 4;
        bundle->numbers[n] = n;
        bundle->tasks[bundle->task_count++] =
            (struct hs_task){.dt = DT,
                             .fine_step = DT / (double)refine,
                             .refine = refine,
                             .intervals = 21 + (int64_t)sensor,
                             .d = 0.7,
                             .omega_c = n < 16 ? INFINITY : 20,
                             .exposure = exposures[sensor],
                             .sensor_noise = sensor >= 2 ? 0.03 : 0,
                             .seed = 11};
    }
}

static void try_model(size_t potential, enum hs_integrator integrator, enum hs_generator generator,
                      enum hs_isa isa)
{
    static struct hs_bundle bundle;
    fill_bundle(&bundle);
    struct trial trial = {
        .plain = {.at = potentials[potential].at,
                  .model = {.potential = potentials[potential].text,
                            .coordinates = {{.start_mean = "0.2", .start_variance = "0.04"}},
                            .integrator = integrator,
                            .generator = generator}},
        .outputs = {.rule_count = HS_DEFAULT_RULE_COUNT,
                    .coarse_count = 2,
                    .coarse = {HS_SAMPLED, HS_INTEGRATED},
                    .probe_count = 2,
                    .probe_times = {3 * DT, PROBE_STEPS * DT},
                    .moment_refine = MOMENT_REFINE},
        .bundle = &bundle};
    for (int r = 0; r < HS_DEFAULT_RULE_COUNT; r++)
        trial.outputs.rules[r] = r;
    struct hs_error error;
    struct hs_kernel *kernel = hs_kernel_create(&trial.plain.model, &trial.outputs, isa, &error);
    assert_non_null(kernel);
    const struct hs_listener listener = {.context = &trial, .take = check_block};
    assert_true(hs_kernel_run(kernel, &bundle, &listener, &error));
    assert_int_equal(trial.taken, bundle.task_count);
    hs_kernel_free(kernel);
}

static void every_model_agrees_on_every_instruction_set(void **state)
{
    (void)state;
    for (enum hs_isa isa = HS_ISA_SCALAR; isa < HS_ISA_COUNT; isa++)
        for (size_t p = 0; hs_isa_stages(isa) && p < HS_COUNT(potentials); p++)
            for (enum hs_integrator integrator = 0; integrator < HS_INTEGRATOR_COUNT; integrator++)
                try_model(p, integrator, HS_MLFG, isa);
}

static void every_generator_agrees(void **state)
{
    (void)state;
    for (enum hs_generator generator = 0; generator < HS_GENERATOR_COUNT; generator++)
        try_model(0, HS_TAYLOR2, generator, HS_ISA_AUTO);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_model_agrees_on_every_instruction_set),
        cmocka_unit_test(every_generator_agrees),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
