#include "laws/draw.h"

#include <math.h>

#include "laws/equilibrium.h"

static void find_distribution(struct hs_held *held, const struct hs_equations *equations,
                              double middle)
{
    const struct hs_coordinate_terms *first = &equations->coordinates[0];
    const double t = fmax(middle, 0);
    struct hs_error refusal;
    for (size_t c = 0; c < equations->coordinate_count; c++)
        held->kT[c] = hs_value_at(equations, equations->coordinates[c].kT, NULL, t, middle);
    held->has_table = equations->coordinate_count == 1 && !hs_has_applied_force(equations) &&
                      hs_boltzmann_at(&held->table, equations, middle, &refusal);
    held->has_linear =
        !held->has_table && hs_linear_solve(&held->linear, equations, INFINITY, t, middle);
    held->memory = INFINITY;
    if (held->has_table)
        held->memory = fmax(hs_correlation_time(&held->table, held->kT[0] / first->friction),
                            2 * first->mass / first->friction);
    if (held->has_linear) {
        hs_linear_root(&held->linear, &held->root);
        held->memory = held->linear.correlation_time;
    }
}

/* Each time adds nodes to the graph, so it takes equations of its own. */
bool hs_hold(struct hs_held *held, const struct hs_system *system, double t, struct hs_error *error)
{
    struct hs_equations equations;
    const bool ok =
        hs_equations_build(&equations, system->model, system->d, system->parameters, error);
    if (ok) {
        find_distribution(held, &equations, t);
        held->memory += 1 / system->omega_c;
    }
    hs_equations_free(&equations);
    return ok;
}

static void draw_path(struct hs_path_batch *batch, size_t path, const struct hs_held *held,
                      bool is_thermal)
{
    double normals[HS_MAX_COORDINATES];
    for (size_t c = 0; c < batch->equations->coordinate_count; c++) {
        const struct hs_coordinate_terms *terms = &batch->equations->coordinates[c];
        const double kT = held->kT[c];
        double *position = &batch->state.position[c][path];
        normals[c] = hs_path_batch_normal(batch);
        *position = terms->start_mean + sqrt(terms->start_variance) * normals[c];
        if (is_thermal && held->has_table)
            *position = hs_boltzmann_quantile(&held->table, hs_path_batch_uniform(batch));
        if (is_thermal && held->has_linear) {
            *position = held->linear.mean[c];
            for (size_t k = 0; k <= c; k++)
                *position += held->root.at[c][k] * normals[k];
        }
        batch->state.velocity[c][path] = is_thermal && terms->mass > 0
                                             ? sqrt(kT / terms->mass) * hs_path_batch_normal(batch)
                                             : 0;
        if (isfinite(batch->omega_c))
            batch->colour[c][path] =
                sqrt(terms->friction * kT * batch->omega_c) * hs_path_batch_normal(batch);
    }
}

void hs_draw_paths(struct hs_path_batch *batch, const struct hs_held *held, bool is_thermal)
{
    for (size_t path = 0; path < HS_BATCH_PATHS; path++)
        draw_path(batch, path, held, is_thermal);
}
