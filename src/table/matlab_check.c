#include "table/matlab_check.h"

#include <stdint.h>
#include <stdlib.h>
#include <zlib.h>

enum {
    HEADER = 128,
    TAG = 8,
    MAX_DEPTH = 32,
    COMPLEX_FLAG = 0x800,
};

enum type {
    INT8 = 1,
    INT32 = 5,
    UINT32 = 6,
    MATRIX = 14,
    COMPRESSED = 15,
};

enum array_class {
    CELL = 1,
    STRUCT = 2,
    CHARACTERS = 4,
    FIRST_NUMERIC = 6,
    LAST_NUMERIC = 15,
    FUNCTION = 16,
    OPAQUE = 17,
};

/* The bytes of a number of each type. */
static const unsigned char sizes[] = {0, 1, 1, 2, 2, 4, 4, 4, 0, 8, 0, 0, 8, 8};

/* A type and its bytes, or with no type, a series of such elements. */
struct element {
    uint32_t type;
    struct hs_slice bytes;
    bool is_big_endian;
};

static uint32_t word_at(struct element element, size_t at)
{
    uint32_t word = 0;
    for (size_t i = 0; i < 4; i++)
        word =
            word << 8 | (unsigned char)element.bytes.text[at + (element.is_big_endian ? i : 3 - i)];
    return word;
}

/* Up to four bytes may stand in the tag itself. All but compressed data are padded to eight. */
static bool take(struct element *series, struct element *element)
{
    if (series->bytes.length < TAG)
        return false;
    const uint32_t first = word_at(*series, 0);
    const bool is_small = first >> 16;
    const size_t size = is_small ? first >> 16 : word_at(*series, 4);
    *element = (struct element){
        first & 0xffff, {series->bytes.text + (is_small ? 4 : TAG), size}, series->is_big_endian};
    if (size > (is_small ? 4 : series->bytes.length - TAG))
        return false;
    const size_t padding = element->type == COMPRESSED ? 0 : -size % TAG;
    series->bytes = hs_slice_from(series->bytes, TAG + (is_small ? 0 : size + padding));
    return true;
}

static bool take_numbers(struct element *series, double count)
{
    struct element numbers;
    return take(series, &numbers) && numbers.type < sizeof sizes && sizes[numbers.type] &&
           (double)numbers.bytes.length == count * sizes[numbers.type];
}

/* Gives how many fields a struct has, or -1. */
static double take_field_names(struct element *series)
{
    struct element length;
    struct element names;
    if (!take(series, &length) || length.type != INT32 || length.bytes.length != 4 ||
        !take(series, &names) || names.type != INT8)
        return -1;
    const size_t each = word_at(length, 0);
    if (names.bytes.length == 0)
        return 0;
    return each && names.bytes.length % each == 0 ? (double)names.bytes.length / (double)each : -1;
}

/* Flags, extents and a name; then the numbers, or the arrays within. */
static bool is_sound(struct element array, int depth)
{
    struct element flags;
    struct element extents;
    struct element part;
    if (array.type != MATRIX || depth == MAX_DEPTH)
        return false;
    if (array.bytes.length == 0)
        return true;
    if (!take(&array, &flags) || flags.type != UINT32 || flags.bytes.length != TAG)
        return false;
    const uint32_t class = word_at(flags, 0) & 0xff;
    if (class == OPAQUE)
        return true;
    if (class == 0 || class > OPAQUE || !take(&array, &extents) || extents.type != INT32 ||
        extents.bytes.length < TAG || extents.bytes.length % 4 || !take(&array, &part) ||
        part.type != INT8)
        return false;
    double count = 1;
    for (size_t at = 0; at < extents.bytes.length; at += 4)
        count *= word_at(extents, at);
    if (class >= FIRST_NUMERIC && class <= LAST_NUMERIC)
        return take_numbers(&array, count) &&
               (!(word_at(flags, 0) & COMPLEX_FLAG) || take_numbers(&array, count));
    if (class != CELL && class != STRUCT && class != FUNCTION) {
        while (array.bytes.length)
            if (!take(&array, &part))
                return false;
        return class != CHARACTERS || count <= (double)part.bytes.length + TAG;
    }
    const double fields = class == STRUCT ? take_field_names(&array) : 1;
    double inner = 0;
    while (array.bytes.length) {
        if (!take(&array, &part) || !is_sound(part, depth + 1))
            return false;
        inner++;
    }
    return fields >= 0 && inner == count * fields;
}

/* Gives false with the error set only where it cannot tell. */
static bool check_compressed(struct element packed, double file_size, double *unpacked, bool *sound,
                             struct hs_error *error)
{
    char tag[TAG] = {0};
    uLongf size = TAG;
    uncompress((Bytef *)tag, &size, (const Bytef *)packed.bytes.text, packed.bytes.length);
    struct element series = {0, {tag, TAG}, packed.is_big_endian};
    size = TAG + (uLongf)word_at(series, 4);
    *unpacked += (double)size;
    if (!hs_check_swelling(file_size, *unpacked, error))
        return false;
    size += TAG; /* for padding */
    char *bytes = malloc(size);
    if (!bytes)
        return HS_FAIL(error, "out of memory");
    const int result =
        uncompress((Bytef *)bytes, &size, (const Bytef *)packed.bytes.text, packed.bytes.length);
    struct element array;
    series.bytes = (struct hs_slice){bytes, size};
    *sound = result == Z_OK && take(&series, &array) && is_sound(array, 0);
    free(bytes);
    return true;
}

bool hs_check_matlab(struct hs_slice file, struct hs_chunk_sink sink, size_t *count,
                     struct hs_error *error)
{
    struct element series = {0, hs_slice_from(file, HEADER), file.text[HEADER - 1] == 'I'};
    double unpacked = 0;
    for (*count = 0; series.bytes.length; ++*count) {
        struct element variable;
        bool sound = take(&series, &variable);
        if (!hs_may_go_on(sink, error))
            return false;
        if (sound && variable.type != COMPRESSED)
            sound = is_sound(variable, 0);
        else if (sound &&
                 !check_compressed(variable, (double)file.length, &unpacked, &sound, error))
            return false;
        if (!sound)
            return HS_REFUSE(error, "it is MATLAB 5, but its variable %zu is damaged or cut off",
                             *count + 1);
    }
    return true;
}
