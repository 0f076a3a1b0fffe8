#include "store/layout.h"

#include <string.h>

struct hs_shape hs_array_shape(int array)
{
    if (array == HS_CHECKSUM)
        return (struct hs_shape){
            "checksum", "checksum of the path's values", 2, {HS_DIM_TASK, HS_DIM_PATH}};
    if (array == HS_DONE)
        return (struct hs_shape){"done",
                                 "1 once all of the path's values are in the file",
                                 2,
                                 {HS_DIM_TASK, HS_DIM_PATH}};

    const struct hs_field_info *field = &hs_fields[array];
    struct hs_shape shape = {field->name, field->long_name, 1, {HS_DIM_TASK}};
    for (int i = 0; i < field->inner_count; i++)
        shape.dimensions[shape.rank++] = field->inner[i];
    shape.dimensions[shape.rank++] = field->is_trace ? HS_DIM_TRACE_PATH : HS_DIM_PATH;
    return shape;
}

size_t hs_array_value_size(int array)
{
    return array == HS_DONE ? 1 : array == HS_CHECKSUM ? sizeof(uint32_t) : sizeof(double);
}

size_t hs_array_size(const struct hs_campaign *campaign, int array)
{
    const struct hs_shape shape = hs_array_shape(array);
    const bool is_kept = array >= HS_FIELD_COUNT || hs_field_rows(&campaign->outputs, array) > 0;
    return is_kept ? hs_shape_size(campaign, &shape) : 0;
}

bool hs_array_is_optional(int array)
{
    return array == HS_CHECKSUM ||
           (array < HS_FIELD_COUNT && hs_fields[array].condition == HS_WITH_CHECKS);
}

struct hs_word hs_array_name(const struct hs_campaign *campaign, int array)
{
    const char *name = hs_array_shape(array).name;
    bool is_taken = false;
    for (size_t axis = HS_FIRST_PARAMETER_AXIS; axis < campaign->axis_count; axis++)
        is_taken |= strcmp(campaign->axes[axis].name, name) == 0;
    struct hs_word word;
    snprintf(word.text, sizeof word.text, "%s%s", is_taken ? "_" : "", name);
    return word;
}

size_t hs_extent(const struct hs_campaign *campaign, enum hs_dimension dimension)
{
    switch (dimension) {
    case HS_DIM_TASK:
        return hs_campaign_task_count(campaign);
    case HS_DIM_PATH:
        return campaign->paths;
    case HS_DIM_TRACE_PATH:
        return campaign->outputs.record_paths;
    default:
        return hs_inner_extent(&campaign->outputs, dimension);
    }
}

size_t hs_shape_size(const struct hs_campaign *campaign, const struct hs_shape *shape)
{
    size_t size = 1;
    for (int i = 0; i < shape->rank; i++)
        size *= hs_extent(campaign, shape->dimensions[i]);
    return size;
}

struct hs_region hs_whole_region(const struct hs_campaign *campaign)
{
    return (struct hs_region){0, hs_campaign_task_count(campaign), 0, campaign->paths};
}

struct hs_region hs_kept_region(const struct hs_outputs *outputs, enum hs_field field,
                                struct hs_region region)
{
    const struct hs_block strip = {.first_path = region.first_path,
                                   .path_count = region.path_count};
    region.path_count = hs_block_width(outputs, &strip, field);
    return region;
}

bool hs_next_tile(struct hs_region whole, size_t capacity, struct hs_region *tile)
{
    const size_t task_end = whole.first_task + whole.task_count;
    const size_t path_end = whole.first_path + whole.path_count;
    size_t task = tile->task_count ? tile->first_task : whole.first_task;
    size_t path = tile->task_count ? tile->first_path + tile->path_count : whole.first_path;
    if (path == path_end) {
        task += tile->task_count;
        path = whole.first_path;
    }
    if (task == task_end || whole.path_count == 0)
        return false;
    const size_t width = hs_fewer(whole.path_count, capacity);
    *tile = (struct hs_region){task, hs_fewer(capacity / width, task_end - task), path,
                               hs_fewer(width, path_end - path)};
    return true;
}
