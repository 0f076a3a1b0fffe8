#include "kernel/fields.h"

#define INNER(...) .inner = {__VA_ARGS__}, .inner_count = HS_COUNT(((int[]){__VA_ARGS__}))

const struct hs_field_info hs_fields[HS_FIELD_COUNT] = {
    [HS_X_START] = {"x_start", "position at t = 0", .inner_count = 0},
    [HS_REFERENCE_X_END] = {"reference_x_end", "final position of the fine path", .inner_count = 0},
    [HS_REFERENCE_HEAT] = {"reference_heat", "heat of the fine path, into the bath",
                           .inner_count = 0},
    [HS_REFERENCE_WORK] = {"reference_work", "work done on the fine path", .inner_count = 0},
    [HS_X_END] = {"x_end", "last sample of the coarse run", INNER(HS_DIM_COARSE)},
    [HS_DIVERGED_AT] = {"diverged_at", "when the run blew up, else NaN", INNER(HS_DIM_COARSE)},
    [HS_HEAT] = {"heat", "heat by the rule, into the bath", INNER(HS_DIM_COARSE, HS_DIM_RULE)},
    [HS_WORK] = {"work", "work by the rule", INNER(HS_DIM_COARSE, HS_DIM_RULE)},
    [HS_MAX_ERROR] = {"max_error", "largest |heat - true heat|", INNER(HS_DIM_COARSE, HS_DIM_RULE)},
    [HS_FINAL_ERROR] = {"final_error", "heat - true heat at the end",
                        INNER(HS_DIM_COARSE, HS_DIM_RULE)},
    [HS_MOMENT_ERROR] = {"moment_error", "relative error of Simpson's formula for the moment",
                         INNER(HS_DIM_PROBE, HS_DIM_MOMENT)},
    [HS_TRACE_X] = {"trace_x", "sampled position", INNER(HS_DIM_COARSE, HS_DIM_TRACE_POINT),
                    .is_trace = true},
    [HS_TRACE_TRUE_HEAT] = {"trace_true_heat", "true heat so far",
                            INNER(HS_DIM_COARSE, HS_DIM_TRACE_POINT), .is_trace = true},
    [HS_TRACE_HEAT] = {"trace_heat", "heat so far by the rule",
                       INNER(HS_DIM_COARSE, HS_DIM_RULE, HS_DIM_TRACE_POINT), .is_trace = true},
    [HS_REFERENCE_IMBALANCE] = {"reference_imbalance",
                                "heat + change of energy - work of the fine path", .inner_count = 0,
                                .condition = HS_WITH_CHECKS},
    [HS_REFERENCE_STIFFNESS] = {"reference_stiffness",
                                "RMS rate of the force along the fine path, times its step",
                                .inner_count = 0, .condition = HS_WITH_CHECKS},
    [HS_REFERENCE_MAX_STIFFNESS] = {"reference_max_stiffness",
                                    "largest rate of the force on the fine path, times its step",
                                    .inner_count = 0, .condition = HS_WITH_CHECKS},
    [HS_POSITION_START] = {"position_start", "position at t = 0", INNER(HS_DIM_COORDINATE)},
    [HS_REFERENCE_POSITION_END] = {"reference_position_end", "final position of the fine path",
                                   INNER(HS_DIM_COORDINATE)},
    [HS_REFERENCE_BATH_HEAT] = {"reference_bath_heat", "heat of the fine path, into each bath",
                                INNER(HS_DIM_COORDINATE)},
    [HS_BATH_HEAT] = {"bath_heat", "heat by the rule, into each bath",
                      INNER(HS_DIM_COARSE, HS_DIM_RULE, HS_DIM_COORDINATE)},
    [HS_BATH_MAX_ERROR] = {"bath_max_error", "largest |heat - true heat| of each bath",
                           INNER(HS_DIM_COARSE, HS_DIM_RULE, HS_DIM_COORDINATE)},
    [HS_BATH_FINAL_ERROR] = {"bath_final_error", "heat - true heat of each bath at the end",
                             INNER(HS_DIM_COARSE, HS_DIM_RULE, HS_DIM_COORDINATE)},
    [HS_TRACE_POSITION] = {"trace_position", "sampled position",
                           INNER(HS_DIM_COARSE, HS_DIM_COORDINATE, HS_DIM_TRACE_POINT),
                           .is_trace = true},
    [HS_TRACE_TRUE_BATH_HEAT] = {"trace_true_bath_heat", "true heat so far, into each bath",
                                 INNER(HS_DIM_COARSE, HS_DIM_COORDINATE, HS_DIM_TRACE_POINT),
                                 .is_trace = true},
    [HS_REFERENCE_KINETIC_ENERGY] = {"reference_kinetic_energy",
                                     "final kinetic energy of the fine path", .inner_count = 0,
                                     .condition = HS_WITH_INERTIA},
    [HS_KINETIC_ENERGY] = {"kinetic_energy", "final kinetic energy, as the coarse run knows it",
                           INNER(HS_DIM_COARSE), .condition = HS_WITH_INERTIA},
    [HS_REFERENCE_STROKE_HEAT] = {"reference_stroke_heat",
                                  "heat of the fine path in a stroke, averaged over the cycles",
                                  INNER(HS_DIM_STROKE)},
    [HS_REFERENCE_STROKE_WORK] = {"reference_stroke_work",
                                  "work on the fine path in a stroke, averaged over the cycles",
                                  INNER(HS_DIM_STROKE)},
    [HS_STROKE_HEAT] = {"stroke_heat", "heat by the rule in a stroke, averaged over the cycles",
                        INNER(HS_DIM_COARSE, HS_DIM_RULE, HS_DIM_STROKE)},
    [HS_STROKE_WORK] = {"stroke_work", "work by the rule in a stroke, averaged over the cycles",
                        INNER(HS_DIM_COARSE, HS_DIM_RULE, HS_DIM_STROKE)},
};

void hs_outputs_follow(struct hs_outputs *outputs, const struct hs_model *model)
{
    const size_t count = hs_coordinate_count(model);
    outputs->bath_count = count > 1 ? count : 0;
    outputs->has_kinetic_energy = false;
    for (size_t c = 0; c < count; c++) {
        outputs->coordinate_names[c] = hs_coordinate_name(model, c);
        outputs->has_kinetic_energy |= model->coordinates[c].mass != NULL;
    }
    outputs->stroke_count = model->cycle.stroke_count;
    for (size_t s = 0; s < outputs->stroke_count; s++)
        outputs->stroke_names[s] = model->cycle.strokes[s].name;
}

const char *hs_inner_label(const struct hs_outputs *outputs, enum hs_dimension dimension,
                           size_t index)
{
    switch (dimension) {
    case HS_DIM_COARSE:
        return hs_coarse_names[outputs->coarse[index]];
    case HS_DIM_RULE:
        return hs_rules[outputs->rules[index]].name;
    case HS_DIM_COORDINATE:
        return outputs->coordinate_names[index];
    case HS_DIM_STROKE:
        return outputs->stroke_names[index];
    default:
        return NULL;
    }
}

size_t hs_inner_extent(const struct hs_outputs *outputs, enum hs_dimension dimension)
{
    switch (dimension) {
    case HS_DIM_COARSE:
        return outputs->coarse_count;
    case HS_DIM_RULE:
        return outputs->rule_count;
    case HS_DIM_PROBE:
        return outputs->probe_count;
    case HS_DIM_MOMENT:
        return outputs->probe_count ? HS_MOMENT_COUNT : 0;
    case HS_DIM_TRACE_POINT:
        return outputs->record_points;
    case HS_DIM_COORDINATE:
        return outputs->bath_count;
    case HS_DIM_STROKE:
        return outputs->stroke_count;
    default:
        return 0;
    }
}

size_t hs_field_rows(const struct hs_outputs *outputs, enum hs_field field)
{
    const bool holds[] = {[HS_ALWAYS] = true,
                          [HS_WITH_CHECKS] = outputs->has_checks,
                          [HS_WITH_INERTIA] = outputs->has_kinetic_energy};
    size_t rows = holds[hs_fields[field].condition];
    for (int i = 0; i < hs_fields[field].inner_count; i++)
        rows *= hs_inner_extent(outputs, hs_fields[field].inner[i]);
    return rows;
}

void hs_row_indices(const struct hs_outputs *outputs, enum hs_field field, size_t row,
                    size_t indices[HS_MAX_INNER_DIMENSIONS])
{
    for (int i = hs_fields[field].inner_count - 1; i >= 0; i--) {
        const size_t extent = hs_inner_extent(outputs, hs_fields[field].inner[i]);
        indices[i] = extent ? row % extent : 0;
        row = extent ? row / extent : 0;
    }
}

size_t hs_block_width(const struct hs_outputs *outputs, const struct hs_block *block,
                      enum hs_field field)
{
    if (!hs_fields[field].is_trace || block->first_path + block->path_count < outputs->record_paths)
        return block->path_count;
    return outputs->record_paths > block->first_path ? outputs->record_paths - block->first_path
                                                     : 0;
}

static size_t values_before(const struct hs_outputs *outputs, const struct hs_block *block,
                            enum hs_field end)
{
    size_t count = 0;
    for (enum hs_field field = 0; field < end; field++)
        count += hs_field_rows(outputs, field) * hs_block_width(outputs, block, field);
    return count;
}

size_t hs_block_size(const struct hs_outputs *outputs, const struct hs_block *block)
{
    return values_before(outputs, block, HS_FIELD_COUNT);
}

double *hs_block_field(const struct hs_outputs *outputs, const struct hs_block *block,
                       enum hs_field field)
{
    return block->values + values_before(outputs, block, field);
}

int64_t hs_trace_interval(const struct hs_outputs *outputs, int64_t intervals, size_t point)
{
    const int64_t gaps = (int64_t)outputs->record_points - 1;
    return ((int64_t)point * intervals + gaps / 2) / gaps;
}
