/* The fast reader of numbers, against strtod. */
#include <stdio.h>
#include <stdlib.h>

#include "check.h"
#include "table/number.h"
#include "table/short_number.h"

static struct hs_number read_text(const char *text)
{
    return hs_cell_number((struct hs_slice){text, strlen(text)});
}

static void assert_like_strtod(const char *text)
{
    const double expected = strtod(text, NULL);
    const double value = read_text(text).value;
    if (value != expected || signbit(value) != signbit(expected))
        fail_msg("%s reads as %a, not %a", text, value, expected);
}

static void random_numbers_round_as_strtod_does(void **state)
{
    (void)state;
    unsigned short seed[3] = {1, 2, 3};
    for (int i = 0; i < 200000; i++) {
        char text[64];
        const double value = (erand48(seed) - 0.5) * pow(10, 80 * erand48(seed) - 40);
        /* Halfway between two doubles is where a second rounding would show. */
        const long double halfway = ((long double)value + nextafter(value, 0)) / 2;
        snprintf(text, sizeof text, "%.*Lg", 1 + i / 2 % 24, i % 2 ? halfway : value);
        assert_like_strtod(text);
    }
}

static void hard_numbers_round_as_strtod_does(void **state)
{
    (void)state;
    static const char *const texts[] = {"9007199254740993",
                                        "1e23",
                                        "4.9e-324",
                                        "1e-400",
                                        "1.7976931348623157e308",
                                        "-0",
                                        ".5",
                                        "5.",
                                        "0e999999999999",
                                        "18446744073709551616",
                                        "0.00000000000000000000000000000000001"};
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++)
        assert_like_strtod(texts[i]);
}

static void near_misses_are_not_numbers(void **state)
{
    (void)state;
    static const char *const texts[] = {"-",  ".",    "1e",      "1e+", "e5", "1.2.3",
                                        "1,", "0x10", "1,000.5", "1 2", "5V", "--1"};
    for (size_t i = 0; i < sizeof texts / sizeof *texts; i++)
        assert_int_equal(read_text(texts[i]).kind, HS_CELL_TEXT);
    assert_int_equal(read_text("1e309").kind, HS_CELL_MISSING);
    assert_int_equal(read_text("-1.#IND").kind, HS_CELL_MISSING);
}

static void short_numbers_round_as_strtod_does(void **state)
{
    (void)state;
    unsigned short seed[3] = {1, 2, 3};
    for (int i = 0; i < 20000; i++) {
        char text[64] = "";
        const double size = pow(10, i % 11 - 3) * (2 * erand48(seed) - 1);
        const int length = snprintf(text, sizeof text, "%.*f,\xff", i % 8, size) - 2;
        double value = NAN;
        const double expected = strtod(text, NULL);
        assert_ptr_equal(hs_take_short_number(text, '.', &value), text + length);
        assert_memory_equal(&value, &expected, sizeof value);
    }
    double unused = 0;
    assert_null(hs_take_short_number((char[32]){"0.12345678"}, '.', &unused));
    assert_null(hs_take_short_number((char[32]){"-.5"}, '.', &unused));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_numbers_round_as_strtod_does),
        cmocka_unit_test(hard_numbers_round_as_strtod_does),
        cmocka_unit_test(short_numbers_round_as_strtod_does),
        cmocka_unit_test(near_misses_are_not_numbers),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
