#include "api/result.h"

#include <stdlib.h>
#include <string.h>

#include "api/caller.h"
#include "base/text.h"

static void keep_names(const char **names, char (*room)[HS_NAME_SIZE], size_t count)
{
    for (size_t i = 0; i < count; i++) {
        snprintf(room[i], HS_NAME_SIZE, "%s", names[i]);
        names[i] = room[i];
    }
}

struct hs_result *hs_result_create(const struct hs_outputs *outputs, size_t path_count,
                                   struct hs_error *error)
{
    struct hs_result *result = hs_allocate(1, sizeof *result, error);
    if (!result)
        return NULL;
    *result = (struct hs_result){.outputs = *outputs, .whole.path_count = path_count};
    keep_names(result->outputs.coordinate_names, result->coordinate_names, outputs->bath_count);
    keep_names(result->outputs.stroke_names, result->stroke_names, outputs->stroke_count);
    result->whole.values =
        hs_allocate(hs_block_size(outputs, &result->whole), sizeof(double), error);
    if (result->whole.values)
        return result;
    free(result);
    return NULL;
}

void hs_result_free(struct hs_result *result)
{
    if (result)
        free(result->whole.values);
    free(result);
}

void hs_result_take(struct hs_result *result, const struct hs_block *block)
{
    const struct hs_outputs *outputs = &result->outputs;
    for (enum hs_field field = 0; field < HS_FIELD_COUNT; field++) {
        const size_t width = hs_block_width(outputs, block, field);
        const size_t whole_width = hs_block_width(outputs, &result->whole, field);
        const double *from = hs_block_field(outputs, block, field);
        double *to = hs_block_field(outputs, &result->whole, field);
        for (size_t row = 0; width && row < hs_field_rows(outputs, field); row++)
            memcpy(to + row * whole_width + block->first_path, from + row * width,
                   width * sizeof *to);
    }
}

static int choose_field(const struct hs_outputs *outputs, const char *name, struct hs_error *error)
{
    const char *names[HS_FIELD_COUNT];
    int fields[HS_FIELD_COUNT];
    size_t count = 0;
    for (enum hs_field field = 0; field < HS_FIELD_COUNT; field++) {
        names[count] = hs_fields[field].name;
        fields[count] = (int)field;
        count += hs_field_rows(outputs, field) > 0;
    }
    const int position = hs_choose_name("dataset", name, names, count, error);
    return position < 0 ? -1 : fields[position];
}

/* A field, less the leading dimensions that have been chosen. */
struct part {
    const struct hs_outputs *outputs;
    const struct hs_field_info *field;
    int chosen;
    const double *values;
    size_t count;
};

static bool find_whole(struct part *part, const struct hs_result *result, const char *dataset,
                       size_t *count, struct hs_error *error)
{
    if (!result || !count)
        return HS_REFUSE(error, "the result or the count is NULL");
    *count = 0;
    const struct hs_outputs *outputs = &result->outputs;
    const int field = choose_field(outputs, dataset, error);
    if (field < 0)
        return false;
    *part = (struct part){
        outputs, &hs_fields[field], 0, hs_block_field(outputs, &result->whole, field),
        hs_field_rows(outputs, field) * hs_block_width(outputs, &result->whole, field)};
    return true;
}

/* HS_DIM_PATH after the last inner one. */
static enum hs_dimension leading_dimension(const struct part *part)
{
    return part->chosen < part->field->inner_count ? part->field->inner[part->chosen] : HS_DIM_PATH;
}

static bool narrow(struct part *part, const char *label, struct hs_error *error)
{
    const enum hs_dimension dimension = leading_dimension(part);
    const size_t extent = hs_inner_extent(part->outputs, dimension);
    if (extent == 0 || !hs_inner_label(part->outputs, dimension, 0))
        return HS_REFUSE(error, "%s takes %d labels at most, so '%s' is one too many",
                         part->field->name, part->chosen, label);
    const char *labels[HS_RULE_COUNT + HS_MAX_COORDINATES + HS_MAX_STROKES];
    for (size_t i = 0; i < extent; i++)
        labels[i] = hs_inner_label(part->outputs, dimension, i);
    const int position =
        hs_choose_name(hs_dimension_names[dimension], label, labels, extent, error);
    if (position < 0)
        return false;
    part->chosen++;
    part->count /= extent;
    part->values += (size_t)position * part->count;
    return true;
}

static bool narrow_if_leading(struct part *part, enum hs_dimension dimension, const char *label,
                              struct hs_error *error)
{
    if (leading_dimension(part) == dimension)
        return narrow(part, label, error);
    return !label || HS_REFUSE(error, "%s has no dimension %s: give NULL for it", part->field->name,
                               hs_dimension_names[dimension]);
}

const double *hs_result_values(const struct hs_result *result, const char *dataset,
                               const char *coarse, const char *rule, size_t *count,
                               struct hs_error *error)
{
    error = HS_OR_SPARE(error);
    struct part part;
    if (!find_whole(&part, result, dataset, count, error) ||
        !narrow_if_leading(&part, HS_DIM_COARSE, coarse, error) ||
        !narrow_if_leading(&part, HS_DIM_RULE, rule, error))
        return NULL;
    *count = part.count;
    return part.values;
}

const double *hs_result_select(const struct hs_result *result, const char *dataset,
                               const char *const *labels, size_t *count, struct hs_error *error)
{
    error = HS_OR_SPARE(error);
    struct part part;
    if (!find_whole(&part, result, dataset, count, error))
        return NULL;
    for (; labels && *labels; labels++)
        if (!narrow(&part, *labels, error))
            return NULL;
    *count = part.count;
    return part.values;
}

const char *hs_result_label(const struct hs_result *result, const char *dimension, size_t index)
{
    const int found =
        dimension ? hs_find_name(dimension, hs_dimension_names, HS_DIMENSION_COUNT) : -1;
    if (!result || found < 0 || index >= hs_inner_extent(&result->outputs, found))
        return NULL;
    return hs_inner_label(&result->outputs, found, index);
}

const char *hs_result_warning(const struct hs_result *result)
{
    return result && *result->warning ? result->warning : NULL;
}
