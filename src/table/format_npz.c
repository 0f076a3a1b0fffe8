/* NumPy's .npz: a zip archive of .npy files, one for each name. */
#include <stdlib.h>
#include <string.h>

#include "table/formats.h"
#include "table/npy.h"

#define SUFFIX ".npy"

enum {
    NAME_LENGTH_AT = 26, /* in the header of an archive's first member */
    NAME_AT = 30,
};

static bool is_array(struct hs_slice name)
{
    return name.length > strlen(SUFFIX) &&
           hs_slice_is(hs_slice_from(name, name.length - strlen(SUFFIX)), SUFFIX);
}

static bool recognises(const struct hs_opening *opening)
{
    const struct hs_slice head = hs_stream_head(opening->stream);
    if (!hs_starts_with(head, "PK\3\4") || head.length < NAME_AT)
        return false;
    const size_t length = (unsigned char)head.text[NAME_LENGTH_AT];
    return NAME_AT + length <= head.length &&
           is_array((struct hs_slice){head.text + NAME_AT, length});
}

#ifdef HS_HAS_LIBZIP
#include <zip.h>

enum {
    PIECE = 1 << 22 /* bytes between two chances to stop */
};

static bool refuse_damage(zip_error_t *cause, struct hs_error *error)
{
    return HS_REFUSE(error, "its archive is damaged or cut off: %s", zip_error_strerror(cause));
}

/* Reads past the end, since only then is the checksum compared. */
static bool unpack(zip_file_t *member, char *bytes, size_t size, struct hs_chunk_sink sink,
                   struct hs_error *error)
{
    for (size_t done = 0; hs_may_go_on(sink, error);) {
        const size_t wanted = size + 1 - done < PIECE ? size + 1 - done : PIECE;
        const zip_int64_t count = zip_fread(member, bytes + done, wanted);
        if (count < 0)
            return refuse_damage(zip_file_get_error(member), error);
        done += (size_t)count;
        if (count == 0 || done > size)
            return done == size || HS_REFUSE(error, "it is not of the size that the archive says");
    }
    return false;
}

static bool add_member(struct hs_views *variables, zip_t *archive, const zip_stat_t *status,
                       struct hs_chunk_sink sink, struct hs_error *error)
{
    const struct hs_caption name =
        hs_caption((struct hs_slice){status->name, strlen(status->name) - strlen(SUFFIX)});
    char *bytes = malloc(status->size + 1);
    if (!bytes)
        return HS_FAIL(error, "out of memory");
    if (!hs_views_own(variables, bytes, error))
        return false;
    zip_file_t *member = zip_fopen_index(archive, status->index, 0);
    const bool ok = member ? unpack(member, bytes, status->size, sink, error)
                           : refuse_damage(zip_get_error(archive), error);
    if (member)
        zip_fclose(member);
    if (ok && hs_add_npy(variables, name.text, (struct hs_slice){bytes, status->size}, error))
        return true;
    hs_error_prefix(error, "%s" SUFFIX ": ", name.text);
    return false;
}

static bool add_members(struct hs_views *variables, zip_t *archive, size_t packed,
                        struct hs_chunk_sink sink, struct hs_error *error)
{
    double unpacked = 0;
    for (zip_int64_t i = 0; i < zip_get_num_entries(archive, 0); i++) {
        zip_stat_t status;
        if (zip_stat_index(archive, (zip_uint64_t)i, 0, &status) != 0)
            return refuse_damage(zip_get_error(archive), error);
        if (!is_array(hs_slice_of(status.name)))
            continue;
        unpacked += (double)status.size;
        if (!hs_check_swelling((double)packed, unpacked, error) ||
            !add_member(variables, archive, &status, sink, error))
            return false;
    }
    return true;
}

static struct hs_source *open_npz(const struct hs_opening *opening, struct hs_error *error)
{
    struct hs_slice bytes;
    if (!hs_stream_load(opening->stream, &bytes, error))
        return NULL;
    struct hs_views variables = {0};
    zip_error_t cause;
    zip_error_init(&cause);
    zip_source_t *buffer = zip_source_buffer_create(bytes.text, bytes.length, 0, &cause);
    zip_t *archive = buffer ? zip_open_from_source(buffer, ZIP_RDONLY, &cause) : NULL;
    const size_t packed = hs_stream_packed_size(opening->stream);
    const bool ok = archive ? add_members(&variables, archive, packed, opening->sink, error)
                            : refuse_damage(&cause, error);
    if (archive)
        zip_discard(archive);
    else
        zip_source_free(buffer);
    zip_error_fini(&cause);
    if (ok)
        return hs_variable_source(&variables, opening, error);
    hs_views_free(&variables);
    return NULL;
}

#else

static struct hs_source *open_npz(const struct hs_opening *opening, struct hs_error *error)
{
    (void)opening;
    hs_error_set(error, HS_BAD_INPUT,
                 "it is NumPy's .npz, but heatsweep was built without libzip: save the columns "
                 "with numpy.save, or build it again with libzip");
    return NULL;
}

#endif

const struct hs_table_format hs_npz_format = {
    .name = "NumPy's .npz", .recognises = recognises, .open = open_npz};
