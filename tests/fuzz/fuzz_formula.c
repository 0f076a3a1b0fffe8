/* Any text as a formula: parse, differentiate, compile and evaluate. A refusal must be blamed on
 * the input, and a value must not depend on its lane. */
#include <math.h>
#include <string.h>

#include "fuzz.h"
#include "kernel/evaluate.h"
#include "model/parse.h"

enum {
    POINTS = 11, /* no multiple of a vector's width */
    OUTPUTS = 5,
};

static const double x[POINTS] = {0.3, -1.7, 0, 1, -1, 2.5, 1e-200, 1e200, -40, 0.5, 0.3};
static const double t[POINTS] = {0.7, 0, 1, 2, 0.5, 10, 1e200, 0, 3, 1e-200, 0.7};

static bool evaluate(struct hs_graph *graph, const hs_node *outputs, size_t count,
                     double values[OUTPUTS][POINTS])
{
    struct hs_error error = {0};
    const hs_node inputs[] = {hs_variable(graph, HS_X), hs_variable(graph, HS_T),
                              hs_variable(graph, HS_T_MIDDLE)};
    const struct hs_signature signature = {inputs, HS_COUNT(inputs), outputs, count};
    struct hs_evaluator *evaluator = hs_evaluator_create(graph, signature, &error);
    REQUIRE(evaluator || error.status == HS_BAD_INPUT, error.message);
    if (!evaluator)
        return false;
    double *const rows[OUTPUTS] = {values[0], values[1], values[2], values[3], values[4]};
    hs_evaluate(evaluator, (const double *[]){x, t, t}, rows, POINTS);
    hs_evaluator_free(evaluator);
    return true;
}

static bool same(double a, double b)
{
    return a == b || (isnan(a) && isnan(b));
}

static void check_node(struct hs_graph *graph, hs_node node)
{
    hs_node outputs[OUTPUTS] = {node, hs_derivative(graph, node, HS_T)};
    outputs[2] = hs_derivative(graph, node, HS_X);
    outputs[3] = hs_derivative(graph, outputs[2], HS_X);
    outputs[4] = hs_derivative(graph, outputs[3], HS_X);
    (void)hs_has_kink(graph, node);

    double values[OUTPUTS][POINTS];
    if (!evaluate(graph, outputs, OUTPUTS, values))
        return;
    for (size_t k = 0; k < OUTPUTS; k++)
        REQUIRE(same(values[k][0], values[k][POINTS - 1]), "one point in two lanes");
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct hs_error error = {0};
    char *text = strndup((const char *)data, size);
    struct hs_graph *graph = hs_graph_create(&error);
    REQUIRE(text && graph, "memory");

    const struct hs_formula formula = {text, 3, (const char *[]){"a", "k", "zero"},
                                       (const double[]){-1.5, 2, 0}};
    const hs_node node = hs_parse_formula(graph, &formula, &error);
    if (node == HS_NO_NODE)
        REQUIRE(error.status == HS_BAD_INPUT && *error.message, error.message);
    else
        check_node(graph, node);
    hs_graph_free(graph);
    free(text);
    return 0;
}
