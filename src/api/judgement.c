/* The verdict on a result's reference, as the summary gives it for a task with one seed. */
#include <math.h>
#include <stdio.h>

#include "analysis/statistics.h"
#include "api/result.h"
#include "kernel/verdict.h"

static const double *row_of(const struct hs_result *result, enum hs_field field, size_t row)
{
    return hs_block_field(&result->outputs, &result->whole, field) + row * result->whole.path_count;
}

static struct hs_scatter scatter_of(const struct hs_result *result, enum hs_field field, size_t row)
{
    if (row >= hs_field_rows(&result->outputs, field))
        return (struct hs_scatter){0};
    const struct hs_spread spread =
        hs_spread_of(row_of(result, field, row), result->whole.path_count);
    return (struct hs_scatter){isnan(spread.mean) ? 0 : spread.mean,
                               isnan(spread.sd) ? 0 : spread.sd};
}

static void find_range(struct hs_evidence *evidence, const struct hs_result *result, size_t c)
{
    const bool has_several = result->outputs.bath_count > 0;
    const double *starts = row_of(result, has_several ? HS_POSITION_START : HS_X_START, c);
    const double *ends =
        row_of(result, has_several ? HS_REFERENCE_POSITION_END : HS_REFERENCE_X_END, c);
    double low = NAN;
    double high = NAN;
    for (size_t path = 0; path < result->whole.path_count; path++) {
        low = fmin(low, fmin(starts[path], ends[path]));
        high = fmax(high, fmax(starts[path], ends[path]));
    }
    evidence->low[c] = isnan(low) ? 0 : low;
    evidence->high[c] = isnan(high) ? 0 : high;
}

static struct hs_evidence evidence_of(const struct hs_result *result, size_t coordinate_count)
{
    struct hs_evidence evidence = {
        .heat = scatter_of(result, HS_REFERENCE_HEAT, 0),
        .work = scatter_of(result, HS_REFERENCE_WORK, 0),
        .imbalance = scatter_of(result, HS_REFERENCE_IMBALANCE, 0),
        .stiffness = scatter_of(result, HS_REFERENCE_STIFFNESS, 0).mean,
        .max_stiffness = scatter_of(result, HS_REFERENCE_MAX_STIFFNESS, 0).mean,
        .kinetic_energy = scatter_of(result, HS_REFERENCE_KINETIC_ENERGY, 0).mean,
    };
    const double *heat = row_of(result, HS_REFERENCE_HEAT, 0);
    for (size_t path = 0; path < result->whole.path_count; path++)
        evidence.failed += !isfinite(heat[path]);
    evidence.paths = result->whole.path_count - evidence.failed;
    for (size_t c = 0; c < coordinate_count; c++) {
        evidence.bath_heat[c] = scatter_of(result, HS_REFERENCE_BATH_HEAT, c);
        find_range(&evidence, result, c);
    }
    return evidence;
}

bool hs_result_judge(struct hs_result *result, const struct hs_model *model,
                     const struct hs_task *task, struct hs_error *error)
{
    const struct hs_evidence evidence = evidence_of(result, hs_coordinate_count(model));
    struct hs_equations equations = {0};
    struct hs_verdict verdict = {0};
    const bool ok =
        hs_equations_build(&equations, model, task->d, task->parameters, error) &&
        hs_judge_reference(&verdict, &equations, model->integrator, task, &evidence, error);
    hs_equations_free(&equations);
    if (!ok || verdict.cause == HS_RESOLVED)
        return ok;
    const char *cause = hs_cause_words[verdict.cause].meaning;
    if (verdict.refine)
        snprintf(result->warning, sizeof result->warning, "%s; set reference.refine = %lld", cause,
                 (long long)verdict.refine);
    else
        snprintf(result->warning, sizeof result->warning, "%s, and no refine would do", cause);
    return true;
}
