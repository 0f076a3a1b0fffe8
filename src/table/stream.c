#include "table/stream.h"

#include <errno.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <zlib.h>

#include "table/grow.h"

enum {
    BLOCK = 1 << 16,
    HEAD = 1 << 14,
    GZIP_WINDOW = 16 + MAX_WBITS,
    /* Measurements pack by 2 to 20, and zeros by 1000. */
    MOST_SWELLING = 200,
    FREE_SWELLING_MIB = 16,
};

struct hs_stream {
    FILE *file;
    struct hs_chunk_sink sink;
    size_t file_size; /* 0 for a pipe */
    bool is_gzip, is_within_member;
    double packed, unpacked;
    z_stream zlib; /* its input is what is left of the block, gzip or not */
    unsigned char block[BLOCK];
    size_t head_count, head_used;
    char head[HEAD];
    char *all;
    bool is_mapped;
};

bool hs_check_swelling(double packed, double unpacked, struct hs_error *error)
{
    return unpacked <= MOST_SWELLING * packed + (FREE_SWELLING_MIB << 20) ||
           HS_REFUSE(error,
                     "it unpacks to more than the limit of %d MiB plus %d times its size; if it "
                     "is sound, unpack it first, or save it without compression",
                     FREE_SWELLING_MIB, MOST_SWELLING);
}

/* Leaves the block empty only at the end of the file. */
static bool refill(struct hs_stream *stream, struct hs_error *error)
{
    while (stream->zlib.avail_in == 0 && !feof(stream->file)) {
        if (!hs_may_go_on(stream->sink, error))
            return false;
        stream->zlib.next_in = stream->block;
        stream->zlib.avail_in = (uInt)fread(stream->block, 1, BLOCK, stream->file);
        stream->packed += stream->zlib.avail_in;
        if (!ferror(stream->file))
            continue;
        if (errno != EINTR)
            return HS_FAIL(error, "cannot read it: %s", strerror(errno));
        clearerr(stream->file);
    }
    return true;
}

static void copy_some(z_stream *zlib)
{
    const uInt count = zlib->avail_in < zlib->avail_out ? zlib->avail_in : zlib->avail_out;
    memcpy(zlib->next_out, zlib->next_in, count);
    zlib->next_in += count;
    zlib->avail_in -= count;
    zlib->next_out += count;
    zlib->avail_out -= count;
}

/* A gzip file may be several members, one after another, and padded with zeros. */
static bool unpack_some(struct hs_stream *stream, struct hs_error *error)
{
    z_stream *zlib = &stream->zlib;
    if (!stream->is_within_member && *zlib->next_in == 0) {
        zlib->next_in++;
        zlib->avail_in--;
        return true;
    }
    const uInt room = zlib->avail_out;
    const int result = inflate(zlib, Z_NO_FLUSH);
    stream->unpacked += room - zlib->avail_out;
    stream->is_within_member = result != Z_STREAM_END;
    if (result == Z_STREAM_END)
        inflateReset(zlib);
    else if (result == Z_BUF_ERROR)
        return HS_REFUSE(error, "it is gzipped, and cut off");
    else if (result != Z_OK)
        return HS_REFUSE(error, "it is gzipped, and damaged: %s",
                         zlib->msg ? zlib->msg : "no memory");
    return hs_check_swelling(stream->packed, stream->unpacked, error);
}

bool hs_stream_read(struct hs_stream *stream, char *bytes, size_t *count, struct hs_error *error)
{
    z_stream *zlib = &stream->zlib;
    const size_t in_head = stream->head_count - stream->head_used;
    const size_t copied = in_head < *count ? in_head : *count;
    memcpy(bytes, stream->head + stream->head_used, copied);
    stream->head_used += copied;
    zlib->next_out = (unsigned char *)bytes + copied;
    zlib->avail_out = (uInt)(*count - copied);
    while (zlib->avail_out) {
        if (!refill(stream, error))
            return false;
        if (zlib->avail_in == 0 && !stream->is_within_member)
            break;
        if (!stream->is_gzip)
            copy_some(zlib);
        else if (!unpack_some(stream, error))
            return false;
    }
    *count -= zlib->avail_out;
    return true;
}

static bool begin(struct hs_stream *stream, const char *path, struct hs_error *error)
{
    struct stat status;
    stream->file = strcmp(path, "-") == 0 ? stdin : fopen(path, "rb");
    if (!stream->file || fstat(fileno(stream->file), &status) != 0)
        return HS_REFUSE(error, "cannot open it: %s", strerror(errno));
    if (S_ISDIR(status.st_mode))
        return HS_REFUSE(error, "it is a folder, not a file");
    if (S_ISREG(status.st_mode) && stream->file != stdin)
        stream->file_size = (size_t)status.st_size;
    if (!refill(stream, error))
        return false;
    if (stream->zlib.avail_in >= 2 && memcmp(stream->block, "\x1f\x8b", 2) == 0) {
        if (inflateInit2(&stream->zlib, GZIP_WINDOW) != Z_OK)
            return HS_FAIL(error, "out of memory");
        stream->is_gzip = true;
    }
    char head[HEAD];
    size_t count = HEAD;
    if (!hs_stream_read(stream, head, &count, error))
        return false;
    memcpy(stream->head, head, count);
    stream->head_count = count;
    return true;
}

struct hs_stream *hs_stream_open(const char *path, struct hs_chunk_sink sink,
                                 struct hs_error *error)
{
    struct hs_stream *stream = hs_allocate(1, sizeof *stream, error);
    if (!stream)
        return NULL;
    stream->sink = sink;
    if (begin(stream, path, error))
        return stream;
    hs_stream_close(stream);
    return NULL;
}

void hs_stream_close(struct hs_stream *stream)
{
    if (!stream)
        return;
    if (stream->is_gzip)
        inflateEnd(&stream->zlib);
    if (stream->is_mapped)
        munmap(stream->all, stream->file_size);
    else
        free(stream->all);
    if (stream->file && stream->file != stdin)
        fclose(stream->file);
    free(stream);
}

struct hs_slice hs_stream_head(const struct hs_stream *stream)
{
    return (struct hs_slice){stream->head, stream->head_count};
}

bool hs_stream_is_plain_file(const struct hs_stream *stream)
{
    return stream->file_size > 0 && !stream->is_gzip;
}

bool hs_stream_load(struct hs_stream *stream, struct hs_slice *all, struct hs_error *error)
{
    if (hs_stream_is_plain_file(stream) && stream->file_size > BLOCK) {
        char *map = mmap(NULL, stream->file_size, PROT_READ, MAP_PRIVATE, fileno(stream->file), 0);
        if (map != MAP_FAILED) {
            stream->is_mapped = true;
            stream->all = map;
            *all = (struct hs_slice){map, stream->file_size};
            return true;
        }
    }
    size_t room = 0;
    size_t length = 0;
    for (size_t count = BLOCK; count == BLOCK; length += count)
        if (!hs_grow(&stream->all, &room, length + BLOCK, 1, error) ||
            !hs_stream_read(stream, stream->all + length, &count, error))
            return false;
    *all = (struct hs_slice){stream->all, length};
    return true;
}

size_t hs_stream_packed_size(const struct hs_stream *stream)
{
    return stream->file_size ? stream->file_size : (size_t)stream->packed;
}
