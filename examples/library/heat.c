/* libheatsweep in brief: the rules on an array, with a formula and with a force function, and then
 * a simulation. */
#include <heatsweep/heatsweep.h>
#include <math.h>
#include <stdio.h>

enum {
    SAMPLES = 5
};

static const double x[SAMPLES] = {1.0, 0.4, 0.7, -0.2, 0.0};

static bool quartic_force(void *context, size_t count, const double *at, const double *t,
                          double *force, double *power)
{
    (void)t;
    const double a = *(const double *)context;
    for (size_t i = 0; i < count; i++) {
        force[i] = -4 * a * at[i] * at[i] * at[i];
        power[i] = 0;
    }
    return true;
}

/* In H = 2 x^4 the track gives the bath H(1) - H(0) = 2. */
static bool compare_rules(struct hs_error *error)
{
    double a = 2;
    struct hs_landscape *formula =
        hs_landscape_from_formula("a*x^4", 1, (const char *[]){"a"}, &a, error);
    struct hs_landscape *function = hs_landscape_from_force(quartic_force, &a, error);
    bool ok = formula && function;
    for (size_t i = 0; ok && hs_rule_name(i); i++) {
        const char *rule = hs_rule_name(i);
        double heat[2][SAMPLES];
        ok = hs_landscape_integrate(formula, rule, SAMPLES, x, NULL, heat[0], NULL, error) &&
             hs_landscape_integrate(function, rule, SAMPLES, x, NULL, heat[1], NULL, error);
        if (ok)
            printf("%-18s %9.6f %9.6f\n", rule, heat[0][SAMPLES - 1], heat[1][SAMPLES - 1]);
    }
    hs_landscape_free(formula);
    hs_landscape_free(function);
    return ok;
}

static bool simulate(struct hs_error *error)
{
    struct hs_simulation *simulation = hs_simulation_from_text(
        "model = { potential = \"x^4\"; x0 = 0; t_end = 10; };"
        "sweep = { dt = 0.001; d = 5; seed = 1; }; paths = 256; reference = { refine = 2; };",
        error);
    struct hs_result *result = simulation ? hs_simulation_run(simulation, 0, error) : NULL;
    size_t paths = 0;
    const double *errors =
        result ? hs_result_values(result, "final_error", "sampled", "midpoint", &paths, error)
               : NULL;
    const bool ok = errors != NULL;
    double squares = 0;
    for (size_t i = 0; ok && i < paths; i++)
        squares += errors[i] * errors[i];
    if (ok)
        printf("RMS error of midpoint over %zu paths: %.3f\n", paths,
               sqrt(squares / (double)paths));
    hs_result_free(result);
    hs_simulation_free(simulation);
    return ok;
}

int main(void)
{
    struct hs_error error;
    if (compare_rules(&error) && simulate(&error))
        return 0;
    fprintf(stderr, "%s\n", error.message);
    return (int)error.status;
}
