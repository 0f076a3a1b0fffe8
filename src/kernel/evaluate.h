/* Evaluating nodes of a formula over arrays, with the fastest instruction set at hand. The bits are
 * the same with any. */
#ifndef HS_KERNEL_EVALUATE_H
#define HS_KERNEL_EVALUATE_H

#include "model/program.h"

struct hs_evaluator;

/* The graph may be freed afterwards. */
struct hs_evaluator *hs_evaluator_create(struct hs_graph *graph, struct hs_signature signature,
                                         struct hs_error *error);
void hs_evaluator_free(struct hs_evaluator *evaluator);

/* outputs[k][i] is output k at the point inputs[0][i], inputs[1][i], ... for i below count. A NULL
 * input is all zeros. Arrays need no alignment; a few hundred points a call reach full speed. */
void hs_evaluate(struct hs_evaluator *evaluator, const double *const *inputs,
                 double *const *outputs, size_t count);

#endif
