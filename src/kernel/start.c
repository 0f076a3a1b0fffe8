#include "kernel/start.h"

#include <stdlib.h>

#include "model/flows.h"

#define REMEDY "; give x0 as numbers, and let the paths settle with model.burn_in"

enum {
    N = HS_MAX_COORDINATES
};

static double value_at_start(const struct hs_equations *equations, hs_node node)
{
    hs_node positions[N];
    const hs_node origin[N] = {HS_ZERO};
    for (size_t c = 0; c < equations->coordinate_count; c++)
        positions[c] = equations->coordinates[c].position;
    const hs_node value = hs_substitute_all(equations->graph, hs_at_start(equations, node),
                                            positions, origin, equations->coordinate_count);
    return equations->graph->nodes[value].value;
}

/* Cholesky's factor of the stiffness, K = L L'. False unless K is positive definite. */
static bool factor_stiffness(const struct hs_equations *equations, hs_node energy, double l[N][N])
{
    for (size_t i = 0; i < equations->coordinate_count; i++) {
        const hs_node slope = hs_derivative(equations->graph, energy, hs_coordinate_variable(i));
        for (size_t j = 0; j <= i; j++) {
            const double stiffness = value_at_start(
                equations, hs_derivative(equations->graph, slope, hs_coordinate_variable(j)));
            double rest = stiffness;
            for (size_t k = 0; k < j; k++)
                rest -= l[i][k] * l[j][k];
            if (i == j && !(rest > 1e-12 * fabs(stiffness)))
                return false;
            l[i][j] = i == j ? sqrt(rest) : rest / l[j][j];
        }
    }
    return true;
}

/* With U the inverse of L', the covariance is kT U U', and the mean U U' F(0). */
static bool draw_from_quadratic(struct hs_start_distribution *start,
                                const struct hs_equations *equations, double kT,
                                struct hs_error *error)
{
    const size_t count = equations->coordinate_count;
    const hs_node energy = hs_at_start(equations, equations->energy);
    double l[N][N] = {{0}};
    if (hs_degree_in_coordinates(equations, energy) > 2)
        return HS_REFUSE(error, "in several coordinates, equilibrium can be drawn only for a "
                                "quadratic potential" REMEDY);
    if (!factor_stiffness(equations, energy, l))
        return HS_REFUSE(error, "the potential does not confine every direction at t = 0" REMEDY);

    for (size_t j = 0; j < count; j++) {
        double column[N] = {0};
        double pull = 0;
        for (size_t i = j + 1; i-- > 0;) {
            column[i] = i == j;
            for (size_t k = i + 1; k <= j; k++)
                column[i] -= l[k][i] * column[k];
            column[i] /= l[i][i];
            pull += column[i] * value_at_start(equations, equations->coordinates[i].force);
        }
        for (size_t i = 0; i <= j; i++) {
            start->spread[i][j] = sqrt(kT) * column[i];
            start->mean[i] += column[i] * pull;
        }
    }
    return true;
}

static bool prepare_equilibrium(struct hs_start_distribution *start,
                                const struct hs_equations *equations, struct hs_error *error)
{
    const double kT = value_at_start(equations, equations->coordinates[0].kT);
    for (size_t c = 0; c < equations->coordinate_count; c++) {
        const struct hs_coordinate_terms *terms = &equations->coordinates[c];
        if (hs_at_start(equations, terms->applied_force) != HS_ZERO)
            return HS_REFUSE(error, "there is no equilibrium under an applied force" REMEDY);
        if (fabs(value_at_start(equations, terms->kT) - kT) > 1e-12 * kT)
            return HS_REFUSE(error, "there is no equilibrium between baths of unequal kT" REMEDY);
        start->velocity_spread[c] = terms->mass > 0 ? sqrt(kT / terms->mass) : 0;
    }
    if (!(kT > 0))
        return HS_REFUSE(error, "there is no Boltzmann distribution at kT = %g" REMEDY, kT);
    if (equations->coordinate_count > 1)
        return draw_from_quadratic(start, equations, kT, error);
    start->boltzmann = hs_allocate(1, sizeof *start->boltzmann, error);
    return start->boltzmann && hs_boltzmann_at(start->boltzmann, equations, HS_BEFORE_START, error);
}

bool hs_start_prepare(struct hs_start_distribution *start, const struct hs_model *model,
                      const struct hs_task *task, struct hs_error *error)
{
    struct hs_equations equations;
    *start = (struct hs_start_distribution){0};
    bool ok = hs_equations_build(&equations, model, task->d, task->parameters, error);
    if (ok && model->start.equilibrium)
        ok = prepare_equilibrium(start, &equations, error);
    for (size_t c = 0; ok && !model->start.equilibrium && c < equations.coordinate_count; c++) {
        start->mean[c] = equations.coordinates[c].start_mean;
        start->spread[c][c] = sqrt(equations.coordinates[c].start_variance);
    }
    hs_equations_free(&equations);
    return ok;
}

void hs_start_free(struct hs_start_distribution *start)
{
    free(start->boltzmann);
    start->boltzmann = NULL;
}
