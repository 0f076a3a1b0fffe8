#include "store/labels.h"

#include "store/writer.h"

enum {
    METADATA_BYTES = 96 << 10 /* the headers, and the list of runs */
};

_Static_assert((int)HS_RULE_COUNT <= HS_MAX_LABEL_NAMES, "the longest list of names fits");

const char *hs_label_name(const struct hs_campaign *campaign, const struct hs_label *label,
                          size_t position)
{
    const enum hs_dimension dimension = label->shape.dimensions[0];
    if (dimension == HS_DIM_MOMENT)
        return position == 0 ? "R1" : "R2";
    return hs_inner_label(&campaign->outputs, dimension, position);
}

static double counter(const struct hs_campaign *campaign, size_t axis, size_t position)
{
    (void)campaign, (void)axis;
    return (double)position;
}

static double probe_time(const struct hs_campaign *campaign, size_t axis, size_t position)
{
    (void)axis;
    return campaign->outputs.probe_times[position];
}

static double axis_value(const struct hs_campaign *campaign, size_t axis, size_t task)
{
    size_t stride = campaign->seeds.count;
    for (size_t later = axis + 1; later < campaign->axis_count; later++)
        stride *= campaign->axes[later].count;
    return campaign->axes[axis].values[task / stride % campaign->axes[axis].count];
}

static double seed(const struct hs_campaign *campaign, size_t axis, size_t task)
{
    (void)axis;
    return campaign->seeds.values[task % campaign->seeds.count];
}

static double refine(const struct hs_campaign *campaign, size_t axis, size_t task)
{
    (void)axis;
    return (double)hs_campaign_task(campaign, task).refine;
}

static double intervals(const struct hs_campaign *campaign, size_t axis, size_t task)
{
    (void)axis;
    return (double)hs_campaign_task(campaign, task).intervals;
}

static double trace_time(const struct hs_campaign *campaign, size_t axis, size_t position)
{
    (void)axis;
    const struct hs_outputs *outputs = &campaign->outputs;
    const struct hs_task task = hs_campaign_task(campaign, position / outputs->record_points);
    return (double)hs_trace_interval(outputs, task.intervals, position % outputs->record_points) *
           task.dt;
}

static const struct hs_label scales[HS_DIMENSION_COUNT] = {
    [HS_DIM_COARSE] = {{.long_name = "coarse run"}, .number = NULL},
    [HS_DIM_RULE] = {{.long_name = "quadrature rule"}, .number = NULL},
    [HS_DIM_PROBE] = {{.long_name = "time at which the moments are probed"}, .number = probe_time},
    [HS_DIM_MOMENT] = {{.long_name = "moment of the interval"}, .number = NULL},
    [HS_DIM_TRACE_POINT] = {{.long_name = "recorded point"}, true, .number = counter},
    [HS_DIM_COORDINATE] = {{.long_name = "coordinate, and its bath"}, .number = NULL},
    [HS_DIM_STROKE] = {{.long_name = "stroke of the cycle"}, .number = NULL},
    [HS_DIM_TASK] = {{.long_name = "task"}, true, .number = counter},
    [HS_DIM_PATH] = {{.long_name = "path"}, true, .number = counter},
    [HS_DIM_TRACE_PATH] = {{.long_name = "recorded path"}, true, .number = counter},
};

static const char *const axis_long_names[HS_FIRST_PARAMETER_AXIS + 1] = {
    [HS_AXIS_DT] = "sampling step",
    [HS_AXIS_D] = "noise strength, the bath's kT",
    [HS_AXIS_OMEGA_C] = "cut-off frequency of the noise; inf for white noise",
    [HS_AXIS_EXPOSURE] = "share of dt that the camera averages over",
    [HS_AXIS_SENSOR_NOISE] = "standard deviation added to each sample",
    [HS_FIRST_PARAMETER_AXIS] = "parameter of the model",
};

static const struct hs_label others[] = {
    {{"seed", "seed of the random streams", 1, {HS_DIM_TASK}}, true, .number = seed},
    {{"refine", "fine steps in one interval", 1, {HS_DIM_TASK}}, true, .number = refine},
    {{"intervals", "sampling intervals in one path", 1, {HS_DIM_TASK}}, true, .number = intervals},
    {{"trace_time", "time of the recorded point", 2, {HS_DIM_TASK, HS_DIM_TRACE_POINT}},
     .number = trace_time},
};

_Static_assert(HS_DIMENSION_COUNT + HS_MAX_AXES + HS_COUNT(others) <= HS_MAX_LABELS,
               "every label has a place in the list");

size_t hs_list_labels(const struct hs_campaign *campaign, struct hs_label labels[HS_MAX_LABELS])
{
    size_t count = 0;
    for (enum hs_dimension dimension = 0; dimension < HS_DIMENSION_COUNT; dimension++) {
        labels[count] = scales[dimension];
        labels[count++].shape = (struct hs_shape){
            hs_dimension_names[dimension], scales[dimension].shape.long_name, 1, {dimension}};
    }
    for (size_t axis = 0; axis < campaign->axis_count; axis++) {
        const char *long_name = axis_long_names[hs_fewer(axis, HS_FIRST_PARAMETER_AXIS)];
        labels[count++] =
            (struct hs_label){{campaign->axes[axis].name, long_name, 1, {HS_DIM_TASK}},
                              .number = axis_value,
                              .axis = axis};
    }
    for (size_t i = 0; i < HS_COUNT(others); i++)
        labels[count++] = others[i];
    return count;
}

bool hs_next_label_tile(const struct hs_campaign *campaign, const struct hs_label *label,
                        struct hs_region *tile)
{
    const struct hs_shape *shape = &label->shape;
    const struct hs_region whole = {0, hs_extent(campaign, shape->dimensions[0]), 0,
                                    shape->rank > 1 ? hs_extent(campaign, shape->dimensions[1])
                                                    : 1};
    return hs_next_tile(whole, HS_LABEL_PIECE, tile);
}

double hs_result_size(const struct hs_campaign *campaign)
{
    double bytes = METADATA_BYTES;
    struct hs_label labels[HS_MAX_LABELS];
    for (size_t i = hs_list_labels(campaign, labels); i-- > 0;)
        bytes += (double)hs_shape_size(campaign, &labels[i].shape) * sizeof(double);
    for (int array = 0; array < HS_ARRAY_COUNT; array++) {
        const double size =
            (double)hs_array_size(campaign, array) * (double)hs_array_value_size(array);
        bytes += ceil(size / HS_PAGE_BYTES) * HS_PAGE_BYTES;
    }
    return bytes;
}
