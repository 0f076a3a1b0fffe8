#include "calibrate/excerpt.h"

#include <math.h>

enum {
    STEPS_FOR_VARIANCE = 8192,
    FIRST_CONTROL = 3, /* of the inputs, after x and the two times */
    MAX_INPUTS = FIRST_CONTROL + HS_MAX_CONTROLS + HS_MAX_PARAMETERS,
};

static void pick_samples(struct hs_excerpt *excerpt, const struct hs_stretches *stretches)
{
    const struct hs_dynamics *dynamics = excerpt->dynamics;
    const size_t stride = (stretches->readings - 1) / HS_EXCERPT_SIZE + 1;
    size_t next = 0;
    for (size_t s = 0; s < stretches->count; s++) {
        const struct hs_stretch *stretch = &stretches->items[s];
        const size_t count = stretch->count - stretch->warm_up;
        for (; next < count; next += stride) {
            const double *row = stretch->rows + (stretch->warm_up + next) * stretches->width;
            excerpt->t[excerpt->count] = row[HS_ROW_T];
            excerpt->x[excerpt->count] = row[HS_ROW_X];
            for (size_t c = 0; c < dynamics->control_count; c++)
                excerpt->controls[c][excerpt->count] =
                    row[HS_ROW_X + dynamics->controls[c].channel];
            excerpt->count++;
        }
        next -= count;
    }
}

static bool find_temperatures(struct hs_excerpt *excerpt, struct hs_error *error)
{
    struct hs_evaluator *kT =
        hs_excerpt_compile(excerpt->dynamics, &excerpt->dynamics->kT, 1, error);
    if (!kT)
        return false;
    hs_excerpt_evaluate(excerpt, kT, (double[HS_MAX_PARAMETERS]){0}, &excerpt->kT, 1);
    hs_evaluator_free(kT);
    for (size_t i = 0; i < excerpt->count; i++)
        if (!(excerpt->kT[i] > 0 && isfinite(excerpt->kT[i])))
            return HS_REFUSE(error, "kT is %g at t = %g, but must be above 0", excerpt->kT[i],
                             excerpt->t[i]);
    excerpt->mean_kT = hs_excerpt_norm(excerpt, excerpt->kT, 1);
    return true;
}

bool hs_excerpt_take(struct hs_excerpt *excerpt, const struct hs_stretches *stretches,
                     const struct hs_dynamics *dynamics, struct hs_error *error)
{
    *excerpt = (struct hs_excerpt){.dynamics = dynamics};
    pick_samples(excerpt, stretches);
    double earliest = INFINITY;
    double latest = -INFINITY;
    double squares = 0;
    for (size_t i = 0; i < excerpt->count; i++) {
        const double away = excerpt->x[i] - excerpt->mean_x;
        excerpt->mean_x += away / (double)(i + 1);
        squares += away * (excerpt->x[i] - excerpt->mean_x);
        earliest = fmin(earliest, excerpt->t[i]);
        latest = fmax(latest, excerpt->t[i]);
    }
    excerpt->length = sqrt(squares / (double)excerpt->count);
    excerpt->duration = latest - earliest + stretches->dt;
    if (!isfinite(excerpt->length))
        return HS_REFUSE(error, "the positions are too large to square; use --scale");
    if (!(excerpt->length > 0 && hs_step_variance(stretches, 1) > 1e-20 * squares))
        return HS_REFUSE(error, "the position does not fluctuate, so there is nothing to fit; is x "
                                "the right column?");
    return find_temperatures(excerpt, error);
}

struct hs_evaluator *hs_excerpt_compile(const struct hs_dynamics *dynamics, const hs_node *nodes,
                                        size_t count, struct hs_error *error)
{
    struct hs_graph *graph = dynamics->graph;
    hs_node inputs[MAX_INPUTS] = {hs_variable(graph, HS_X), hs_variable(graph, HS_T),
                                  hs_variable(graph, HS_T_MIDDLE)};
    size_t input_count = FIRST_CONTROL;
    for (size_t c = 0; c < dynamics->control_count; c++)
        inputs[input_count++] = dynamics->controls[c].variable;
    for (size_t p = 0; p < dynamics->parameter_count; p++)
        inputs[input_count++] = dynamics->parameters[p].variable;
    return hs_evaluator_create(graph, (struct hs_signature){inputs, input_count, nodes, count},
                               error);
}

void hs_excerpt_evaluate(const struct hs_excerpt *excerpt, struct hs_evaluator *evaluator,
                         const double *parameters, double (*values)[HS_EXCERPT_SIZE], size_t count)
{
    const struct hs_dynamics *dynamics = excerpt->dynamics;
    double repeated[HS_MAX_PARAMETERS][HS_EXCERPT_SIZE];
    const double *inputs[MAX_INPUTS] = {excerpt->x, excerpt->t, excerpt->t};
    size_t input_count = FIRST_CONTROL;
    for (size_t c = 0; c < dynamics->control_count; c++)
        inputs[input_count++] = excerpt->controls[c];
    for (size_t p = 0; p < dynamics->parameter_count; p++) {
        for (size_t i = 0; i < excerpt->count; i++)
            repeated[p][i] = parameters[p];
        inputs[input_count++] = repeated[p];
    }
    double *outputs[HS_MAX_EXCERPT_NODES];
    for (size_t n = 0; n < count; n++)
        outputs[n] = values[n];
    hs_evaluate(evaluator, inputs, outputs, excerpt->count);
}

double hs_excerpt_norm(const struct hs_excerpt *excerpt, const double *values, int power)
{
    double largest = 0;
    for (size_t i = 0; i < excerpt->count; i++)
        largest = fmax(largest, fabs(values[i]));
    double sum = 0;
    for (size_t i = 0; largest > 0 && i < excerpt->count; i++)
        sum += pow(fabs(values[i]) / largest, power);
    return largest * pow(sum / (double)excerpt->count, 1.0 / power);
}

double hs_step_variance(const struct hs_stretches *stretches, size_t lag)
{
    const size_t stride = stretches->readings / STEPS_FOR_VARIANCE + 1;
    const size_t width = stretches->width;
    double count = 0;
    double mean = 0;
    double squares = 0;
    for (size_t s = 0; s < stretches->count; s++) {
        const double *x = stretches->items[s].rows + HS_ROW_X;
        for (size_t row = lag; row < stretches->items[s].count; row += stride) {
            const double step = x[row * width] - x[(row - lag) * width];
            const double away = step - mean;
            mean += away / ++count;
            squares += away * (step - mean);
        }
    }
    return count > 1 ? squares / count : NAN;
}
