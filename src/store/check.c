/* Checks all in a file that the kernel does not compute. */
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "store/file.h"
#include "store/labels.h"

enum {
    NAME_SIZE = 64
};

union piece {
    double numbers[HS_LABEL_PIECE];
    char names[HS_MAX_LABEL_NAMES][NAME_SIZE];
    uint8_t flags[HS_LABEL_PIECE * sizeof(double)];
};

static bool differs(const struct hs_store *store, const struct hs_label *label, size_t position,
                    const char *stored, const char *expected, struct hs_error *error)
{
    const struct hs_shape *shape = &label->shape;
    const size_t width = shape->rank > 1 ? hs_extent(store->campaign, shape->dimensions[1]) : 1;
    char second[NAME_SIZE] = "";
    if (shape->rank > 1)
        snprintf(second, sizeof second, ", %s %zu", hs_dimension_names[shape->dimensions[1]],
                 position % width);
    return HS_FAIL(error, "%s: %s[%s %zu%s] is %s, but the file's campaign gives %s", store->path,
                   shape->name, hs_dimension_names[shape->dimensions[0]], position / width, second,
                   stored, expected);
}

/* Older files have them at a fixed length. */
static bool read_names(hid_t dataset, size_t count, char names[][NAME_SIZE])
{
    const hid_t stored = H5Dget_type(dataset);
    const bool is_variable = H5Tis_variable_str(stored) > 0;
    const hid_t type = hs_h5_text_type(is_variable ? H5T_VARIABLE : NAME_SIZE);
    char *texts[HS_MAX_LABEL_NAMES] = {NULL};
    const bool ok = H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT,
                            is_variable ? (void *)texts : (void *)names) >= 0;
    for (size_t i = 0; ok && is_variable && i < count; i++) {
        snprintf(names[i], NAME_SIZE, "%s", texts[i] ? texts[i] : "");
        H5free_memory(texts[i]);
    }
    hs_h5_release(type);
    hs_h5_release(stored);
    return ok;
}

static bool check_names(const struct hs_store *store, hid_t dataset, const struct hs_label *label,
                        union piece *piece, struct hs_error *error)
{
    const size_t count = hs_shape_size(store->campaign, &label->shape);
    if (!read_names(dataset, count, piece->names))
        return hs_h5_check(-1, "read", store->path, error);
    for (size_t i = 0; i < count; i++)
        if (strcmp(piece->names[i], hs_label_name(store->campaign, label, i)) != 0)
            return differs(store, label, i, piece->names[i],
                           hs_label_name(store->campaign, label, i), error);
    return true;
}

static bool check_numbers(const struct hs_store *store, hid_t dataset, const struct hs_label *label,
                          union piece *piece, struct hs_error *error)
{
    bool ok = true;
    for (struct hs_region tile = {0}; ok && hs_next_label_tile(store->campaign, label, &tile);) {
        const struct hs_h5_part part = hs_h5_select(dataset, (hsize_t[]){tile.first_task, 0},
                                                    (hsize_t[]){tile.task_count, tile.path_count});
        ok = hs_h5_check(H5Dread(dataset, H5T_NATIVE_DOUBLE, part.in_memory, part.in_file,
                                 H5P_DEFAULT, piece->numbers),
                         "read", store->path, error);
        hs_h5_deselect(part);
        for (size_t i = 0; ok && i < tile.task_count * tile.path_count; i++) {
            const size_t position = tile.first_task * tile.path_count + i;
            const double expected = label->number(store->campaign, label->axis, position);
            if (!hs_same_bits(piece->numbers[i], expected))
                return differs(store, label, position, hs_format_number(piece->numbers[i]).text,
                               hs_format_number(expected).text, error);
        }
    }
    return ok;
}

static bool check_label(const struct hs_store *store, const struct hs_label *label,
                        union piece *piece, struct hs_error *error)
{
    if (hs_shape_size(store->campaign, &label->shape) == 0)
        return true;
    const hid_t dataset = hs_store_dataset(store, &label->shape, error);
    const bool ok = dataset >= 0 && (label->number ? check_numbers : check_names)(
                                        store, dataset, label, piece, error);
    hs_h5_release(dataset);
    return ok;
}

static bool check_flags(const struct hs_store *store, union piece *piece, struct hs_error *error)
{
    const struct hs_region whole = hs_whole_region(store->campaign);
    for (struct hs_region tile = {0}; hs_next_tile(whole, sizeof piece->flags, &tile);) {
        if (!hs_store_read_array(store, HS_DONE, tile, piece->flags, error))
            return false;
        for (size_t i = 0; i < tile.task_count * tile.path_count; i++)
            if (piece->flags[i] > 1)
                return HS_FAIL(error, "%s: done[task %zu, path %zu] is %d, not 0 or 1", store->path,
                               tile.first_task + i / tile.path_count,
                               tile.first_path + i % tile.path_count, piece->flags[i]);
    }
    return true;
}

bool hs_store_check_coordinates(const struct hs_store *store, struct hs_error *error)
{
    struct hs_label labels[HS_MAX_LABELS];
    const size_t count = hs_list_labels(store->campaign, labels);
    union piece *piece = hs_allocate(1, sizeof *piece, error);
    bool ok = piece && check_flags(store, piece, error);
    for (size_t i = 0; ok && i < count; i++)
        ok = check_label(store, &labels[i], piece, error);
    free(piece);
    return ok;
}
