/* What interval arithmetic finds in a formula: time and length scales, poles, and Boltzmann's
 * range. */
#include <stdlib.h>

#include "check.h"
#include "kernel/boltzmann.h"
#include "model/interval.h"
#include "model/scales.h"

static const struct hs_extent usual = {.duration = 2, .low = {-3}, .high = {4}};
static const double TANH_WIDTH = 2.634; /* 2 acosh 2 */
static const double SINE_WIDTH = 2.636; /* 2 acos 1/4 */

static struct hs_equations build(struct hs_model model, double d)
{
    struct hs_equations equations;
    struct hs_error error;
    if (!hs_equations_build(&equations, &model, d, NULL, &error))
        fail_msg("%s", error.message);
    return equations;
}

static struct hs_scale scale_of(struct hs_model model, double d, struct hs_extent extent,
                                bool in_time)
{
    struct hs_equations equations = build(model, d);
    struct hs_scale scale;
    struct hs_error error;
    assert_true(in_time ? hs_time_scale(&scale, &equations, &extent, &error)
                        : hs_length_scale(&scale, &equations, 0, &extent, &error));
    hs_equations_free(&equations);
    return scale;
}

struct example {
    const char *potential;
    double size;
};

static void assert_sizes(const struct example *examples, size_t count, bool in_time)
{
    for (const struct example *at = examples; at < examples + count; at++) {
        const double size =
            scale_of((struct hs_model){.potential = at->potential}, 1, usual, in_time).size;
        if (!(size >= 0.7 * at->size && size <= 1.3 * at->size))
            fail_msg("%s has the scale %g, not %g", at->potential, size, at->size);
    }
}

static void fast_changes_are_found_however_they_are_spelled(void **state)
{
    (void)state;
    const struct example examples[] = {
        {"(x - 1 - tanh((t - 0.5)/1e-6))^2/2", TANH_WIDTH * 1e-6},
        {"(x - 1/(1 + exp(-(t - 0.7)/5e-8)))^2/2", TANH_WIDTH * 1e-7},
        {"(x - 5*t - 0.1*tanh((t - 1.3)/1e-6))^2/2", TANH_WIDTH * 1e-6},
        {"(x - (t - 0.3)/sqrt((t - 0.3)^2 + 1e-12))^2/2", 2.5e-6},
        {"x^2/2 - x*exp(-((t - 0.123456)/1e-7)^2)", 1.5e-7},
        {"x^2/2 - x/(1 + ((t - 1.7)/1e-5)^2)", 1.5e-5},
        {"x^2/2 - x*sin(1e7*t)", SINE_WIDTH * 1e-7},
        {"x^2/2 - x*sin(2*pi*1e4*t)*step(t - 1.9)", SINE_WIDTH * 1.59e-5 / 2},
        {"x^2/2 - x*sin(1e3*t) - x*tanh((t - 1.9)/1e-7)", TANH_WIDTH * 1e-7},
        {"cos(x - 1e5*t)", SINE_WIDTH * 1e-5},
        {"x^2/2 - x*exp(-t/1e-6)", 1.39e-6},
        {"(x - protocol(t, 0, 0, 0.003, 0.75, 1.997, 2.25, 2, 3))^2/2", 0.003},
        {"(x - min(1, max(0, 1e5*(t - 1))))^2/2", 1e-5},
        {"(x - protocol(mod(t, 1e-3), 0, 0, 1e-6, 1, 1e-3, 0))^2/2", 1e-6},
        {"x^2/2 + 3*tanh((t - 1)/1e-6)", TANH_WIDTH * 1e-6},
        {"(x - 1e-4*tanh((t - 1)/1e-6))^2/2", TANH_WIDTH * 1e-6},
        {"(x - step(t - 0.5) + step(t - 0.500001))^2/2", 1e-6},
        {"(x - step(t) + step(t - 1e-5))^2/2", 1e-5},
        {"x^2/2 - x*step(sin(1e6*t))", M_PI * 1e-6},
    };
    assert_sizes(examples, HS_COUNT(examples), true);
}

static void slow_changes_jumps_and_kinks_are_no_fault(void **state)
{
    (void)state;
    static const char *const potentials[] = {
        "x^4",
        "(x - 100*t)^2/2",
        "(x - 30*t)^4",
        "(x - step(t - 0.3))^2/2",
        "(x - abs(t - 1))^2/2",
        "1e4*(x - protocol(t, 0, 0, 1, 4.01))^2",
        "x^2/2 - 100*x*sin(0.81*t)",
        "(x - protocol(t, 0, 0, 0, 1, 2, 2, 2, 3))^2/2",
        "(1 + step(mod(t, 0.6) - 0.3))*x^2",
        "(x - abs(mod(t, 1) - 0.5))^2",
        "(x - t - 1e-9*sin(1e6*t))^2/2",
    };
    for (size_t i = 0; i < HS_COUNT(potentials); i++) {
        const double size =
            scale_of((struct hs_model){.potential = potentials[i]}, 1, usual, true).size;
        if (size < 0.29)
            fail_msg("%s has the scale %g", potentials[i], size);
    }
}

static void the_cause_is_named_in_any_units(void **state)
{
    (void)state;
    struct hs_model model = {.potential = "x^2",
                             .coordinates = {{.kT = "2 + step(t - 1) - step(t - 1.01)"}}};
    struct hs_scale scale = scale_of(model, 1, usual, true);
    assert_string_equal(scale.key, "kT");
    assert_true(scale.is_jump_pair && fabs(scale.size - 0.01) < 1e-9 &&
                fabs(scale.place - 1) < 1e-9);

    model.coordinates[0].applied_force = "protocol(t, 1, 0, 1.001, 1)";
    scale = scale_of(model, 1, usual, true);
    assert_string_equal(scale.key, "applied_force");
    assert_true(!scale.is_jump_pair && fabs(scale.size - 0.001) < 2e-5);

    const struct hs_model reduced = {.potential = "(x - tanh((t - 0.5)/1e-4))^2/2"};
    const struct hs_model si = {.potential = "4e-21*(x/1e-8 - tanh((t/1e-9 - 0.5)/1e-4))^2/2"};
    const double in_si = scale_of(si, 4e-21, (struct hs_extent){2e-9, {-3e-8}, {4e-8}}, true).size;
    assert_true(fabs(in_si / 1e-9 / scale_of(reduced, 1, usual, true).size - 1) < 1e-6);
}

static void narrow_features_of_the_force_are_found(void **state)
{
    (void)state;
    const struct example examples[] = {
        {"x^2/2 + 5*exp(-((x - 0.321)/1e-5)^2)", 1.5e-5},
        {"x^2/2 + tanh((x - 1)/1e-4)", TANH_WIDTH * 1e-4},
        {"x^2/2 + 0.5*cos(3000*x)", SINE_WIDTH / 3000},
        {"x^2/2 + protocol(x, 1, 0, 1.001, 2)", 1e-3},
        {"x^2/2 + 1e-4*cos(3000*x)", INFINITY},
        {"abs(x)", INFINITY},
        {"x^2/2 - 0.5*log(x)", INFINITY},
        {"x + (0.1/x)^12", INFINITY},
        {"exp(10*x) + x^2", INFINITY},
    };
    assert_sizes(examples, HS_COUNT(examples), false);
    const struct hs_model pushed = {.potential = "x^2",
                                    .coordinates = {{.applied_force = "1e4*exp(-(1e4*x - 7)^2)"}}};
    const struct hs_scale scale = scale_of(pushed, 1, usual, false);
    assert_true(fabs(scale.size / 2.35e-4 - 1) < 0.2 && fabs(scale.place - 7e-4) < 5e-5);
}

static void bounds_hold_every_value(void **state)
{
    (void)state;
    static const char *const formulas[] = {
        "sin(3*x)*cos(x*x) - tanh(x)/(x - 0.3)",
        "abs(x)^1.5 + (x - 1)^67 - x^-66",
        "sqrt(x)*log(x) + 2^x",
        "atan2(x, x*x - 1) + mod(x, 0.7) + step(x)*min(x, exp(-x), max(x, 0.2))",
    };
    unsigned short seed[3] = {1, 2, 3};
    for (size_t i = 0; i < HS_COUNT(formulas); i++) {
        struct hs_equations equations = build((struct hs_model){.potential = formulas[i]}, 1);
        struct hs_graph *graph = equations.graph;
        struct hs_bounds bounds;
        struct hs_error error;
        assert_true(hs_bounds_create(&bounds, graph, &equations.energy, 1, &error));
        for (int trial = 0; trial < 500; trial++) {
            const double low = 6 * erand48(seed) - 3;
            const double length = 4 * pow(erand48(seed), 4);
            hs_bounds_set(&bounds, HS_X, low, low + length);
            hs_bounds_update(&bounds);
            const struct hs_range range = bounds.nodes[equations.energy].range;
            const hs_node folded = hs_substitute(graph, equations.energy, hs_variable(graph, HS_X),
                                                 hs_constant(graph, low + length * erand48(seed)));
            const double value = graph->nodes[folded].value;
            const double slack = 1e-9 * (1 + fabs(value));
            assert_true(!isfinite(value) ||
                        (value >= range.low - slack && value <= range.high + slack));
        }
        assert_false(graph->full);
        hs_bounds_free(&bounds);
        hs_equations_free(&equations);
    }
}

/* NaN if it is refused. */
static double median_of(const char *potential, const char *kT)
{
    struct hs_equations equations =
        build((struct hs_model){.potential = potential, .coordinates = {{.kT = kT}}}, 1);
    struct hs_boltzmann *table = malloc(sizeof *table);
    struct hs_error error;
    const double median = hs_boltzmann_at(table, &equations, HS_BEFORE_START, &error)
                              ? hs_boltzmann_quantile(table, 0.5)
                              : NAN;
    free(table);
    hs_equations_free(&equations);
    return median;
}

static void equilibrium_lies_on_the_confining_side_in_any_units(void **state)
{
    (void)state;
    /* The wall stands at 0.1 Gamma(11/12) = 0.1056, and an exponential's median is ln 2 beyond. */
    const double median = 0.1056 + M_LN2;
    assert_true(fabs(median_of("x + (0.1/x)^12", NULL) - median) < 2e-3);
    assert_true(fabs(median_of("-x + (0.1/(x - 7.3))^12", NULL) - (7.3 - median)) < 2e-3);
    assert_true(fabs(median_of("4e-21*(x/1e-9 + (1e-10/x)^12)", "4e-21") / 1e-9 - median) < 2e-3);
    assert_true(fabs(median_of("(x/1e30 - 3)^2", NULL) / 3e30 - 1) < 1e-6);
    assert_true(fabs(median_of("(x/1e-40 - 3)^2", NULL) / 3e-40 - 1) < 1e-6);
    /* Both jumps come after the start. */
    assert_true(fabs(median_of("x - step(t)*x/2 + (0.1/x)^12", "1 + step(t)") - median) < 2e-3);
    assert_true(isnan(median_of("x", NULL)) && isnan(median_of("exp(x)", NULL)) &&
                isnan(median_of("(0.1/x)^12", NULL)));
    assert_true(isnan(median_of("x^3", NULL)) && isnan(median_of("x - x^12", NULL)));
    /* Its tails are so long that one cell of the grid would hold the whole peak. */
    assert_true(isnan(median_of("log(1 + x^2)", NULL)));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fast_changes_are_found_however_they_are_spelled),
        cmocka_unit_test(slow_changes_jumps_and_kinks_are_no_fault),
        cmocka_unit_test(the_cause_is_named_in_any_units),
        cmocka_unit_test(narrow_features_of_the_force_are_found),
        cmocka_unit_test(bounds_hold_every_value),
        cmocka_unit_test(equilibrium_lies_on_the_confining_side_in_any_units),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
