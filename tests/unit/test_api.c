/* The public interface, through the shared library. */
#include "check.h"
#include "heatsweep/heatsweep.h"

enum {
    COUNT = 1000 /* several blocks, and an odd number of intervals */
};

static const char campaign[] = "model = { potential = \"x^2\"; x0 = 1; t_end = 1; }; paths = 3;"
                               "sweep = { dt = 0.1; d = 1; seed = 1; }; rules = [\"ito\"];"
                               "reference = { refine = 2; };";

static double x[COUNT], y[COUNT], t[COUNT];

static int make_track(void **state)
{
    (void)state;
    for (int i = 0; i < COUNT; i++) {
        t[i] = 0.01 * i + 0.002 * sin(i);
        x[i] = cos(0.7 * i * i);
        y[i] = sin(0.3 * i * i);
    }
    return 0;
}

/* H = 3/2 (x - t)^2. Stops after as many calls as the context holds. */
static bool trap(void *calls_left, size_t count, const double *at, const double *when,
                 double *force, double *power)
{
    for (size_t i = 0; i < count; i++)
        force[i] = power[i] = -3 * (at[i] - when[i]);
    return !calls_left || --*(int *)calls_left > 0;
}

// NOLINTBEGIN(readability-non-const-parameter): the signature is hs_force_function's
static bool no_power(void *context, size_t count, const double *at, const double *when,
                     double *force, double *power)
{
    (void)power;
    return trap(context, count, at, when, force, force);
}
// NOLINTEND(readability-non-const-parameter)

static void a_formula_and_a_function_give_the_closed_form(void **state)
{
    (void)state;
    struct hs_landscape *landscapes[] = {
        hs_landscape_from_formula("k/2*(x - t)^2", 1, (const char *[]){"k"}, (double[]){3}, NULL),
        hs_landscape_from_force(trap, NULL, NULL)};
    for (size_t k = 0; k < 2; k++) {
        double heat[COUNT];
        double work[COUNT];
        assert_true(hs_landscape_integrate(landscapes[k], NULL, COUNT, x, t, heat, work, NULL));
        double expected = 0;
        for (int i = 0; i < COUNT; i++) {
            if (i > 0)
                expected -= 1.5 * (x[i] - t[i] + x[i - 1] - t[i - 1]) * (t[i] - t[i - 1]);
            const double change = 1.5 * (pow(x[i] - t[i], 2) - pow(x[0] - t[0], 2));
            assert_close(work[i], expected, 1e-10);
            assert_close(heat[i], expected - change, 1e-10);
        }
        hs_landscape_free(landscapes[k]);
    }
}

static void a_rule_with_a_middle_time_takes_pairs(void **state)
{
    (void)state;
    struct hs_landscape *landscape = hs_landscape_from_formula("x^2", 0, NULL, NULL, NULL);
    double heat[COUNT];
    assert_true(
        hs_landscape_integrate(landscape, "stratonovich", COUNT, x, NULL, heat, NULL, NULL));
    double expected = 0;
    for (int i = 2; i < COUNT; i += 2) {
        expected -= 2 * x[i - 1] * (x[i] - x[i - 2]);
        assert_true(isnan(heat[i - 1]));
        assert_close(heat[i], expected, 1e-11);
    }
    assert_close(heat[COUNT - 1], expected + pow(x[COUNT - 2], 2) - pow(x[COUNT - 1], 2), 1e-11);
    hs_landscape_free(landscape);
}

static void a_function_may_stop_or_leave_out_the_power(void **state)
{
    (void)state;
    struct hs_error error;
    double sums[COUNT];
    int calls_left = 2;
    struct hs_landscape *landscape = hs_landscape_from_force(no_power, &calls_left, &error);
    assert_false(hs_landscape_integrate(landscape, NULL, COUNT, x, t, sums, NULL, &error));
    assert_int_equal(error.status, HS_STOPPED);
    assert_int_equal(calls_left, 0);

    calls_left = COUNT;
    assert_true(hs_landscape_integrate(landscape, NULL, COUNT, x, t, sums, NULL, &error));
    assert_false(hs_landscape_integrate(landscape, NULL, COUNT, x, t, NULL, sums, &error));
    assert_contains(error.message, "power");
    hs_landscape_free(landscape);
}

/* H = x^2 + x y + y^2, in a vortex. */
static bool vortex(void *context, size_t count, const double *const *q, const double *when,
                   double *const *forces, double *power)
{
    (void)context, (void)when;
    for (size_t i = 0; i < count; i++) {
        forces[0][i] = -2 * q[0][i] - q[1][i] - 3 * q[1][i];
        forces[1][i] = -2 * q[1][i] - q[0][i] + 3 * q[0][i];
        power[i] = 0;
    }
    return true;
}

#define VORTEX_OPTIONS                                                                             \
    "--coordinates=x,y", "--potential=x^2 + x*y + y^2", "--param=w=3", "--applied-force=x=-w*y",   \
        "--applied-force=y=w*x"

/* The integral of `first` along `second`, over the chords. */
static double area(const double *first, const double *second)
{
    double sum = 0;
    for (int i = 1; i < COUNT; i++)
        sum += (first[i - 1] + first[i]) / 2 * (second[i] - second[i - 1]);
    return sum;
}

static void each_bath_gets_its_own_heat(void **state)
{
    (void)state;
    struct hs_landscape *landscapes[] = {
        hs_landscape_from_options((const char *[]){VORTEX_OPTIONS, NULL}, NULL),
        hs_landscape_from_forces(2, vortex, NULL, NULL)};
    const double works[] = {3 * (area(x, y) - area(y, x)), 0};
    for (size_t k = 0; k < 2; k++) {
        double heat[2][COUNT];
        double work[COUNT];
        assert_int_equal(hs_landscape_coordinate_count(landscapes[k]), 2);
        assert_true(hs_landscape_integrate_baths(landscapes[k], NULL, COUNT,
                                                 (const double *[]){x, y}, t,
                                                 (double *[]){heat[0], heat[1]}, work, NULL));
        assert_close(heat[0][COUNT - 1], -2 * area(x, x) - 4 * area(y, x), 1e-10);
        assert_close(heat[1][COUNT - 1], -2 * area(y, y) + 2 * area(x, y), 1e-10);
        assert_close(work[COUNT - 1], works[k], 1e-10);
        hs_landscape_free(landscapes[k]);
    }
}

static void a_jump_in_several_coordinates_keeps_the_first_law(void **state)
{
    (void)state;
    struct hs_landscape *landscape = hs_landscape_from_options(
        (const char *[]){"--coordinates=x,y", "--potential=x*y*step(t - 5.005)", NULL}, NULL);
    double heat[2][COUNT];
    double work[COUNT];
    assert_true(hs_landscape_integrate_baths(landscape, NULL, COUNT, (const double *[]){x, y}, t,
                                             (double *[]){heat[0], heat[1]}, work, NULL));
    const int last = COUNT - 1;
    assert_true(fabs(work[last]) > 1e-3);
    assert_close(work[last] - heat[0][last] - heat[1][last], x[last] * y[last], 1e-10);
    hs_landscape_free(landscape);
}

#define assert_refused(call, part)                                                                 \
    do {                                                                                           \
        error = (struct hs_error){HS_OK, ""};                                                      \
        assert_false(call);                                                                        \
        assert_int_equal(error.status, HS_BAD_INPUT);                                              \
        assert_contains(error.message, part);                                                      \
    } while (0)

static void bad_arrays_and_formulas_are_refused(void **state)
{
    (void)state;
    struct hs_error error;
    double heat[COUNT];
    assert_null(hs_landscape_from_formula("x +", 0, NULL, NULL, NULL));
    assert_refused(hs_landscape_from_formula("k*x", 0, NULL, NULL, &error), "'k'");
    assert_refused(hs_landscape_from_formula("x", 1, NULL, NULL, &error), "NULL");
    assert_refused(hs_landscape_from_formula("x", 1, (const char *[]){"t"}, x, &error), "'t'");
    assert_refused(hs_landscape_from_force(NULL, NULL, &error), "NULL");

    struct hs_landscape *root = hs_landscape_from_formula("sqrt(x)", 0, NULL, NULL, &error);
    const double holed[] = {1, NAN};
    assert_refused(hs_landscape_integrate(root, "best", 2, x, t, heat, NULL, &error), "gauss3");
    assert_refused(hs_landscape_integrate(root, NULL, 0, x, t, heat, NULL, &error), "no samples");
    assert_refused(hs_landscape_integrate(root, NULL, 2, holed, t, heat, NULL, &error), "sample 1");
    assert_refused(hs_landscape_integrate(root, NULL, 2, t, x, heat, NULL, &error), "t[1]");
    assert_refused(hs_landscape_integrate(root, NULL, 9, x, t, heat, NULL, &error), "sample 2");
    hs_landscape_free(root);
}

static void bad_campaigns_and_names_are_refused(void **state)
{
    (void)state;
    struct hs_error error;
    size_t count = 0;
    assert_refused(hs_simulation_from_text("pathz = 1;", &error), "paths");
    assert_refused(hs_simulation_from_file("no/such.cfg", &error), "no/such.cfg");

    struct hs_simulation *simulation = hs_simulation_from_text(campaign, &error);
    assert_int_equal(hs_simulation_task_count(simulation), 1);
    assert_refused(hs_simulation_run(simulation, 1, &error), "no task 1");
    assert_refused(hs_simulation_axis(simulation, 0, "k", NULL, &error), "omega_c");
    struct hs_result *result = hs_simulation_run(simulation, 0, &error);
    hs_simulation_free(simulation);

    assert_refused(hs_result_values(result, "trace_x", "sampled", NULL, &count, &error), "x_end");
    assert_refused(hs_result_values(result, "heat", NULL, "ito", &count, &error), "integrated");
    assert_refused(hs_result_values(result, "heat", "sampled", "gauss2", &count, &error), "ito");
    assert_refused(hs_result_values(result, "x_start", NULL, "ito", &count, &error), "give NULL");
    assert_close(hs_result_values(result, "x_start", NULL, NULL, &count, &error)[2], 1, 0);
    assert_int_equal(count, 3);
    hs_result_free(result);
}

static void what_a_landscape_cannot_give_is_refused(void **state)
{
    (void)state;
    struct hs_error error;
    double heat[COUNT];
    const char *heavy[] = {"--potential=x^2", "--mass=1", NULL};
    assert_refused(hs_landscape_from_options(heavy, &error), "hs_query_measure");
    assert_refused(hs_landscape_from_options(NULL, &error), "--potential");
    assert_refused(hs_landscape_from_forces(7, vortex, NULL, &error), "1 to 6");
    struct hs_landscape *plane = hs_landscape_from_forces(2, vortex, NULL, &error);
    assert_refused(hs_landscape_integrate(plane, NULL, 2, x, t, heat, NULL, &error), "_baths");
    const double *holed[] = {x, (double[]){1, NAN}};
    assert_refused(hs_landscape_integrate_baths(plane, NULL, 2, holed, t, NULL, heat, &error),
                   "sample 1");
    hs_landscape_free(plane);
}

static struct hs_query *vortex_query(void)
{
    static const char *const words[] = {VORTEX_OPTIONS, "--rate=100", NULL};
    struct hs_query *query = hs_query_create(NULL);
    for (const char *const *word = words; *word; word++)
        assert_true(hs_query_add_word(query, *word, NULL));
    assert_true(hs_query_add_column(query, "x", x, COUNT, sizeof *x, 0, NULL));
    assert_true(hs_query_add_column(query, "y", y, COUNT, sizeof *y, 0, NULL));
    return query;
}

static void a_query_gives_numbers_and_warnings_once(void **state)
{
    (void)state;
    struct hs_error error;
    size_t count = 0;
    struct hs_query *query = vortex_query();
    assert_refused(hs_query_add_column(query, "t", t, 3, sizeof *t, 0, &error), "3 values");
    assert_refused(hs_query_values(query, "heat", &count, &error), "nothing");
    assert_contains(hs_query_measure(query, &error), "\"baths\"");
    const double *heat = hs_query_values(query, "bath_y_heat", &count, &error);
    assert_int_equal(count, 1);
    assert_close(*heat, -2 * area(y, y) + 2 * area(x, y), 1e-10);
    assert_non_null(hs_query_warning(query, 0)); /* the samples are independent */
    assert_refused(hs_query_values(query, "bath_z_heat", &count, &error), "bath_x_heat");
    assert_refused(hs_query_measure(query, &error), "already");
    hs_query_free(query);
}

static void baths_go_by_label_after_the_simulation_is_gone(void **state)
{
    (void)state;
    struct hs_error error;
    size_t count = 0;
    struct hs_simulation *simulation = hs_simulation_from_text(
        "model = { coordinates = [\"u\", \"v\"]; potential = \"u^2 + 2*v^2\"; t_end = 1;"
        "x0 = { u = 0; v = 1; }; }; sweep = { dt = 0.01; d = 1; }; paths = 3;",
        &error);
    struct hs_result *result = hs_simulation_run(simulation, 0, &error);
    hs_simulation_free(simulation);
    assert_string_equal(hs_result_label(result, "coordinate", 1), "v");
    assert_null(hs_result_label(result, "coordinate", 2));
    assert_null(hs_result_warning(result));

    const double *v = hs_result_select(result, "reference_position_end",
                                       (const char *[]){"v", NULL}, &count, &error);
    const char *labels[] = {"sampled", "midpoint", "v", NULL};
    const double *heat = hs_result_select(result, "bath_heat", labels, &count, &error);
    assert_int_equal(count, 3);
    assert_close(heat[2], 2 - 2 * v[2] * v[2], 1e-10);
    assert_refused(hs_result_select(result, "heat", labels, &count, &error), "one too many");
    labels[2] = "x";
    assert_refused(hs_result_select(result, "bath_heat", labels, &count, &error), "u, v");
    hs_result_free(result);
}

static void a_reference_that_is_too_coarse_is_marked(void **state)
{
    (void)state;
    struct hs_simulation *simulation = hs_simulation_from_text(
        "model = { potential = \"15*x^2\"; x0 = 0; t_end = 2; }; sweep = { dt = 0.1; d = 1; };"
        "reference = { refine = 2; };",
        NULL);
    assert_non_null(hs_simulation_warning(simulation, 0));
    assert_null(hs_simulation_warning(simulation, 99));
    struct hs_result *result = hs_simulation_run(simulation, 0, NULL);
    assert_contains(hs_result_warning(result), "set reference.refine");
    hs_result_free(result);
    hs_simulation_free(simulation);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_formula_and_a_function_give_the_closed_form),
        cmocka_unit_test(a_rule_with_a_middle_time_takes_pairs),
        cmocka_unit_test(a_function_may_stop_or_leave_out_the_power),
        cmocka_unit_test(each_bath_gets_its_own_heat),
        cmocka_unit_test(a_jump_in_several_coordinates_keeps_the_first_law),
        cmocka_unit_test(what_a_landscape_cannot_give_is_refused),
        cmocka_unit_test(a_query_gives_numbers_and_warnings_once),
        cmocka_unit_test(baths_go_by_label_after_the_simulation_is_gone),
        cmocka_unit_test(a_reference_that_is_too_coarse_is_marked),
        cmocka_unit_test(bad_arrays_and_formulas_are_refused),
        cmocka_unit_test(bad_campaigns_and_names_are_refused),
    };
    return cmocka_run_group_tests(tests, make_track, NULL);
}
