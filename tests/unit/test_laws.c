#include "check.h"

#include "laws/aliasing.h"
#include "laws/averaging.h"
#include "laws/equilibrium.h"
#include "laws/laws.h"
#include "laws/predictor.h"

static struct hs_model well(const char *potential)
{
    return (struct hs_model){.potential = potential, .start.equilibrium = true};
}

static const struct hs_model gyrator = {
    .potential = "x^2/2 + y^2 + 0.8*x*y",
    .coordinate_count = 2,
    .coordinates = {{.name = "x", .kT = "3"}, {.name = "y", .kT = "1", .friction = "2"}},
    .burn_in = "30"};

static const struct hs_rule *rule_named(const char *name)
{
    int r = 0;
    while (r + 1 < HS_RULE_COUNT && strcmp(hs_rules[r].name, name) != 0)
        r++;
    assert_string_equal(hs_rules[r].name, name);
    return &hs_rules[r];
}

static struct hs_trial trial_of(const char *rule, double dt, double t_end)
{
    return (struct hs_trial){rule_named(rule), HS_ALL_BATHS, {dt, 0, 0}, INFINITY, t_end, 0, 0, 0};
}

static struct hs_law law_with(struct hs_model model, double d, struct hs_trial trial,
                              const struct hs_effort *effort)
{
    const struct hs_system system = {&model, d, trial.omega_c, trial.t_end, {0}};
    struct hs_error error;
    struct hs_averages *averages = hs_averages_create(&system, effort, &error);
    if (!averages)
        fail_msg("%s", error.message);
    const struct hs_law law = hs_law_of(averages, &trial);
    hs_averages_free(averages);
    return law;
}

static struct hs_law law_of(struct hs_model model, double d, struct hs_trial trial)
{
    return law_with(model, d, trial, NULL);
}

#define assert_near(value, expected, share) assert_close(value, expected, (share)*fabs(expected))

/* The average of the pth derivative of x^8 to a power, under exp(-x^8 / d). */
static double octic_average(int p, int power, double d)
{
    const double exponent = power * (8 - p);
    return pow(tgamma(9) / tgamma(9 - p), power) * pow(d, exponent / 8) *
           tgamma((exponent + 1) / 8) / tgamma(1.0 / 8);
}

static void the_weights_give_the_laws_derived_by_hand(void **state)
{
    (void)state;
    static const struct {
        const char *rule;
        int p;
        double factor;
    } cases[] = {
        {"stratonovich", 2, 1.0 / 4},
        {"midpoint", 3, 1.0 / 96},
        {"trapezoid", 3, 1.0 / 24},
        {"simpson_stieltjes", 3, 1.0 / 72},
        {"simpson_like", 5, 720 / (2880.0 * 2880)},
        {"gauss2", 5, 720 / (4320.0 * 4320)},
        {"gauss3", 7, 124110 / (2016000.0 * 2016000)},
    };
    const double d = 1.5;
    const double dt = 1e-4;
    const double t_end = 10;
    for (size_t i = 0; i < HS_COUNT(cases); i++) {
        const int p = cases[i].p;
        const struct hs_law law = law_of(well("x^8"), d, trial_of(cases[i].rule, dt, t_end));
        const double rms =
            sqrt(cases[i].factor * t_end / dt * pow(2 * d * dt, p) * octic_average(p, 2, d));
        assert_int_equal(law.status, HS_LAW_APPLIES);
        assert_close(law.order, (p - 1) / 2.0, 0);
        assert_near(law.rms, rms, 1e-6);
    }
    assert_close(law_of(well("x^8"), d, trial_of("ito", dt, t_end)).bias,
                 d * t_end * octic_average(2, 1, d), 1e-4);
}

static void a_rule_outside_the_table_has_a_law_or_says_that_it_has_none(void **state)
{
    (void)state;
    struct hs_trial trial = trial_of("ito", 1e-4, 10);
    trial.rule = &(struct hs_rule){"backward", 1, .weight = {[HS_AT_END] = 1}};
    assert_close(law_of(well("x^8"), 1, trial).rate_bias, -octic_average(2, 1, 1), 1e-5);
    trial.rule = &(struct hs_rule){"lofty", 20, .weight = {[HS_AT_CENTRE] = 1}};
    assert_int_equal(law_of(well("x^8"), 1, trial).status, HS_LAW_UNKNOWN);
}

static double correlation_time(const char *potential, double d)
{
    static struct hs_boltzmann table;
    const struct hs_model model = well(potential);
    struct hs_equations equations;
    struct hs_error error;
    assert_true(hs_equations_build(&equations, &model, d, NULL, &error));
    assert_true(hs_boltzmann_at(&table, &equations, 0, &error));
    hs_equations_free(&equations);
    return hs_correlation_time(&table, d);
}

static void the_correlation_time_is_that_of_a_trap_and_of_a_barrier(void **state)
{
    (void)state;
    assert_close(correlation_time("2 * (x - 3)^2", 0.7), 1.0 / 4, 1e-4);
    /* Half of Kramers' escape time, which holds to about kT / barrier. */
    const double kramers = M_PI / sqrt(160.0 * 80) * exp(20);
    assert_near(correlation_time("20 * (x^2 - 1)^2", 1), kramers, 0.05);
}

static void a_dragged_trap_has_its_floor_however_fast(void **state)
{
    (void)state;
    const struct hs_law law = law_of(well("(x - 15 * t)^2"), 1, trial_of("gauss3", 0.02, 4));
    assert_int_equal(law.status, HS_LAW_APPLIES);
    assert_close(law.rms, sqrt(4 * 0.02 * 0.02 * 30 * 30 / 6), 1e-9);
}

/* It moves by many widths between two tables of its distribution. */
static void a_slowly_dragged_well_keeps_its_own_averages(void **state)
{
    (void)state;
    const double third = 24 * 24 * tgamma(0.75) / tgamma(0.25);
    const double second = 144 * tgamma(1.25) / tgamma(0.25);
    const double variance = 2000 * 1e-6 * (8 * third / 96 + 0.1 * 0.1 * second / 6);
    const struct hs_law law = law_of(well("(x - 0.1*t)^4"), 1, trial_of("midpoint", 1e-3, 2000));
    assert_int_equal(law.status, HS_LAW_APPLIES);
    assert_near(law.rms, sqrt(variance), 0.01);
}

static void the_displacement_is_that_of_colour_and_of_an_oscillator(void **state)
{
    (void)state;
    for (int k = -6; k < 6; k++) {
        const double t = ldexp(1, k);
        const struct hs_motion coloured = {2, 3, INFINITY, 5};
        const double left = (5 * exp(-3 * t) - 3 * exp(-5 * t)) / 2;
        assert_near(hs_displacement(&coloured, t), 2 * 2 * 5 / (3.0 * 8) * (1 - left), 1e-11);
        const struct hs_motion critical = {2, 1, 4, INFINITY};
        assert_near(hs_displacement(&critical, t), 4 * (1 - (1 + 2 * t) * exp(-2 * t)), 1e-11);
        const struct hs_motion ringing = {2, 5, 2, INFINITY};
        const double swing = exp(-t) * (cos(3 * t) + sin(3 * t) / 3);
        assert_near(hs_displacement(&ringing, t), 0.8 * (1 - swing), 1e-11);

        /* With both there are three poles. The spectrum gives V independently. */
        const struct hs_motion both = {2, 5, 2, 4};
        double sum = 0;
        for (int i = 0; i < 50000; i++)
            sum += 0.01 * (1 - cos((i + 0.5) * 0.01 * t)) * hs_spectrum(&both, (i + 0.5) * 0.01);
        assert_near(hs_displacement(&both, t), 2 * sum / M_PI, 1e-5);
    }
}

static void the_sums_over_frequency_give_the_closed_forms(void **state)
{
    (void)state;
    const struct hs_motion pair[2] = {{2, 0, INFINITY, INFINITY}, {3, 0, INFINITY, INFINITY}};
    const struct hs_sampling sharp = {0.1, 0, 0};
    const struct hs_sampling nearly = {0.1, 0, 1e-9};
    const char *const rules[] = {"midpoint", "stratonovich", "simpson_stieltjes", "extrapolated"};
    const double factors[] = {1, 0.5, 5.0 / 9, 67.0 / 36};
    for (size_t r = 0; r < HS_COUNT(rules); r++) {
        assert_near(hs_area_variance(pair, sharp, rule_named(rules[r])), 0.6 * factors[r], 1e-12);
        assert_near(hs_area_variance(pair, nearly, rule_named(rules[r])), 0.6 * factors[r], 0.01);
    }
    assert_near(hs_middle_variance(pair, nearly), hs_middle_variance(pair, sharp), 0.01);
    const double a = 2;
    const double smoothing = 1 - 12 * (a / 2 / tanh(a / 2) - 1) / (a * a);
    assert_near(hs_integral_variance(&(struct hs_motion){2, 0, INFINITY, a / 0.1}, sharp, 0),
                2 * 0.01 / 6 * smoothing, 1e-4);
}

/* A chord's mean rate over the true one; M has the trace 2 and the determinant 0.68. */
static double gyrator_share(double dt)
{
    const double gap = sqrt(1 - 0.68);
    return exp(-dt) * sinh(gap * dt) / (gap * dt);
}

static void the_gyrator_has_its_exact_bias_and_levys_area(void **state)
{
    (void)state;
    const double dt = 0.1;
    struct hs_trial trial = trial_of("midpoint", dt, 5);
    assert_int_equal(law_of(gyrator, 0, trial).status, HS_LAW_EXACT);
    trial.bath = 1;
    const struct hs_law law = law_of(gyrator, 0, trial);
    assert_int_equal(law.status, HS_LAW_APPLIES);
    assert_near(law.rate_bias, 0.32 * (gyrator_share(dt) - 1), 1e-6);
    assert_near(law.rms * law.rms - law.bias * law.bias, 5 * dt * 3 * 0.5 * 0.64, 1e-9);
    trial.rule = rule_named("extrapolated");
    const double share = 2 * gyrator_share(dt) - 2 * gyrator_share(3 * dt) + gyrator_share(4 * dt);
    assert_near(law_of(gyrator, 0, trial).rate_bias, 0.32 * (share - 1), 1e-6);

    /* Out of the steady state the leading term still holds, and needs no distribution. */
    struct hs_model fresh = gyrator;
    fresh.burn_in = NULL;
    trial.rule = rule_named("midpoint");
    assert_near(law_of(fresh, 0, trial).rate_bias, -0.32 * dt, 1e-12);
}

static void a_simulation_finds_boltzmanns_averages(void **state)
{
    (void)state;
    const struct hs_effort effort = {.steps = 1 << 10, .path_steps = 1 << 20};
    struct hs_model model = well("x^4 - x^2");
    for (int inertial = 0; inertial < 2; inertial++) {
        /* The run is too long for the effort, so most of it is inferred. */
        struct hs_trial trial = trial_of("trapezoid", 0.01, 100);
        model.coordinates[0].mass = inertial ? "0.3" : NULL;
        trial.sampling.noise = 1e-3;
        const struct hs_law simulated = law_with(model, 1, trial, &effort);
        assert_int_equal(simulated.status, HS_LAW_APPLIES);
        assert_near(simulated.rms, law_of(model, 1, trial).rms, 0.04);
    }
}

static bool stop_now(void *context)
{
    return context != NULL;
}

static void a_simulation_stops_on_request(void **state)
{
    const struct hs_model model = well("cos(x) - x");
    const struct hs_system system = {&model, 1, INFINITY, 10, {0}};
    const struct hs_effort effort = {1 << 10, 1 << 20, stop_now, state};
    struct hs_error error;
    assert_null(hs_averages_create(&system, &effort, &error));
    assert_int_equal(error.status, HS_STOPPED);
}

static enum hs_law_status status_of(struct hs_model model, struct hs_task task, double t_end,
                                    size_t systems)
{
    struct hs_error error;
    task.d = 1;
    task.intervals = hs_whole_intervals(t_end, task.dt);
    struct hs_predictor *predictor = hs_predictor_create(&model, systems, &error);
    if (!predictor || !hs_predictor_move(predictor, &task, t_end, &error))
        fail_msg("%s", error.message);
    const struct hs_prediction prediction =
        hs_predict_error(predictor, rule_named("midpoint"), HS_SAMPLED, HS_ALL_BATHS);
    hs_predictor_free(predictor);
    assert_int_equal(isnan(prediction.rms) != 0, prediction.status > HS_LAW_EXACT);
    return prediction.status;
}

static void no_law_is_claimed_outside_its_range(void **state)
{
    (void)state;
    enum {
        FEW = 1,
        MANY = 1000
    };
    static const struct {
        const char *potential;
        double dt, t_end, omega_c, sensor_noise;
        int64_t refine;
        size_t systems;
        enum hs_law_status status;
    } cases[] = {
        {"x^4", 1e-3, 10, INFINITY, 0, 2, FEW, HS_LAW_APPLIES},
        {"x^2", 1, 10, 50, 0, 2, FEW, HS_LAW_EXACT},
        {"x^4", 1e-3, 10, INFINITY, 0.5, 2, FEW, HS_LAW_SENSOR},
        {"abs(x)", 1e-3, 10, INFINITY, 0, 2, FEW, HS_LAW_NOT_SMOOTH},
        {"x^2 + step(x)", 1e-3, 10, INFINITY, 0, 2, FEW, HS_LAW_NOT_SMOOTH},
        {"x^4", 1e-3, 40, 1, 0, 2, FEW, HS_LAW_NOT_RELAXED},
        {"(1 + 0.4 * t) * x^2 / 2", 1e-3, 10, INFINITY, 0, 20, MANY, HS_LAW_APPLIES},
        {"(1 + 4 * t) * x^2 / 2", 1e-3, 10, INFINITY, 0, 20, MANY, HS_LAW_FAST_DRIVING},
        {"x^4", 1e-3, 10, 50, 0, 2, MANY, HS_LAW_NOT_SIMULATED},
        {"x^4", 1e-2, 10, 1000, 0, 2, FEW, HS_LAW_COARSE_REFERENCE},
        {"cos(x) - x", 1e-3, 20, INFINITY, 0, 2, MANY, HS_LAW_NOT_CONFINING},
        {"cos(x) - x", 1e-3, 20, INFINITY, 0, 2, FEW, HS_LAW_APPLIES},
        {"x^5", 1e-3, 10, INFINITY, 0, 2, FEW, HS_LAW_NOT_CONFINING},
        {"(x - t)^2", 1e-3, 10, INFINITY, 0, 2, FEW, HS_LAW_COARSE_REFERENCE},
        {"(x - 9 * t)^4", 1e-3, 10, INFINITY, 0, 20, MANY, HS_LAW_FAST_DRIVING},
        {"x^4", 1e-3, 0.1, INFINITY, 0, 2, FEW, HS_LAW_NOT_RELAXED},
        {"x^4", 0.1, 10, INFINITY, 0, 2, FEW, HS_LAW_DT_TOO_LARGE},
        {"x^2 + cos(100 * x) / 10000", 1e-3, 10, INFINITY, 0, 2, FEW, HS_LAW_DT_TOO_LARGE},
        {"(x - t - step(t - 1) / 10)^2", 1e-2, 4, INFINITY, 0, 20, FEW, HS_LAW_JUMPS},
        {"(x - protocol(t, 0, 0, 0, 1, 4, 2))^2", 1e-2, 4, INFINITY, 0, 20, FEW, HS_LAW_JUMPS},
        {"(x - protocol(t, 0, 0, 4, 1, 4, 2))^2", 1e-2, 4, INFINITY, 0, 20, FEW, HS_LAW_JUMPS},
        {"(x - mod(t, 1))^2", 1e-2, 4, INFINITY, 0, 20, FEW, HS_LAW_JUMPS},
        {"(x - abs(mod(t, 2) - 1))^2", 1e-2, 4, INFINITY, 0, 20, FEW, HS_LAW_APPLIES},
        {"(x - protocol(t, 1, 0, 1.003, 1, 4, 2))^2", 1e-2, 4, INFINITY, 0, 20, FEW,
         HS_LAW_DT_TOO_LARGE},
        {"(x - protocol(mod(t, 2), 0, 0, 0.003, 1, 2, 0))^2", 1e-2, 4, INFINITY, 0, 20, FEW,
         HS_LAW_FAST_DRIVING},
        {"(x - t - tanh((t - 0.7) / 1e-6))^2", 1e-2, 4, INFINITY, 0, 20, FEW, HS_LAW_FAST_DRIVING},
    };
    for (size_t i = 0; i < HS_COUNT(cases); i++) {
        const struct hs_task task = {.dt = cases[i].dt,
                                     .refine = cases[i].refine,
                                     .omega_c = cases[i].omega_c,
                                     .sensor_noise = cases[i].sensor_noise};
        const enum hs_law_status status =
            status_of(well(cases[i].potential), task, cases[i].t_end, cases[i].systems);
        if (status != cases[i].status)
            fail_msg("%s: %s", cases[i].potential, hs_law_words[status].name);
    }
    struct hs_model controlled = well("(x - c)^2");
    controlled.feedback = (struct hs_feedback){"0.1", "0", 1, {{"c", "0", "x"}}};
    const struct hs_task task = {.dt = 0.01, .refine = 20, .omega_c = INFINITY};
    assert_int_equal(status_of(controlled, task, 4, FEW), HS_LAW_FEEDBACK);
    struct hs_model settled = well("x^4");
    settled.burn_in = "10";
    const struct hs_task slow = {.dt = 1e-3, .refine = 2, .omega_c = 1};
    assert_int_equal(status_of(settled, slow, 40, FEW), HS_LAW_COLOURED_NOISE);
}

static void the_free_energy_counts_jumps_and_several_coordinates(void **state)
{
    (void)state;
    const struct hs_task task = {.dt = 0.5, .intervals = 4, .d = 3};
    struct hs_error error;
    double change = 0;
    struct hs_model model = well("protocol(t, 0, 1, 0, 2, 2, 3, 2, 5) * x^2");
    assert_true(hs_free_energy_change(&change, &model, &task, &error));
    assert_near(change, 1.5 * log(5), 1e-9);
    model = gyrator;
    model.potential = "(1 + t) * x^2 + y^2 + x*y + t*y";
    assert_true(hs_free_energy_change(&change, &model, &task, &error));
    assert_true(isnan(change));
    model.coordinates[1].kT = "3";
    assert_true(hs_free_energy_change(&change, &model, &task, &error));
    assert_near(change, 1.5 * log(11.0 / 3) - 12.0 / 11, 1e-7);
}

/* A rule's heat over one interval of H = x^degree, less the true heat. */
static double error_on_power(const struct hs_rule *rule, int degree)
{
    const double x = 0.3;
    const double y = 1.7;
    const double middle = 0.6;
    double heat =
        rule->bend * degree * (pow(x, degree - 1) - pow(y, degree - 1)) * ((x + y) / 2 - middle);
    for (int node = 0; node < HS_NODE_COUNT; node++) {
        const double at = node == HS_AT_MIDDLE_TIME ? middle : x + hs_node_share[node] * (y - x);
        heat -= (y - x) * rule->weight[node] * degree * pow(at, degree - 1);
    }
    return fabs(heat - (pow(x, degree) - pow(y, degree)));
}

static void each_rule_is_exact_up_to_its_degree_and_no_further(void **state)
{
    (void)state;
    for (const struct hs_rule *rule = hs_rules; rule < hs_rules + HS_DEFAULT_RULE_COUNT; rule++) {
        for (int degree = 1; degree <= rule->exact_degree; degree++)
            assert_true(error_on_power(rule, degree) < 1e-13);
        assert_true(error_on_power(rule, rule->exact_degree + 1) > 1e-6);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_weights_give_the_laws_derived_by_hand),
        cmocka_unit_test(a_rule_outside_the_table_has_a_law_or_says_that_it_has_none),
        cmocka_unit_test(the_correlation_time_is_that_of_a_trap_and_of_a_barrier),
        cmocka_unit_test(a_dragged_trap_has_its_floor_however_fast),
        cmocka_unit_test(a_slowly_dragged_well_keeps_its_own_averages),
        cmocka_unit_test(the_displacement_is_that_of_colour_and_of_an_oscillator),
        cmocka_unit_test(the_sums_over_frequency_give_the_closed_forms),
        cmocka_unit_test(the_gyrator_has_its_exact_bias_and_levys_area),
        cmocka_unit_test(a_simulation_finds_boltzmanns_averages),
        cmocka_unit_test(a_simulation_stops_on_request),
        cmocka_unit_test(no_law_is_claimed_outside_its_range),
        cmocka_unit_test(the_free_energy_counts_jumps_and_several_coordinates),
        cmocka_unit_test(each_rule_is_exact_up_to_its_degree_and_no_further),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
