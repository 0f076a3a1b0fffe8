#include "measure/energy.h"

static void evaluate_slopes(void *evaluator, const double *const *points, double *const *slopes,
                            size_t count)
{
    hs_evaluate(evaluator, points, slopes, count);
}

bool hs_energy_compile(struct hs_energy *energy, struct hs_graph *graph, hs_node potential,
                       size_t coordinate_count, struct hs_error *error)
{
    const size_t count = coordinate_count;
    hs_node inputs[HS_MAX_COORDINATES + 1];
    hs_node slopes[HS_MAX_COORDINATES];
    *energy = (struct hs_energy){.uses_time = hs_depends_on(graph, potential, HS_T)};
    for (int c = 0; c < (int)count; c++) {
        const int variable = c < HS_FIRST_CONTROL ? c : hs_control_variable((size_t)c);
        inputs[c] = hs_variable(graph, variable);
        slopes[c] = hs_derivative(graph, potential, variable);
        energy->is_driven |= c != HS_X && hs_depends_on(graph, potential, variable);
    }
    inputs[count] = hs_variable(graph, HS_T_MIDDLE);

    energy->value =
        hs_evaluator_create(graph, (struct hs_signature){inputs, count + 1, &potential, 1}, error);
    if (!energy->value)
        return false;
    energy->slopes =
        hs_evaluator_create(graph, (struct hs_signature){inputs, count + 1, slopes, count}, error);
    energy->gradient = (struct hs_gradient){count, evaluate_slopes, energy->slopes};
    return energy->slopes != NULL;
}

void hs_energy_free(struct hs_energy *energy)
{
    if (energy->value)
        hs_evaluator_free(energy->value);
    if (energy->slopes)
        hs_evaluator_free(energy->slopes);
}

void hs_energy_at(const struct hs_energy *energy, const struct hs_samples *samples, double *values)
{
    const size_t count = energy->gradient.coordinate_count;
    const double *points[HS_MAX_COORDINATES + 1];
    for (size_t c = 0; c < count; c++)
        points[c] = samples->coordinate[c];
    points[count] = samples->coordinate[HS_T];
    hs_evaluate(energy->value, points, &values, samples->count);
}
