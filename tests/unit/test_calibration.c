/* A calibration as a library makes one: option words, arrays in memory, and a way to stop it. */
#include <math.h>
#include <stdlib.h>

#include "calibrate/calibration.h"
#include "check.h"
#include "table/options.h"

enum {
    ROWS = 4000
};

struct countdown {
    int left;
};

static bool has_run_out(void *context)
{
    struct countdown *countdown = context;
    return countdown->left-- <= 0;
}

/* With uniform kicks, k = 1 and friction = 1 at kT = 1 and dt = 0.25. */
static void walk(double x[ROWS])
{
    const double decay = exp(-0.25);
    unsigned short seed[3] = {1, 2, 3};
    x[0] = 0;
    for (size_t i = 1; i < ROWS; i++)
        x[i] = decay * x[i - 1] + sqrt(12 * (1 - decay * decay)) * (erand48(seed) - 0.5);
}

static bool calibrate(struct hs_fit *fit, struct countdown *countdown, struct hs_error *error)
{
    static const struct hs_option options[] = {HS_CALIBRATION_OPTIONS, HS_READING_OPTIONS, {0}};
    static struct hs_arguments arguments;
    static struct hs_reading_arguments read;
    static struct hs_calibration calibration;
    char *words[] = {"--potential=k/2*x^2", "--fit=k,friction", "--kT=1", "--rate", "4"};
    const struct hs_syntax syntax = {"calibrate", .options = options};
    assert_true(hs_arguments_parse(&arguments, &syntax, words, HS_COUNT(words), error));
    assert_true(hs_argument_reading(&arguments, &read, error));

    double x[ROWS];
    walk(x);
    const struct hs_array column = {"x", x, .stride = sizeof *x};
    const struct hs_input input = {.array_count = 1, .row_count = ROWS, .arrays = &column};
    const bool ok = hs_calibration_run(&calibration, &arguments, &input, &read.reading,
                                       (struct hs_stop_check){has_run_out, countdown}, error);
    *fit = calibration.fit;
    hs_calibration_free(&calibration);
    return ok;
}

static void arrays_are_fitted_and_every_check_can_stop_the_fit(void **state)
{
    (void)state;
    struct hs_fit fit;
    struct hs_error error = {0};
    struct countdown countdown = {ROWS};
    assert_true(calibrate(&fit, &countdown, &error));
    for (size_t u = 0; u < 2; u++)
        assert_true(fabs(fit.unknowns[u].value - 1) < 3 * fit.unknowns[u].error &&
                    fit.unknowns[u].error < 0.06);

    const int checks = ROWS - countdown.left;
    assert_true(checks >= 4);
    for (int check = 0; check < checks; check++) {
        assert_false(calibrate(&fit, &(struct countdown){check}, &error));
        assert_int_equal(error.status, HS_STOPPED);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(arrays_are_fitted_and_every_check_can_stop_the_fit),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
