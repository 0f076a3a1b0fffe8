#include "store/schema.h"

#include <hdf5_hl.h>
#include <stdlib.h>
#include <string.h>

#include "store/file.h"
#include "store/labels.h"

struct builder {
    hid_t file;
    const struct hs_claim_request *request;
    const struct hs_campaign *campaign;
    struct hs_error *error;
    hid_t scales[HS_DIMENSION_COUNT];
    double piece[HS_LABEL_PIECE];
};

static bool check(const struct builder *builder, hid_t result)
{
    return hs_h5_check(result, "create", builder->request->path, builder->error);
}

static bool describe(struct builder *builder, hid_t dataset, const struct hs_shape *shape)
{
    if (!check(builder, hs_h5_put_text(dataset, "long_name", shape->long_name)))
        return false;
    if (strcmp(shape->name, hs_dimension_names[shape->dimensions[0]]) == 0) {
        builder->scales[shape->dimensions[0]] = dataset;
        H5Iinc_ref(dataset);
        return check(builder, H5DSset_scale(dataset, shape->name));
    }
    for (int i = 0; i < shape->rank; i++)
        if (!check(builder, H5DSattach_scale(dataset, builder->scales[shape->dimensions[i]], i)))
            return false;
    return true;
}

/* Negative on failure. */
static hid_t define(struct builder *builder, const struct hs_shape *shape, hid_t type)
{
    hsize_t extents[HS_MAX_RANK];
    for (int i = 0; i < shape->rank; i++)
        extents[i] = hs_extent(builder->campaign, shape->dimensions[i]);
    const hid_t space = H5Screate_simple(shape->rank, extents, NULL);
    const hid_t properties = H5Pcreate(H5P_DATASET_CREATE);
    H5Pset_layout(properties, H5D_CONTIGUOUS);
    H5Pset_alloc_time(properties, H5D_ALLOC_TIME_LATE);
    if (H5Tis_variable_str(type) <= 0)
        H5Pset_fill_time(properties, H5D_FILL_TIME_NEVER);
    H5Pset_obj_track_times(properties, false);
    const hid_t dataset =
        H5Dcreate2(builder->file, shape->name, type, space, H5P_DEFAULT, properties, H5P_DEFAULT);
    const bool ok = check(builder, dataset) && describe(builder, dataset, shape);
    hs_h5_release(properties);
    hs_h5_release(space);
    if (ok)
        return dataset;
    hs_h5_release(dataset);
    return H5I_INVALID_HID;
}

/* Of variable length: no other strings are text under every engine of xarray. */
static bool write_names(struct builder *builder, const struct hs_label *label)
{
    const char *names[HS_MAX_LABEL_NAMES];
    for (size_t i = 0; i < hs_shape_size(builder->campaign, &label->shape); i++)
        names[i] = hs_label_name(builder->campaign, label, i);
    const hid_t type = hs_h5_text_type(H5T_VARIABLE);
    const hid_t dataset = define(builder, &label->shape, type);
    const bool ok = dataset >= 0 &&
                    check(builder, H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, names));
    hs_h5_release(dataset);
    hs_h5_release(type);
    return ok;
}

static bool write_piece(struct builder *builder, hid_t dataset, const struct hs_label *label,
                        struct hs_region tile)
{
    for (size_t i = 0; i < tile.task_count * tile.path_count; i++)
        builder->piece[i] =
            label->number(builder->campaign, label->axis, tile.first_task * tile.path_count + i);
    const struct hs_h5_part part = hs_h5_select(dataset, (hsize_t[]){tile.first_task, 0},
                                                (hsize_t[]){tile.task_count, tile.path_count});
    const bool ok = check(builder, H5Dwrite(dataset, H5T_NATIVE_DOUBLE, part.in_memory,
                                            part.in_file, H5P_DEFAULT, builder->piece));
    hs_h5_deselect(part);
    return ok;
}

static bool write_numbers(struct builder *builder, const struct hs_label *label)
{
    const hid_t dataset =
        define(builder, &label->shape, label->is_whole ? H5T_NATIVE_INT64 : H5T_NATIVE_DOUBLE);
    bool ok = dataset >= 0;
    for (struct hs_region tile = {0}; ok && hs_next_label_tile(builder->campaign, label, &tile);)
        ok = hs_claim_may_go_on(builder->request, builder->error) &&
             write_piece(builder, dataset, label, tile);
    hs_h5_release(dataset);
    return ok;
}

static bool write_labels(struct builder *builder)
{
    struct hs_label labels[HS_MAX_LABELS];
    const size_t count = hs_list_labels(builder->campaign, labels);
    for (const struct hs_label *label = labels; label < labels + count; label++)
        if (hs_shape_size(builder->campaign, &label->shape) > 0 &&
            !(label->number ? write_numbers(builder, label) : write_names(builder, label)))
            return false;
    return true;
}

/* For readers that do not know the table of fields. */
static bool list_checked_fields(struct builder *builder, hid_t checksums)
{
    char list[HS_FIELD_COUNT * sizeof(struct hs_word)] = "";
    size_t used = 0;
    for (enum hs_field field = 0; field < HS_FIELD_COUNT; field++)
        if (hs_field_rows(&builder->campaign->outputs, field) > 0)
            used += snprintf(list + used, sizeof list - used, "%s%s", used ? " " : "",
                             hs_array_name(builder->campaign, field).text);
    return check(builder, hs_h5_put_text(checksums, "covers", list));
}

static bool define_array(struct builder *builder, int array)
{
    const struct hs_word name = hs_array_name(builder->campaign, array);
    struct hs_shape shape = hs_array_shape(array);
    shape.name = name.text;
    if (hs_array_size(builder->campaign, array) == 0)
        return true;
    const hid_t dataset = define(builder, &shape, hs_array_type(array));
    const bool ok = dataset >= 0 && (array != HS_CHECKSUM || list_checked_fields(builder, dataset));
    hs_h5_release(dataset);
    return ok;
}

bool hs_write_schema(hid_t file, const struct hs_claim_request *request, struct hs_error *error)
{
    struct builder *builder = hs_allocate(1, sizeof *builder, error);
    if (!builder)
        return false;
    builder->file = file;
    builder->request = request;
    builder->campaign = request->campaign;
    builder->error = error;

    bool ok = write_labels(builder);
    for (int array = 0; ok && array < HS_ARRAY_COUNT; array++)
        ok = define_array(builder, array);
    for (int dimension = 0; dimension < HS_DIMENSION_COUNT; dimension++)
        hs_h5_release(builder->scales[dimension]);
    free(builder);
    return ok;
}
