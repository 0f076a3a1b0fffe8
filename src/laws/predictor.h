/* The error laws at the points of a sweep. The averages that they need are kept between points. */
#ifndef HS_LAWS_PREDICTOR_H
#define HS_LAWS_PREDICTOR_H

#include "kernel/fields.h"
#include "kernel/task.h"
#include "laws/prediction.h"

struct hs_predictor;

/* The model must outlive it. `system_count` is the number of different d, omega_c and parameters
 * that it will meet: of too many, none is simulated. */
struct hs_predictor *hs_predictor_create(const struct hs_model *model, size_t system_count,
                                         struct hs_error *error);
void hs_predictor_free(struct hs_predictor *predictor);

/* Goes to a task, whose run lasts t_end before it is cut to whole intervals. */
bool hs_predictor_move(struct hs_predictor *predictor, const struct hs_task *task, double t_end,
                       struct hs_error *error);

/* `bath` is a coordinate's number or HS_ALL_BATHS. */
struct hs_prediction hs_predict_error(struct hs_predictor *predictor, const struct hs_rule *rule,
                                      enum hs_coarse coarse, int bath);

/* A quantile of the paper's R1 (moment 0) or R2 (moment 1) at time t; NaN where no law applies. */
double hs_predict_moment(const struct hs_predictor *predictor, int moment, double t, double share);

/* From before the task's start to after its end. NaN unless there is one constant kT, no applied
 * force and no feedback, and H confines at both times and has one coordinate or is quadratic. */
bool hs_free_energy_change(double *change, const struct hs_model *model, const struct hs_task *task,
                           struct hs_error *error);

#endif
