#include "api/result.h"

#include <stdlib.h>
#include <string.h>

#include "api/caller.h"
#include "base/text.h"

struct hs_result {
    struct hs_outputs outputs;
    struct hs_block whole;
};

struct hs_result *hs_result_create(const struct hs_outputs *outputs, size_t path_count,
                                   struct hs_error *error)
{
    struct hs_result *result = hs_allocate(1, sizeof *result, error);
    if (!result)
        return NULL;
    *result = (struct hs_result){*outputs, {.path_count = path_count}};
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

/* The position of a name among those of a dimension or of the datasets, or -1. */
static int choose(const char *what, const char *name, const char *const *names, size_t count,
                  struct hs_error *error)
{
    const int position = name ? hs_find_name(name, names, count) : -1;
    char list[512];
    if (position < 0)
        hs_error_set(error, HS_BAD_INPUT, "the %s is '%s', but must be one of %s", what,
                     name ? name : "NULL", hs_join_names(list, sizeof list, names, count));
    return position;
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
    const int position = choose("dataset", name, names, count, error);
    return position < 0 ? -1 : fields[position];
}

struct part {
    const double *values;
    size_t count;
};

/* Narrows the part to one name along its leading dimension, if the field has that dimension. */
static bool narrow(struct part *part, const struct hs_outputs *outputs,
                   const struct hs_field_info *field, enum hs_dimension dimension, const char *name,
                   struct hs_error *error)
{
    bool has_dimension = false;
    for (int i = 0; i < field->inner_count; i++)
        has_dimension |= field->inner[i] == dimension;
    if (!has_dimension)
        return !name || HS_REFUSE(error, "%s has no dimension %s: give NULL for it", field->name,
                                  hs_dimension_names[dimension]);

    const char *names[HS_RULE_COUNT + HS_COARSE_COUNT];
    const size_t extent = hs_inner_extent(outputs, dimension);
    for (size_t i = 0; i < extent; i++)
        names[i] = hs_inner_label(outputs, dimension, i);
    const int position = choose(hs_dimension_names[dimension], name, names, extent, error);
    if (position < 0 || extent == 0)
        return false;
    part->count /= extent;
    part->values += (size_t)position * part->count;
    return true;
}

const double *hs_result_values(const struct hs_result *result, const char *dataset,
                               const char *coarse, const char *rule, size_t *count,
                               struct hs_error *error)
{
    error = HS_OR_SPARE(error);
    if (!result || !count) {
        hs_error_set(error, HS_BAD_INPUT, "the result or the count is NULL");
        return NULL;
    }
    *count = 0;
    const struct hs_outputs *outputs = &result->outputs;
    const int field = choose_field(outputs, dataset, error);
    if (field < 0)
        return NULL;
    struct part part = {hs_block_field(outputs, &result->whole, field),
                        hs_field_rows(outputs, field) *
                            hs_block_width(outputs, &result->whole, field)};
    if (!narrow(&part, outputs, &hs_fields[field], HS_DIM_COARSE, coarse, error) ||
        !narrow(&part, outputs, &hs_fields[field], HS_DIM_RULE, rule, error))
        return NULL;
    *count = part.count;
    return part.values;
}
