#include "laws/advice.h"

#include <float.h>

enum {
    BISECTIONS = 64
};

/* Bisects the logarithm: the answer may lie anywhere in many decades. */
static double largest_step(const struct hs_law *law, const struct hs_question *question)
{
    double meets = DBL_MIN;
    double fails = question->t_end;
    if (hs_law_rms(law, meets, question->t_end) > question->tolerance)
        return 0;
    if (hs_law_rms(law, fails, question->t_end) <= question->tolerance)
        return fails;
    for (int i = 0; i < BISECTIONS; i++) {
        const double dt = sqrt(meets) * sqrt(fails);
        if (hs_law_rms(law, dt, question->t_end) <= question->tolerance)
            meets = dt;
        else
            fails = dt;
    }
    return meets;
}

static struct hs_advice advice_from(struct hs_law law, const struct hs_question *question)
{
    if (law.status == HS_LAW_EXACT)
        return (struct hs_advice){law, INFINITY, 0};
    if (isnan(law.order))
        return (struct hs_advice){law, NAN, NAN};
    const double dt = largest_step(&law, question);
    if (law.status == HS_LAW_APPLIES && dt > law.dt_limit)
        law.status = HS_LAW_DT_TOO_LARGE;
    return (struct hs_advice){law, dt, hs_law_rms(&law, 0, question->t_end)};
}

bool hs_advise(const struct hs_question *question, struct hs_advice advice[HS_DEFAULT_RULE_COUNT],
               struct hs_error *error)
{
    const struct hs_formula *potential = &question->potential;
    struct hs_model model = {.potential = potential->text,
                             .parameter_count = potential->parameter_count,
                             .start = {.equilibrium = true}};
    struct hs_task task = {.d = question->d};
    for (size_t i = 0; i < potential->parameter_count; i++) {
        model.parameter_names[i] = potential->names[i];
        task.parameters[i] = potential->values[i];
    }
    struct hs_averages averages;
    if (!hs_averages_compute(&averages, &model, &task, question->t_end, error))
        return false;
    if (!averages.smooth || !averages.confines)
        return HS_REFUSE(
            error, "%s, so the error laws do not hold; measure the errors with 'heatsweep run'",
            hs_law_words[averages.smooth ? HS_LAW_NOT_CONFINING : HS_LAW_NOT_SMOOTH].meaning);
    for (int r = 0; r < HS_DEFAULT_RULE_COUNT; r++)
        advice[r] = advice_from(
            hs_law_of(&hs_rules[r], &averages, &model.start, task.d, question->t_end), question);
    return true;
}
