#include "check.h"

#include "laws/laws.h"

static const struct hs_start equilibrium = {.equilibrium = true};

static struct hs_averages averages_of(const char *potential, double d, double t_end)
{
    const struct hs_model model = {.potential = potential, .start = equilibrium};
    struct hs_averages averages;
    struct hs_error error;
    if (!hs_averages_compute(&averages, &model, &(struct hs_task){.d = d}, t_end, &error))
        fail_msg("%s", error.message);
    return averages;
}

static const struct hs_rule *rule_named(const char *name)
{
    int r = 0;
    while (r + 1 < HS_DEFAULT_RULE_COUNT && strcmp(hs_rules[r].name, name) != 0)
        r++;
    assert_string_equal(hs_rules[r].name, name);
    return &hs_rules[r];
}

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
    const struct hs_averages averages = averages_of("x^8", d, t_end);
    for (size_t i = 0; i < HS_COUNT(cases); i++) {
        const int p = cases[i].p;
        const struct hs_law law =
            hs_law_of(rule_named(cases[i].rule), &averages, &equilibrium, d, t_end);
        const double rms =
            sqrt(cases[i].factor * t_end / dt * pow(2 * d * dt, p) * octic_average(p, 2, d));
        assert_int_equal(law.status, HS_LAW_APPLIES);
        assert_close(law.order, (p - 1) / 2.0, 0);
        assert_close(hs_law_rms(&law, dt, t_end), rms, 1e-6 * rms);
    }
    const struct hs_law ito = hs_law_of(rule_named("ito"), &averages, &equilibrium, d, t_end);
    assert_close(hs_law_rms(&ito, dt, t_end), d * t_end * octic_average(2, 1, d), 1e-4);
}

static void a_rule_outside_the_table_has_a_law_or_says_that_it_has_none(void **state)
{
    (void)state;
    const struct hs_averages averages = averages_of("x^8", 1, 10);
    const struct hs_rule backward = {"backward", 1, {[HS_AT_END] = 1}, 0, false};
    const struct hs_rule lofty = {"lofty", 20, {[HS_AT_CENTRE] = 1}, 0, false};
    assert_close(hs_law_of(&backward, &averages, &equilibrium, 1, 10).bias.factor,
                 -octic_average(2, 1, 1), 1e-5);
    assert_int_equal(hs_law_of(&lofty, &averages, &equilibrium, 1, 10).status, HS_LAW_UNKNOWN);
}

static void the_correlation_time_is_that_of_a_trap_and_of_a_barrier(void **state)
{
    (void)state;
    assert_close(averages_of("2 * (x - 3)^2", 0.7, 10).correlation_time, 1.0 / 4, 1e-4);
    /* Half of Kramers' escape time, which holds to about kT / barrier. */
    const double kramers = M_PI / sqrt(160.0 * 80) * exp(20);
    assert_close(averages_of("20 * (x^2 - 1)^2", 1, 10).correlation_time / kramers, 1, 0.05);
}

static void a_dragged_trap_has_its_floor_however_fast(void **state)
{
    (void)state;
    const struct hs_averages averages = averages_of("(x - 15 * t)^2", 1, 4);
    const struct hs_law law = hs_law_of(rule_named("gauss3"), &averages, &equilibrium, 1, 4);
    assert_int_equal(law.status, HS_LAW_APPLIES);
    assert_close(hs_law_rms(&law, 0.02, 4), sqrt(4 * 0.02 * 0.02 * 30 * 30 / 6), 1e-9);
}

static void no_law_is_claimed_outside_its_range(void **state)
{
    (void)state;
    static const struct {
        const char *potential;
        double dt, t_end, omega_c, sensor_noise;
        int64_t refine;
        enum hs_law_status status;
    } cases[] = {
        {"x^4", 1e-3, 10, INFINITY, 0, 2, HS_LAW_APPLIES},
        {"x^2", 1, 10, 50, 0, 2, HS_LAW_EXACT},
        {"x^2", 1e-3, 10, INFINITY, 0.1, 2, HS_LAW_SENSOR},
        {"abs(x)", 1e-3, 10, INFINITY, 0, 2, HS_LAW_NOT_SMOOTH},
        {"x^4", 1e-3, 10, 50, 0, 2, HS_LAW_COLOURED_NOISE},
        {"cos(x) - x", 1e-3, 10, INFINITY, 0, 2, HS_LAW_NOT_CONFINING},
        {"(x - t)^2", 1e-3, 10, INFINITY, 0, 2, HS_LAW_COARSE_REFERENCE},
        {"(x - 9 * t)^4", 1e-3, 10, INFINITY, 0, 20, HS_LAW_FAST_DRIVING},
        {"x^4", 1e-3, 0.1, INFINITY, 0, 2, HS_LAW_NOT_RELAXED},
        {"x^4", 0.1, 10, INFINITY, 0, 2, HS_LAW_DT_TOO_LARGE},
        {"x^2 + cos(100 * x) / 10000", 1e-3, 10, INFINITY, 0, 2, HS_LAW_DT_TOO_LARGE},
    };
    for (size_t i = 0; i < HS_COUNT(cases); i++) {
        const struct hs_averages averages = averages_of(cases[i].potential, 1, cases[i].t_end);
        const struct hs_task task = {.dt = cases[i].dt,
                                     .refine = cases[i].refine,
                                     .intervals = hs_whole_intervals(cases[i].t_end, cases[i].dt),
                                     .d = 1,
                                     .omega_c = cases[i].omega_c,
                                     .sensor_noise = cases[i].sensor_noise};
        const struct hs_prediction prediction =
            hs_predict(rule_named("midpoint"), &averages, &equilibrium, &task, HS_SAMPLED);
        assert_string_equal(hs_law_words[prediction.status].name,
                            hs_law_words[cases[i].status].name);
        assert_int_equal(isnan(prediction.rms) != 0, cases[i].status > HS_LAW_EXACT);
    }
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
        cmocka_unit_test(each_rule_is_exact_up_to_its_degree_and_no_further),
        cmocka_unit_test(the_weights_give_the_laws_derived_by_hand),
        cmocka_unit_test(a_rule_outside_the_table_has_a_law_or_says_that_it_has_none),
        cmocka_unit_test(the_correlation_time_is_that_of_a_trap_and_of_a_barrier),
        cmocka_unit_test(a_dragged_trap_has_its_floor_however_fast),
        cmocka_unit_test(no_law_is_claimed_outside_its_range),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
