#include "laws/predictor.h"

#include <stdlib.h>

#include "laws/laws.h"
#include "model/equations.h"

struct hs_predictor {
    const struct hs_model *model;
    struct hs_task task;
    enum hs_law_status obstacle;
    struct hs_averages averages;
};

struct hs_predictor *hs_predictor_create(const struct hs_model *model, size_t system_count,
                                         struct hs_error *error)
{
    (void)system_count;
    struct hs_predictor *predictor = hs_allocate(1, sizeof *predictor, error);
    if (predictor)
        predictor->model = model;
    return predictor;
}

void hs_predictor_free(struct hs_predictor *predictor)
{
    free(predictor);
}

static enum hs_law_status obstacle_in(const struct hs_equations *equations, double d)
{
    const struct hs_coordinate_terms *x = &equations->coordinates[0];
    if (equations->control_count)
        return HS_LAW_FEEDBACK;
    if (hs_has_jumps(equations))
        return HS_LAW_JUMPS;
    const bool plain = equations->coordinate_count == 1 && x->friction == 1 && x->mass == 0 &&
                       hs_is_number(equations->graph, x->kT, d) && !hs_has_applied_force(equations);
    return plain ? HS_LAW_APPLIES : HS_LAW_UNKNOWN;
}

bool hs_predictor_move(struct hs_predictor *predictor, const struct hs_task *task, double t_end,
                       struct hs_error *error)
{
    struct hs_equations equations;
    bool ok = hs_equations_build(&equations, predictor->model, task->d, task->parameters, error);
    predictor->task = *task;
    if (ok)
        predictor->obstacle = obstacle_in(&equations, task->d);
    hs_equations_free(&equations);
    if (ok && predictor->obstacle == HS_LAW_APPLIES)
        ok = hs_averages_compute(&predictor->averages, predictor->model, task, t_end, error);
    return ok;
}

struct hs_prediction hs_predict_error(struct hs_predictor *predictor, const struct hs_rule *rule,
                                      enum hs_coarse coarse, int bath)
{
    (void)bath;
    if (predictor->obstacle != HS_LAW_APPLIES)
        return (struct hs_prediction){predictor->obstacle, NAN, NAN, NAN, NAN, false};
    return hs_predict(rule, &predictor->averages, &predictor->model->start, &predictor->task,
                      coarse);
}

double hs_predict_moment(const struct hs_predictor *predictor, int moment, double t, double share)
{
    if (predictor->obstacle != HS_LAW_APPLIES)
        return NAN;
    return hs_predict_moment_error(&predictor->task, moment, t, share);
}
