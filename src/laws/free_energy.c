/* The true change of the free energy, to hold Jarzynski's estimate against. */
#include <stdlib.h>

#include "kernel/boltzmann.h"
#include "laws/linear.h"
#include "laws/predictor.h"
#include "model/functions.h"

static const double QUADRATURE_ERROR = 1e-10; /* in kT */
static const double NORMAL_ERROR = 1e-7;      /* likewise, from a linear system's covariance */
static const double JUST_AFTER = 1e-12;       /* of the run */

/* NaN unless every bath has this one constant kT, and H is all that acts. */
static double common_kT(const struct hs_equations *equations)
{
    const hs_node kT = equations->coordinates[0].kT;
    bool is_common = !equations->graph->nodes[kT].variables && !equations->control_count &&
                     !hs_has_applied_force(equations);
    for (size_t c = 0; c < equations->coordinate_count; c++)
        is_common &= equations->coordinates[c].kT == kT;
    return is_common ? equations->graph->nodes[kT].value : NAN;
}

union workspace {
    struct hs_boltzmann table;
    struct hs_linear linear;
};

/* Up to a constant. */
static double free_energy(union workspace *work, const struct hs_equations *equations,
                          double middle)
{
    const double t = fmax(middle, 0);
    struct hs_error refusal;
    if (equations->coordinate_count == 1)
        return hs_boltzmann_at(&work->table, equations, middle, &refusal) ? work->table.free_energy
                                                                          : NAN;
    if (!hs_linear_solve(&work->linear, equations, INFINITY, t, middle))
        return NAN;
    struct hs_matrix root;
    hs_linear_root(&work->linear, &root);
    double energy = hs_value_at(equations, equations->energy, work->linear.mean, t, middle);
    for (size_t c = 0; c < equations->coordinate_count; c++)
        energy -= common_kT(equations) * hs_log(root.at[c][c]);
    return energy;
}

bool hs_free_energy_change(double *change, const struct hs_model *model, const struct hs_task *task,
                           struct hs_error *error)
{
    const double span = task->dt * (double)task->intervals;
    struct hs_equations equations;
    union workspace *work = hs_equations_build(&equations, model, task->d, task->parameters, error)
                                ? hs_allocate(1, sizeof *work, error)
                                : NULL;
    *change = NAN;
    if (work && common_kT(&equations) > 0) {
        /* Boltzmann's distribution does not depend on these. */
        for (size_t c = 0; c < equations.coordinate_count; c++) {
            struct hs_coordinate_terms *terms = &equations.coordinates[c];
            terms->friction = terms->friction > 0 ? terms->friction : terms->mass;
            terms->mass = 0;
        }
        const double before = free_energy(work, &equations, HS_BEFORE_START);
        *change = free_energy(work, &equations, span * (1 + JUST_AFTER)) - before;
        /* What is within the method's own error is zero, as it is after any cycle. */
        const double noise = equations.coordinate_count == 1 ? QUADRATURE_ERROR : NORMAL_ERROR;
        if (fabs(*change) < noise * common_kT(&equations))
            *change = 0;
    }
    hs_equations_free(&equations);
    const bool ok = work != NULL;
    free(work);
    return ok;
}
