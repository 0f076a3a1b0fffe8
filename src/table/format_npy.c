/* NumPy's .npy: a magic word, a version, the length of a header, the header, and the elements. The
 * header is a Python dictionary: {'descr': '<f8', 'fortran_order': False, 'shape': (20, 2), } */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "table/formats.h"
#include "table/npy.h"

enum {
    MAX_RANK = 32,
    VERSION_AT = 6,
    LENGTH_AT = 8,
};

struct shape {
    size_t rank, count;
    size_t extents[MAX_RANK + 1], strides[MAX_RANK + 1];
};

/* A field of records, or the whole of a plain element. */
struct field {
    struct hs_slice name;
    struct hs_element_type type;
    bool is_pickled;
    struct shape shape;
};

/* Each of these takes something from the front of the text, or is false. */

static bool take(struct hs_slice *text, const char *word)
{
    *text = hs_trim(*text);
    if (!hs_starts_with(*text, word))
        return false;
    *text = hs_slice_from(*text, strlen(word));
    return true;
}

static bool take_string(struct hs_slice *text, struct hs_slice *string)
{
    if (!take(text, "'") && !take(text, "\""))
        return false;
    const char *end = memchr(text->text, text->text[-1], text->length);
    if (!end)
        return false;
    *string = (struct hs_slice){text->text, (size_t)(end - text->text)};
    *text = hs_slice_from(*text, string->length + 1);
    return true;
}

static bool take_count(struct hs_slice *text, size_t *count)
{
    size_t digits = 0;
    *text = hs_trim(*text);
    for (*count = 0; digits < text->length && isdigit((unsigned char)text->text[digits]); digits++)
        *count = 10 * *count + (size_t)(text->text[digits] - '0');
    *text = hs_slice_from(*text, digits);
    return digits > 0 && digits < 16;
}

static bool take_shape(struct hs_slice *text, struct shape *shape)
{
    *shape = (struct shape){.count = 1};
    if (!take(text, "("))
        return false;
    while (!take(text, ")")) {
        size_t *extent = &shape->extents[shape->rank];
        if (shape->rank++ == MAX_RANK || !take_count(text, extent) ||
            __builtin_mul_overflow(shape->count, *extent, &shape->count))
            return false;
        take(text, "L"); /* Python 2's long integers */
        take(text, ",");
    }
    return true;
}

/* "<f8": the order of the bytes, the kind and the size. */
static bool take_type(struct hs_slice *text, struct field *field)
{
    struct hs_slice word;
    if (!take_string(text, &word) || word.length < 2)
        return false;
    const char kind = word.text[1];
    const char other_order = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? '>' : '<';
    struct hs_element_type *type = &field->type;
    *type = (struct hs_element_type){.is_swapped = word.text[0] == other_order};
    word = hs_slice_from(word, 2);
    field->is_pickled = kind == 'O';
    if (!take_count(&word, &type->size))
        return field->is_pickled;
    const bool is_wide = type->size == 4 || type->size == 8;
    const bool is_word = is_wide || type->size == 1 || type->size == 2;
    type->kind = kind == 'f' && is_wide                    ? HS_FLOAT
                 : kind == 'i' && is_word                  ? HS_SIGNED
                 : (kind == 'u' || kind == 'b') && is_word ? HS_UNSIGNED
                 : kind == 'S'                             ? HS_BYTES
                 : kind == 'U'                             ? HS_UTF32
                                                           : HS_UNREADABLE;
    type->size *= kind == 'U' ? 4 : 1;
    return true;
}

/* ('x', '<f8') or ('x', '<f8', (3,)), and the comma after it. */
static bool take_field(struct hs_slice *text, struct field *field)
{
    field->shape = (struct shape){.count = 1};
    const bool ok = take(text, "(") && take_string(text, &field->name) && take(text, ",") &&
                    take_type(text, field) &&
                    (!take(text, ",") || take_shape(text, &field->shape)) && take(text, ")");
    take(text, ",");
    return ok;
}

struct header {
    bool has_records, is_fortran, is_pickled;
    struct field plain;
    struct hs_slice fields; /* from the first on */
    size_t element_size;
    struct shape shape;
};

static bool take_description(struct hs_slice *text, struct header *header)
{
    header->has_records = take(text, "[");
    header->fields = *text;
    header->element_size = 0;
    if (!header->has_records) {
        const bool ok = take_type(text, &header->plain);
        header->element_size = header->plain.type.size;
        header->is_pickled = header->plain.is_pickled;
        return ok;
    }
    while (!take(text, "]")) {
        struct field field;
        size_t size = 0;
        if (!take_field(text, &field) ||
            __builtin_mul_overflow(field.type.size, field.shape.count, &size) ||
            __builtin_add_overflow(header->element_size, size, &header->element_size))
            return false;
        header->is_pickled |= field.is_pickled;
    }
    return true;
}

static bool take_dictionary(struct hs_slice *text, struct header *header)
{
    unsigned seen = 0;
    if (!take(text, "{"))
        return false;
    while (!take(text, "}")) {
        struct hs_slice key;
        if (!take_string(text, &key) || !take(text, ":"))
            return false;
        if (hs_slice_is(key, "descr") && take_description(text, header)) {
            seen |= 1;
        } else if (hs_slice_is(key, "shape") && take_shape(text, &header->shape)) {
            seen |= 2;
        } else if (hs_slice_is(key, "fortran_order")) {
            header->is_fortran = take(text, "True");
            seen |= header->is_fortran || take(text, "False") ? 4 : 0;
        } else {
            return false;
        }
        take(text, ",");
    }
    return seen == 7;
}

/* Leaves the elements in the bytes. */
static bool take_header(struct hs_slice *bytes, struct header *header)
{
    if (!hs_starts_with(*bytes, HS_NPY_MAGIC) || bytes->length < LENGTH_AT + 4)
        return false;
    const size_t start = LENGTH_AT + (bytes->text[VERSION_AT] == 1 ? 2 : 4);
    size_t length = 0;
    for (size_t at = start; at-- > LENGTH_AT;)
        length = length << 8 | (unsigned char)bytes->text[at];
    if (length > bytes->length - start)
        return false;
    struct hs_slice text = {bytes->text + start, length};
    *bytes = hs_slice_from(*bytes, start + length);
    return take_dictionary(&text, header);
}

/* A field that is a vector adds an axis; one of more axes is left out. */
static bool add_fields(struct hs_views *variables, const char *name, struct header *header,
                       const char *base, struct hs_error *error)
{
    struct shape *shape = &header->shape;
    struct field field;
    while (take_field(&header->fields, &field)) {
        struct hs_view view = {.base = base, .type = field.type};
        snprintf(view.name.text, sizeof view.name.text, "%.60s%s%.60s", name, *name ? "/" : "",
                 hs_caption(field.name).text);
        for (char *c = view.name.text + strnlen(name, 60) + (*name != 0); *c; c++)
            *c = *c == '/' ? ',' : *c; /* as in "x/um", which is no group */
        shape->extents[shape->rank] = field.shape.count;
        shape->strides[shape->rank] = field.type.size;
        if (field.name.length && field.type.size && field.shape.rank <= 1 &&
            !hs_add_variable(variables, view, shape->rank + 1, shape->extents, shape->strides,
                             error))
            return false;
        base += shape->count ? field.type.size * field.shape.count : 0;
    }
    return true;
}

bool hs_add_npy(struct hs_views *variables, const char *name, struct hs_slice bytes,
                struct hs_error *error)
{
    struct header header = {0};
    struct shape *shape = &header.shape;
    struct hs_view view = {.name = hs_caption(hs_slice_of(name))};
    if (!take_header(&bytes, &header))
        return HS_REFUSE(error, "its NumPy header is damaged, or describes nested records");
    if (header.is_pickled && (header.has_records || !*name))
        return HS_REFUSE(error, "it holds pickled Python objects: save arrays of numbers, each "
                                "under its name, with numpy.savez");
    if (header.is_pickled) /* an id among them must not go unseen */
        return shape->rank != 1 || shape->count > bytes.length ||
               hs_add_variable(variables, view, 1, shape->extents, shape->strides, error);

    size_t size = header.element_size;
    for (size_t i = 0; i < shape->rank; i++) {
        const size_t axis = header.is_fortran ? i : shape->rank - 1 - i;
        shape->strides[axis] = size;
        if (__builtin_mul_overflow(size, shape->extents[axis], &size))
            size = SIZE_MAX;
    }
    if (size != bytes.length)
        return HS_REFUSE(error, "its NumPy header promises %zu bytes, but %zu follow: %s", size,
                         bytes.length,
                         size > bytes.length ? "it is cut off" : "save one array in a file");
    view.base = bytes.text;
    view.type = header.plain.type;
    if (header.has_records)
        return add_fields(variables, name, &header, bytes.text, error);
    return size == 0 ||
           hs_add_variable(variables, view, shape->rank, shape->extents, shape->strides, error);
}

static bool recognises(const struct hs_opening *opening)
{
    return hs_starts_with(hs_stream_head(opening->stream), HS_NPY_MAGIC);
}

static struct hs_source *open_npy(const struct hs_opening *opening, struct hs_error *error)
{
    struct hs_views variables = {0};
    struct hs_slice bytes;
    if (hs_stream_load(opening->stream, &bytes, error) && hs_add_npy(&variables, "", bytes, error))
        return hs_variable_source(&variables, opening, error);
    hs_views_free(&variables);
    return NULL;
}

const struct hs_table_format hs_npy_format = {
    .name = "NumPy's .npy", .recognises = recognises, .open = open_npy};
