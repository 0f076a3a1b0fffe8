/* Compiled potentials against finite differences in long double, on seeded random formulas. */
#include <float.h>
#include <stdio.h>
#include <stdlib.h>

#include "check.h"
#include "kernel/isa.h"
#include "kernel/potential.h"
#include "kernel/stages.h"

/* The arguments are so wrapped that each function stays within its domain. */
static const struct {
    const char *before, *between, *after;
} shapes[] = {
    {"(", " + ", ")"},        {"(", " - ", ")"},           {"(", " * ", ")"},
    {"(", ")^3", NULL},       {"(-(", ")**2)", NULL},      {"(", " / (2 + sin(", ")))"},
    {"exp(sin(", "))", NULL}, {"log(2 + (", ")^2)", NULL}, {"sqrt(1 + (", ")^2)", NULL},
    {"cos(", ")", NULL},      {"tanh(", ")", NULL},        {"((2 + cos(", "))^tanh(", "))"},
    {"abs(", ")", NULL},      {"min(", ", ", ")"},         {"max(", ", ", ")"},
};

enum {
    POLYNOMIAL_SHAPES = 5,
    LEAF = -1,
    TREE_SIZE = 32, /* node n has the children 2n and 2n + 1 */
};

struct tree {
    int shape[TREE_SIZE];
    char leaf[TREE_SIZE]; /* x, t or a digit */
};

static long double combine(int shape, long double a, long double b)
{
    const long double values[] = {a + b,         a - b,           a * b,
                                  a * a * a,     -a * a,          a / (2 + sinl(b)),
                                  expl(sinl(a)), logl(2 + a * a), sqrtl(1 + a * a),
                                  cosl(a),       tanhl(a),        powl(2 + cosl(a), tanhl(b)),
                                  fabsl(a),      fminl(a, b),     fmaxl(a, b)};
    return values[shape];
}

// NOLINTBEGIN(misc-no-recursion): the depth is five
static long double value(const struct tree *tree, size_t n, long double x, long double t)
{
    if (n >= TREE_SIZE)
        return 0;
    if (tree->shape[n] == LEAF)
        return tree->leaf[n] == 'x' ? x : tree->leaf[n] == 't' ? t : (tree->leaf[n] - '0') / 4.0L;
    return combine(tree->shape[n], value(tree, 2 * n, x, t),
                   shapes[tree->shape[n]].after ? value(tree, 2 * n + 1, x, t) : 0);
}

static void spell(const struct tree *tree, size_t n, FILE *out)
{
    const int shape = n < TREE_SIZE / 2 ? tree->shape[n] : LEAF;
    if (shape == LEAF) {
        fprintf(out, tree->leaf[n] > '9' ? "%c" : "(%c/4)", tree->leaf[n]);
        return;
    }
    fputs("(", out);
    fputs(shapes[shape].before, out);
    spell(tree, 2 * n, out);
    fputs(shapes[shape].between, out);
    if (shapes[shape].after) {
        spell(tree, 2 * n + 1, out);
        fputs(shapes[shape].after, out);
    }
    fputs(")", out);
}
// NOLINTEND(misc-no-recursion)

/* A derivative of some order in x and in t, by central differences with step h. */
static long double difference(const struct tree *tree, const int order[2], const double at[2],
                              long double h)
{
    static const long double weights[4][7] = {
        {0, 0, 0, 1, 0, 0, 0},
        {0, 1.0L / 12, -2.0L / 3, 0, 2.0L / 3, -1.0L / 12, 0},
        {0, -1.0L / 12, 4.0L / 3, -2.5L, 4.0L / 3, -1.0L / 12, 0},
        {1.0L / 8, -1, 13.0L / 8, 0, -13.0L / 8, 1, -1.0L / 8}};
    long double sum = 0;
    for (int i = 0; i < 7; i++)
        for (int j = 0; j < 7; j++) {
            const long double weight = weights[order[0]][i] * weights[order[1]][j];
            if (weight != 0)
                sum += weight * value(tree, 1, at[0] + (i - 3) * h, at[1] + (j - 3) * h);
        }
    return sum / powl(h, order[0] + order[1]);
}

static struct hs_potential *compile(const char *text)
{
    struct hs_error error;
    struct hs_graph *graph = hs_graph_create(&error);
    const hs_node energy = hs_parse(graph, text, NULL, 0, &error);
    struct hs_potential *potential =
        energy == HS_NO_NODE ? NULL : hs_potential_compile(graph, energy, &error);
    hs_graph_free(graph);
    if (!potential) {
        fail_msg("%s", error.message);
        abort();
    }
    return potential;
}

/* What the kernel's stages would find at (x, t), by way of the clock and of either form. */
static double compiled(const struct hs_potential *potential, enum hs_quantity quantity,
                       const double at[2])
{
    static const enum hs_need needs[HS_QUANTITY_COUNT] = {HS_NEED_ENERGY, HS_NEED_FORCE,
                                                          HS_NEED_SLOPES, HS_NEED_SLOPES,
                                                          HS_NEED_SLOPES, HS_NEED_FLOWS};
    const struct hs_stages *stages = hs_isa_stages(hs_isa_resolve(HS_ISA_AUTO));
    potential->clock.machine.registers[0].lane[0] = potential->clock.machine.registers[1].lane[0] =
        at[1];
    stages->run(&potential->clock.machine, &(struct hs_banks){0}, 1);
    if (potential->is_polynomial) {
        long double sum = 0;
        for (int k = potential->degree; k >= 0; k--)
            sum = sum * (at[0] - *potential->centre) + *potential->coefficients[quantity][k];
        return (double)sum;
    }
    const struct hs_quantities *routine = &potential->interpreted[needs[quantity]];
    const struct hs_row x = {{at[0]}};
    stages->run(&routine->machine,
                &(struct hs_banks){.clock = hs_clock_bank(&potential->clock, 0), .first = &x}, 1);
    return routine->factors[quantity] * routine->results[quantity]->lane[0];
}

/* Returns how many quantities it could judge: not those where a kink spoils the differences. */
static int check_tree(const struct tree *tree, const double at[2], int *polynomials)
{
    static const int orders[HS_QUANTITY_COUNT][2] = {{0, 0}, {1, 0}, {2, 0},
                                                     {3, 0}, {1, 1}, {0, 1}};
    char text[HS_MAX_FORMULA_LENGTH] = "";
    FILE *out = fmemopen(text, sizeof text, "w");
    spell(tree, 1, out);
    fclose(out);
    struct hs_potential *potential = compile(text);
    *polynomials += potential->is_polynomial && potential->degree > 1;

    int judged = 0;
    for (int q = 0; q < HS_QUANTITY_COUNT; q++) {
        const int sign = q == HS_ENERGY || q == HS_POWER ? 1 : -1;
        const double expected = (double)(sign * difference(tree, orders[q], at, 0x1p-10L));
        const double rougher = (double)(sign * difference(tree, orders[q], at, 0x1p-9L));
        const double tolerance = 1e-6 * (1 + fabs(expected));
        if (fabs(rougher - expected) > tolerance)
            continue;
        judged++;
        if (!(fabs(compiled(potential, q, at) - expected) <= tolerance))
            fail_msg("quantity %d of %s at (%g, %g) is %g, not %g", q, text, at[0], at[1],
                     compiled(potential, q, at), expected);
    }
    hs_potential_free(potential);
    return judged;
}

static void derivatives_agree_with_differences(void **state)
{
    (void)state;
    enum {
        TRIALS = 600
    };
    unsigned short seed[3] = {1, 2, 3};
    int judged = 0;
    int polynomials = 0;
    for (int trial = 0; trial < TRIALS; trial++) {
        const long kinds = trial % 3 ? (long)HS_COUNT(shapes) : POLYNOMIAL_SHAPES;
        struct tree tree;
        for (int n = 0; n < TREE_SIZE; n++) {
            const bool is_leaf = n >= TREE_SIZE / 2 || (n > 1 && nrand48(seed) % 4 == 0);
            tree.shape[n] = is_leaf ? LEAF : (int)(nrand48(seed) % kinds);
            tree.leaf[n] = "xxxxtt1235"[nrand48(seed) % 10];
        }
        double at[2];
        at[0] = 2 * erand48(seed) - 1;
        at[1] = erand48(seed);
        judged += check_tree(&tree, at, &polynomials);
    }
    assert_true(judged > 0.95 * TRIALS * HS_QUANTITY_COUNT);
    assert_true(polynomials > TRIALS / 10);
}

/* Through overflow, underflow and the subnormal numbers, with equal bits on each instruction set.
 */
static void exp_is_good_to_the_last_place(void **state)
{
    (void)state;
    struct hs_potential *potential = compile("exp(x)");
    const struct hs_quantities *routine = &potential->interpreted[HS_NEED_ENERGY];
    struct hs_row input;
    const struct hs_banks banks = {.first = &input};
    const double specials[] = {0,      INFINITY, -INFINITY, 1e300, -1e300,
                               709.78, 709.79,   -745.1,    -745.2};
    unsigned short seed[3] = {4, 5, 6};
    for (int trial = 0; trial < 4000; trial++) {
        double *x = input.lane;
        for (size_t lane = 0; lane < HS_LANES; lane++)
            x[lane] = (2 * erand48(seed) - 1) * (trial % 2 ? 760 : 2);
        memcpy(x, specials, sizeof specials);
        x[HS_LANES - 1] = NAN;
        hs_scalar_stages.run(&routine->machine, &banks, 1);
        const struct hs_row result = *routine->results[HS_ENERGY];
        for (size_t lane = 0; lane + 1 < HS_LANES; lane++) {
            const double expected = (double)expl(x[lane]);
            if (result.lane[lane] != expected)
                assert_close(result.lane[lane], expected, DBL_EPSILON * expected + DBL_TRUE_MIN);
        }
        for (enum hs_isa isa = HS_ISA_SCALAR; isa < HS_ISA_COUNT && hs_isa_stages(isa); isa++) {
            hs_isa_stages(isa)->run(&routine->machine, &banks, 1);
            const double *other = routine->results[HS_ENERGY]->lane;
            assert_memory_equal(other, result.lane, (HS_LANES - 1) * sizeof *other);
            assert_true(isnan(other[HS_LANES - 1]));
        }
    }
    hs_potential_free(potential);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(derivatives_agree_with_differences),
        cmocka_unit_test(exp_is_good_to_the_last_place),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
