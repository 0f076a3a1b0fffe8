/* MINPACK's lmder minimises a sum of squares, and looks at the residuals r and their Jacobian J
 * only through |r|, J'r and J'J. So it is given one residual whose square is twice the loss plus a
 * constant, and below that row of J the Cholesky factor of Fisher's information. Its steps are then
 * those of Fisher's scoring in a trust region, and its memory does not grow with the data. */
#include "calibrate/optimiser.h"

#include <cminpack.h>
#include <math.h>
#include <string.h>

enum {
    MOST_TRIALS = 60,
    ROWS = HS_MAX_UNKNOWNS + 1,
    GO_ON = 0,
    END = -1,
};

/* It keeps the steps finite along a combination that the data leave open. */
static const double ridge = 1e-8;

/* The distances to the optimum, in standard errors, that are aimed at and that will do. */
static const double aim = 0.01, enough = 0.03;

struct problem {
    const struct hs_pass *pass;
    const struct hs_unknowns *unknowns;
    struct hs_optimum *optimum;
    struct hs_likelihood last;
    double lowest_loss; /* the residual is 0 there */
    bool has_started, has_failed;
};

static double distance_left(const struct hs_likelihood *likelihood)
{
    const struct hs_matrix lower = hs_cholesky(&likelihood->information, ridge);
    double step[HS_MAX_UNKNOWNS];
    memcpy(step, likelihood->gradient, sizeof step);
    hs_cholesky_solve(&lower, step);
    double square = 0;
    for (size_t u = 0; u < lower.size; u++)
        square += step[u] * likelihood->gradient[u];
    return sqrt(fabs(square));
}

static double residual(const struct problem *problem)
{
    return sqrt(fmin(1e300, fmax(1, 2 * (problem->last.loss - problem->lowest_loss))));
}

static int try_point(struct problem *problem, const double *point)
{
    struct hs_likelihood *last = &problem->last;
    struct hs_optimum *optimum = problem->optimum;
    problem->has_failed = !hs_likelihood_at(last, problem->pass, problem->unknowns, point);
    if (problem->has_failed)
        return END;
    optimum->met_infinity |= isinf(last->loss);
    if (!problem->has_started)
        problem->lowest_loss = last->loss - last->squares - 50 * last->readings;
    problem->has_started = true;
    if (!(last->loss < optimum->likelihood.loss))
        return isinf(optimum->likelihood.loss) ? END : GO_ON;
    optimum->trial = hs_trial_at(problem->unknowns, point);
    optimum->likelihood = *last;
    const double distance = distance_left(last);
    optimum->has_converged = distance < enough;
    return distance < aim ? END : GO_ON;
}

/* lmder asks for the Jacobian only at the point that it tried last. */
static int answer(void *context, int rows, int columns, const double *point, double *residuals,
                  double *jacobian, int stride, int wanted)
{
    struct problem *problem = context;
    if (wanted == 1) {
        const int verdict = try_point(problem, point);
        memset(residuals, 0, (size_t)rows * sizeof *residuals);
        residuals[0] = residual(problem);
        return verdict;
    }
    const struct hs_matrix lower = hs_cholesky(&problem->last.information, ridge);
    for (int u = 0; u < columns; u++) {
        jacobian[u * stride] = problem->last.gradient[u] / residual(problem);
        for (int v = 0; v < columns; v++)
            jacobian[u * stride + 1 + v] = lower.at[u][v];
    }
    return GO_ON;
}

bool hs_optimise(struct hs_optimum *optimum, const struct hs_pass *pass,
                 const struct hs_unknowns *unknowns)
{
    *optimum = (struct hs_optimum){.trial = unknowns->origin, .likelihood.loss = INFINITY};
    struct problem problem = {.pass = pass, .unknowns = unknowns, .optimum = optimum};
    const int count = (int)hs_unknown_count(unknowns);
    double point[HS_MAX_UNKNOWNS] = {0};
    if (!count) {
        try_point(&problem, point);
        return !problem.has_failed;
    }

    /* The unknowns are scaled already, and a first step of 1 is a bold one. */
    enum {
        OWN_SCALES = 2
    };
    struct {
        double residuals[ROWS], jacobian[ROWS * ROWS], scales[ROWS], rotated[ROWS], spare[4][ROWS];
        int pivots[ROWS], trials, jacobians;
    } work = {0};
    for (int u = 0; u < count; u++)
        work.scales[u] = 1;
    lmder(answer, &problem, count + 1, count, point, work.residuals, work.jacobian, ROWS, 0, 1e-10,
          0, MOST_TRIALS, work.scales, OWN_SCALES, 1, 0, &work.trials, &work.jacobians, work.pivots,
          work.rotated, work.spare[0], work.spare[1], work.spare[2], work.spare[3]);
    return !problem.has_failed;
}
