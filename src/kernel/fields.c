#include "kernel/fields.h"

const struct hs_field_info hs_fields[HS_FIELD_COUNT] = {
    [HS_X_START] = {"x_start", "position at t = 0", 0, {0}, false},
    [HS_REFERENCE_X_END] = {"reference_x_end", "final position of the fine path", 0, {0}, false},
    [HS_REFERENCE_HEAT] = {"reference_heat", "heat of the fine path, into the bath", 0, {0}, false},
    [HS_REFERENCE_WORK] = {"reference_work", "work done on the fine path", 0, {0}, false},
    [HS_X_END] = {"x_end", "last sample of the coarse run", 1, {HS_DIM_COARSE}, false},
    [HS_DIVERGED_AT] = {"diverged_at", "when the run blew up, else NaN", 1, {HS_DIM_COARSE}, false},
    [HS_HEAT] = {"heat", "heat by the rule, into the bath", 2, {HS_DIM_COARSE, HS_DIM_RULE}, false},
    [HS_WORK] = {"work", "work by the rule", 2, {HS_DIM_COARSE, HS_DIM_RULE}, false},
    [HS_MAX_ERROR] =
        {"max_error", "largest |heat - true heat|", 2, {HS_DIM_COARSE, HS_DIM_RULE}, false},
    [HS_FINAL_ERROR] =
        {"final_error", "heat - true heat at the end", 2, {HS_DIM_COARSE, HS_DIM_RULE}, false},
    [HS_MOMENT_ERROR] = {"moment_error",
                         "relative error of Simpson's formula for the moment",
                         2,
                         {HS_DIM_PROBE, HS_DIM_MOMENT},
                         false},
    [HS_TRACE_X] = {"trace_x", "sampled position", 2, {HS_DIM_COARSE, HS_DIM_TRACE_POINT}, true},
    [HS_TRACE_TRUE_HEAT] =
        {"trace_true_heat", "true heat so far", 2, {HS_DIM_COARSE, HS_DIM_TRACE_POINT}, true},
    [HS_TRACE_HEAT] = {"trace_heat",
                       "heat so far by the rule",
                       3,
                       {HS_DIM_COARSE, HS_DIM_RULE, HS_DIM_TRACE_POINT},
                       true},
};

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
    default:
        return 0;
    }
}

size_t hs_field_rows(const struct hs_outputs *outputs, enum hs_field field)
{
    size_t rows = 1;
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
