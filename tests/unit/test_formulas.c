/* The language of formulas: its grammar, its protocols, its messages and its limits. */
#include <stdio.h>

#include "check.h"
#include "kernel/evaluate.h"
#include "model/parse.h"

struct point {
    double x, t;
};

static hs_node parse(struct hs_graph *graph, const char *text, struct hs_error *error)
{
    const struct hs_formula formula = {text, 3, (const char *[]){"k", "tau", "depth_2"},
                                       (const double[]){2, 4, -0.5}};
    assert_non_null(graph);
    return hs_parse_formula(graph, &formula, error);
}

static double value_at(const char *text, struct point point)
{
    struct hs_error error;
    struct hs_graph *graph = hs_graph_create(&error);
    const hs_node node = parse(graph, text, &error);
    if (node == HS_NO_NODE)
        fail_msg("%s", error.message);
    const hs_node inputs[] = {hs_variable(graph, HS_X), hs_variable(graph, HS_T)};
    struct hs_evaluator *evaluator = hs_evaluator_create(
        graph, (struct hs_signature){inputs, HS_COUNT(inputs), &node, 1}, &error);
    assert_non_null(evaluator);
    double value = NAN;
    hs_evaluate(evaluator, (const double *[]){&point.x, &point.t}, (double *[]){&value}, 1);
    hs_evaluator_free(evaluator);
    hs_graph_free(graph);
    return value;
}

static struct hs_error refusal(const char *text)
{
    struct hs_error error;
    struct hs_graph *graph = hs_graph_create(&error);
    if (parse(graph, text, &error) != HS_NO_NODE)
        fail_msg("%s was accepted", text);
    assert_int_equal(error.status, HS_BAD_INPUT);
    hs_graph_free(graph);
    return error;
}

static void the_grammar_is_that_of_arithmetic(void **state)
{
    (void)state;
    const struct {
        const char *text;
        double value; /* at x = 3 and t = 2 */
    } cases[] = {
        {"1 + x*t", 7},
        {"(1 + x)*t", 8},
        {"10 - x - t", 5},
        {"12/x/t", 2},
        {"k/2*x^2", 9},
        {"-x^2", -9},
        {"(-x)^2", 9},
        {"t^x^2", 512},
        {"t**x**2", 512},
        {"t^-x", 0.125},
        {"t^-x*4", 0.5},
        {"x - -t", 5},
        {"x*+t", 6},
        {"x^0", 1},
        {"x^0.5", sqrt(3)},
        {"(-x)^65/x^64", -3},
        {".5 + 5. + 1e1 + 25E-2 + 010", 25.75},
        {" \tx\r\n*\n( t ) ", 6},
        {"depth_2*tau", -2},
        {"cos(pi*x)", -1},
        {"exp(t) + log(x)", exp(2) + log(3)},
        {"sin (x)*tanh(t)", sin(3) * tanh(2)},
        {"sqrt(abs(t - 6*x))", 4},
        {"min(x, t) + 10*max(x, t)", 32},
        {"min(5, x, 4, t, 9)", 2},
    };
    for (size_t i = 0; i < HS_COUNT(cases); i++) {
        const double value = value_at(cases[i].text, (struct point){3, 2});
        if (!(fabs(value - cases[i].value) < 1e-13 * fabs(cases[i].value)))
            fail_msg("%s is %.17g, not %.17g", cases[i].text, value, cases[i].value);
    }
}

static void a_protocol_joins_its_knots_and_is_constant_outside(void **state)
{
    (void)state;
    static const double expected[][2] = {{-5, 10}, {1, 10},  {1.5, 15}, {2, 20}, {3, 20},
                                         {4, 20},  {5, 7.5}, {6, -5},   {99, -5}};
    for (size_t i = 0; i < HS_COUNT(expected); i++) {
        const struct point point = {0, expected[i][0]};
        assert_close(value_at("protocol(t, 1, 10, k, 20, tau, 10*k, tau + k, -5)", point),
                     expected[i][1], 1e-13);
    }
}

static void a_protocol_takes_formulas_for_its_clock_and_its_values(void **state)
{
    (void)state;
    const struct point point = {3, 1};
    assert_close(value_at("protocol(t/tau, 0, 0, 1, 8)", point), 2, 1e-14);
    assert_close(value_at("protocol(t, 0, x^2, tau, x^4)", point), 0.75 * 9 + 0.25 * 81, 1e-13);
}

static void the_caret_stands_under_the_mistake(void **state)
{
    (void)state;
    static const char *const cases[][3] = {
        {"", "^", "expected a number, a name or ("},
        {"x^4 +", "     ^", "expected a number, a name or ("},
        {"x * * 2", "    ^", "expected a number, a name or ("},
        {"2x", " ^", "write products with *"},
        {"k (x - 1)", "  ^", "write products with *"},
        {"(x - 1", "      ^", "expected a closing )"},
        {"x - 1)", "     ^", "expected an operator or the end"},
        {"0,5*x", " ^", "expected an operator or the end"},
        {"1 + X", "    ^", "unknown name 'X'; did you mean x?"},
        {"x/tua", "  ^", "did you mean tau?"},
        {"x*stiffness", "  ^", "make it a parameter, or use x, t, pi, k, tau, depth_2"},
        {"1 + cosh(x)", "    ^", "unknown name 'cosh'; the functions are exp, log,"},
        {"sin x", "    ^", "expected ( after sin"},
        {"sin()", "    ^", "expected a number"},
        {"exp(x, 2)", "     ^", "exp takes at most 1 argument"},
        {"1 + min(x)", "    ^", "min takes at least 2 arguments"},
        {"x + .", "    ^", "not a decimal number"},
        {"x + 0x10", "    ^", "not a decimal number"},
        {"x + 0X10", "    ^", "not a decimal number"},
        {"x + 1e999", "    ^", "too large"},
        {"x/(k - 2)", " ^", "no finite number"},
        {"x + log(-k)", "    ^", "no finite number"},
        {"1e200*x*1e200", "       ^", "no finite number"},
        {"x*protocol(t, 0, 1)", "  ^", "with 2 to 128 knots"},
        {"protocol(t, 0, 1, 2, 3, 4)", "^", "with 2 to 128 knots"},
        {"protocol(t, 0, 1, x, 2)", "^", "must be numbers or parameters"},
        {"protocol(t, tau, 1, k, 2)", "^", "must increase, but 2 follows 4"},
    };
    for (size_t i = 0; i < HS_COUNT(cases); i++) {
        const struct hs_error error = refusal(cases[i][0]);
        char picture[128];
        snprintf(picture, sizeof picture, "\n    %s\n    %s", cases[i][0], cases[i][1]);
        assert_contains(error.message, cases[i][2]);
        assert_contains(error.message, picture);
    }
}

static void odd_characters_do_not_shift_the_caret(void **state)
{
    (void)state;
    struct hs_error error = refusal("x\t+\n$");
    assert_contains(error.message, "\n    x + $\n        ^");
    error = refusal("x² − 1");
    assert_contains(error.message, "only ASCII");
    assert_contains(error.message, "\n    x?? ??? 1\n     ^");
}

struct text {
    char text[2 * HS_MAX_FORMULA_LENGTH];
};

/* The middle, with so many copies of `before` and of `after` around it. */
static struct text wrapped(const char *before, const char *middle, const char *after, int copies)
{
    struct text result = {""};
    size_t used = 0;
    for (int i = -copies; i <= copies; i++) {
        const char *side = i < 0 ? before : after;
        used += (size_t)snprintf(result.text + used, sizeof result.text - used, "%s",
                                 i == 0 ? middle : side);
    }
    return result;
}

static void a_long_formula_is_shown_around_its_mistake(void **state)
{
    (void)state;
    const struct hs_error error = refusal(wrapped("x + ", "$", " + x", 100).text);
    const char *line = strchr(error.message, '\n');
    const char *caret_line = strrchr(error.message, '\n');
    assert_in_range(caret_line - line, 40, 90);
    assert_int_equal(line[strlen(caret_line) - 1], '$');
    assert_contains(line, "\n    ...");
    assert_contains(line, "...\n");
}

static struct text staircase(int knots)
{
    struct text result = {"protocol(t"};
    size_t used = strlen(result.text);
    for (int i = 0; i < knots; i++)
        used += (size_t)snprintf(result.text + used, sizeof result.text - used, ", %d, %d%s", i,
                                 i * i, i == knots - 1 ? ")" : "");
    return result;
}

static void assert_limit(struct text within, double value, struct text past, const char *message)
{
    assert_close(value_at(within.text, (struct point){3, 126.5}), value, 1e-9);
    const struct hs_error error = refusal(past.text);
    assert_contains(error.message, message);
}

static void each_limit_is_where_it_is_said_to_be(void **state)
{
    (void)state;
    assert_limit(wrapped("x+", "10", "", 2047), 3 * 2047 + 10, wrapped("x+", "100", "", 2047),
                 "at most 4096 characters");
    assert_limit(wrapped("(", "x", ")", 64), 3, wrapped("(", "x", ")", 65), "at most 64 deep");
    assert_limit(wrapped("-", "x", "", 64), 3, wrapped("-", "x", "", 65), "at most 64 deep");
    assert_limit(wrapped("", "x", "^1", 64), 3, wrapped("", "x", "^1", 65), "at most 64 deep");
    assert_limit(wrapped("abs(", "x", ")", 64), 3, wrapped("abs(", "x", ")", 65),
                 "at most 64 deep");
    assert_limit(staircase(128), (126 * 126 + 127 * 127) / 2.0, staircase(129), "2 to 128 knots");

    const struct hs_error error = refusal(wrapped("a", "a", "", 31).text);
    assert_contains(error.message, "at most 31 characters");
}

static bool has_kink(const char *text)
{
    struct hs_error error;
    struct hs_graph *graph = hs_graph_create(&error);
    const hs_node node = parse(graph, text, &error);
    assert_int_not_equal(node, HS_NO_NODE);
    const bool found = hs_has_kink(graph, node);
    hs_graph_free(graph);
    return found;
}

static void only_a_kink_in_x_counts(void **state)
{
    (void)state;
    assert_true(has_kink("abs(x - t)"));
    assert_true(has_kink("max(0, x)^2"));
    assert_true(has_kink("protocol(x, 0, 0, 1, 1)"));
    assert_false(has_kink("abs(t - 1)*x^2"));
    assert_false(has_kink("protocol(t, 0, x^2, 1, x^4)"));
    assert_false(has_kink("x^2 + (k - 2)*abs(x)"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_grammar_is_that_of_arithmetic),
        cmocka_unit_test(a_protocol_joins_its_knots_and_is_constant_outside),
        cmocka_unit_test(a_protocol_takes_formulas_for_its_clock_and_its_values),
        cmocka_unit_test(the_caret_stands_under_the_mistake),
        cmocka_unit_test(odd_characters_do_not_shift_the_caret),
        cmocka_unit_test(a_long_formula_is_shown_around_its_mistake),
        cmocka_unit_test(each_limit_is_where_it_is_said_to_be),
        cmocka_unit_test(only_a_kink_in_x_counts),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
