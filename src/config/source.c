#include "config/source.h"

#include <errno.h>
#include <iconv.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct bytes {
    char *data; /* followed by a NUL */
    size_t size;
};

static bool read_bytes(struct bytes *bytes, const char *path, size_t budget, struct hs_error *error)
{
    FILE *file = fopen(path, "rbe");
    if (!file)
        return HS_REFUSE(error, "cannot read %s: %s", path, strerror(errno));
    /* A pipe has no size to ask for. Pages that the text does not reach cost nothing. */
    bytes->data = malloc(budget + 2);
    if (bytes->data) {
        bytes->size = fread(bytes->data, 1, budget + 1, file);
        bytes->data[bytes->size] = '\0';
    }
    const int cause = ferror(file) ? errno : 0;
    fclose(file);

    if (!bytes->data)
        return HS_FAIL(error, "out of memory while reading %s", path);
    if (cause)
        return HS_REFUSE(error, "cannot read %s: %s", path, strerror(cause));
    if (strncmp(bytes->data, "\x89HDF", 4) == 0)
        return HS_REFUSE(error, "%s is an HDF5 file; give the campaign's config file", path);
    if (bytes->size > budget)
        return HS_REFUSE(error, "%s is too large: a campaign and its includes may take %d MB", path,
                         HS_MAX_CONFIG_BYTES / 1000000);
    return true;
}

/* The wide encoding that a byte-order mark announces, or NULL. */
static const char *wide_encoding(struct bytes bytes)
{
    static const struct {
        const char *mark;
        size_t size;
        const char *name;
    } marks[] = {{"\xff\xfe\0\0", 4, "UTF-32LE"},
                 {"\0\0\xfe\xff", 4, "UTF-32BE"},
                 {"\xff\xfe", 2, "UTF-16LE"},
                 {"\xfe\xff", 2, "UTF-16BE"}};
    for (size_t i = 0; i < HS_COUNT(marks); i++)
        if (bytes.size >= marks[i].size && memcmp(bytes.data, marks[i].mark, marks[i].size) == 0)
            return marks[i].name;
    return NULL;
}

static bool convert_to_utf8(struct bytes *bytes, const char *path, struct hs_error *error)
{
    const char *encoding = wide_encoding(*bytes);
    if (!encoding)
        return true;
    size_t room = 2 * bytes->size;
    char *converted = hs_allocate(room + 1, 1, error);
    if (!converted)
        return false;

    char *in = bytes->data;
    char *out = converted;
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter != -1) {
        iconv(converter, &in, &bytes->size, &out, &room);
        iconv_close(converter);
    }
    const bool whole = bytes->size == 0;
    free(bytes->data);
    *bytes = (struct bytes){converted, (size_t)(out - converted)};
    return whole || HS_REFUSE(error, "%s cannot be read as %s; save it as UTF-8", path, encoding);
}

static bool even_out_lines(struct bytes bytes, const char *path, struct hs_error *error)
{
    char *out = bytes.data;
    unsigned line = 1;
    for (size_t i = strncmp(bytes.data, "\xef\xbb\xbf", 3) == 0 ? 3 : 0; i < bytes.size; i++) {
        if (bytes.data[i] == '\0')
            return HS_REFUSE(error,
                             "%s:%u: a NUL byte: this is not text, or is UTF-16 with no "
                             "byte-order mark; save it as UTF-8",
                             path, line);
        if (bytes.data[i] == '\r' && bytes.data[i + 1] != '\n')
            bytes.data[i] = '\n';
        line += bytes.data[i] == '\n';
        if (bytes.data[i] != '\r')
            *out++ = bytes.data[i];
    }
    *out = '\0';
    return true;
}

char *hs_source_read(const char *path, size_t *budget, struct hs_error *error)
{
    struct bytes bytes = {0};
    if (read_bytes(&bytes, path, *budget, error)) {
        *budget -= bytes.size;
        if (convert_to_utf8(&bytes, path, error) && even_out_lines(bytes, path, error))
            return bytes.data;
    }
    free(bytes.data);
    return NULL;
}
