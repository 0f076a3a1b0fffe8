#include "analysis/reference.h"

#include <float.h>

#include "analysis/ends.h"
#include "model/flows.h"

enum {
    ROUND_OFF_MARGIN = 64
};

static size_t count_present(const double *values, size_t count)
{
    size_t present = 0;
    for (size_t i = 0; i < count; i++)
        present += isfinite(values[i]) != 0;
    return present;
}

static double or_zero(double value)
{
    return isnan(value) ? 0 : value;
}

static struct hs_scatter scatter_of(struct hs_spread spread)
{
    return (struct hs_scatter){or_zero(spread.mean), or_zero(spread.sd)};
}

static void describe_system(struct hs_reference *reference, const struct hs_reader *reader,
                            const struct hs_equations *equations)
{
    const struct hs_graph *graph = equations->graph;
    const bool has_applied_force = hs_has_applied_force(equations);
    bool has_one_kT = true;
    for (size_t c = 0; c < equations->coordinate_count; c++) {
        const struct hs_coordinate_terms *terms = &equations->coordinates[c];
        const hs_node at_start = hs_at_start(equations, terms->kT);
        const bool changes = at_start != terms->kT;
        reference->kT = fmax(reference->kT, graph->nodes[at_start].value);
        reference->omits_kinetic_heat |= changes && terms->mass == 0;
        has_one_kT &= !changes && terms->kT == equations->coordinates[0].kT;
    }
    reference->driven = hs_is_driven(equations);
    reference->obeys_jarzynski = reference->driven && reader->campaign->model.start.equilibrium &&
                                 isinf(reader->task.omega_c) && has_one_kT && !has_applied_force &&
                                 equations->control_count == 0;
    if (equations->stroke_count)
        reference->period = equations->stroke_ends[equations->stroke_count - 1];
}

/* Whether some paths have no check fields, and a model whose ends can stand in for them. */
static bool needs_ends(struct hs_reader *reader, const struct hs_equations *equations,
                       size_t survivors)
{
    if (equations->coordinate_count > 1 || equations->control_count || hs_has_inertia(equations))
        return false;
    return !reader->campaign->outputs.has_checks ||
           count_present(hs_read_sample(reader, HS_REFERENCE_IMBALANCE, 0), reader->sample_size) <
               survivors;
}

/* With the equations, a path that lacks the field gets it from its ends. */
static struct hs_spread read_check(struct hs_reader *reader, enum hs_field field,
                                   const struct hs_equations *equations)
{
    const bool is_stored = reader->campaign->outputs.has_checks;
    if (!equations)
        return is_stored ? hs_read_spread(reader, field, 0) : hs_spread_of(NULL, 0);
    double *derived = hs_derive_check(reader, equations, field);
    const double *stored = is_stored ? hs_read_sample(reader, field, 0) : derived;
    for (size_t i = 0; i < reader->sample_size; i++)
        derived[i] = isfinite(stored[i]) ? stored[i] : derived[i];
    return hs_spread_of(derived, reader->sample_size);
}

static void read_range(struct hs_reader *reader, struct hs_evidence *evidence, size_t coordinate)
{
    const bool has_several = reader->campaign->outputs.bath_count > 0;
    const enum hs_field ends[] = {has_several ? HS_POSITION_START : HS_X_START,
                                  has_several ? HS_REFERENCE_POSITION_END : HS_REFERENCE_X_END};
    double low = INFINITY;
    double high = -INFINITY;
    for (size_t end = 0; end < HS_COUNT(ends); end++) {
        const double *x = hs_read_sample(reader, ends[end], coordinate);
        for (size_t i = 0; i < reader->sample_size; i++) {
            low = x[i] < low ? x[i] : low;
            high = x[i] > high ? x[i] : high;
        }
    }
    evidence->low[coordinate] = low <= high ? low : 0;
    evidence->high[coordinate] = low <= high ? high : 0;
}

static struct hs_evidence read_evidence(struct hs_reference *reference, struct hs_reader *reader,
                                        const struct hs_equations *equations)
{
    const struct hs_outputs *outputs = &reader->campaign->outputs;
    const double *heat = hs_read_sample(reader, HS_REFERENCE_HEAT, 0);
    const size_t survivors = count_present(heat, reader->sample_size);
    reference->paths = hs_reader_done_count(reader);
    reference->heat = hs_spread_of(heat, reader->sample_size);
    reference->work = hs_read_spread(reader, HS_REFERENCE_WORK, 0);
    const struct hs_equations *ends = needs_ends(reader, equations, survivors) ? equations : NULL;
    reference->imbalance = read_check(reader, HS_REFERENCE_IMBALANCE, ends);
    reference->stiffness = read_check(reader, HS_REFERENCE_STIFFNESS, ends).mean;
    if (outputs->has_kinetic_energy)
        reference->kinetic_energy = hs_read_spread(reader, HS_REFERENCE_KINETIC_ENERGY, 0);

    struct hs_evidence evidence = {
        .paths = survivors,
        .failed = reference->paths - survivors,
        .heat = scatter_of(reference->heat),
        .work = scatter_of(reference->work),
        .imbalance = scatter_of(reference->imbalance),
        .stiffness = or_zero(reference->stiffness),
        .max_stiffness = or_zero(read_check(reader, HS_REFERENCE_MAX_STIFFNESS, ends).mean),
        .kinetic_energy = or_zero(reference->kinetic_energy.mean),
    };
    for (size_t c = 0; c < outputs->bath_count; c++) {
        reference->bath_heat[c] = hs_read_spread(reader, HS_REFERENCE_BATH_HEAT, c);
        evidence.bath_heat[c] = scatter_of(reference->bath_heat[c]);
    }
    for (size_t c = 0; c < equations->coordinate_count; c++)
        read_range(reader, &evidence, c);
    if (ends)
        evidence.failed += hs_count_behind_walls(
            reader, equations, (struct hs_range){evidence.low[0], evidence.high[0]});
    reference->failed = evidence.failed;
    return evidence;
}

struct hs_reference hs_read_reference(struct hs_reader *reader)
{
    const struct hs_model *model = &reader->campaign->model;
    const struct hs_task *task = &reader->task;
    struct hs_reference reference = {0};
    struct hs_equations equations = {0};
    reader->failed = reader->failed || !hs_equations_build(&equations, model, task->d,
                                                           task->parameters, reader->error);
    if (!reader->failed) {
        describe_system(&reference, reader, &equations);
        const struct hs_evidence evidence = read_evidence(&reference, reader, &equations);
        reader->failed =
            reader->failed || !hs_judge_reference(&reference.verdict, &equations, model->integrator,
                                                  task, &evidence, reader->error);
    }
    hs_equations_free(&equations);
    return reference;
}

double hs_round_off_level(const struct hs_task *task, const struct hs_reference *reference)
{
    /* Each interval rounds a running sum of about this size, and the roundings add at random. */
    const double energy =
        reference->kT + fmax(reference->heat.rms, 0) + fmax(reference->work.rms, 0);
    return ROUND_OFF_MARGIN * DBL_EPSILON * energy * sqrt((double)task->intervals);
}
