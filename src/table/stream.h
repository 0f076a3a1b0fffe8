/* The bytes of a file or a pipe, unpacked if they are gzipped. */
#ifndef HS_TABLE_STREAM_H
#define HS_TABLE_STREAM_H

#include "table/cells.h"
#include "table/track.h"

struct hs_stream;

/* The path "-" is standard input. The sink is asked whether to stop. */
struct hs_stream *hs_stream_open(const char *path, struct hs_chunk_sink sink,
                                 struct hs_error *error);

/* Safe on NULL. */
void hs_stream_close(struct hs_stream *stream);

/* The first few kilobytes, whatever has been read since. */
struct hs_slice hs_stream_head(const struct hs_stream *stream);

/* Whether a library that opens the path would find the same bytes. */
bool hs_stream_is_plain_file(const struct hs_stream *stream);

/* Reads *count bytes, or sets it to fewer at the end. */
bool hs_stream_read(struct hs_stream *stream, char *bytes, size_t *count, struct hs_error *error);

/* All the bytes, in place of reading. They last until the stream is closed. */
bool hs_stream_load(struct hs_stream *stream, struct hs_slice *all, struct hs_error *error);

/* Once it is loaded: the size that it came in. */
size_t hs_stream_packed_size(const struct hs_stream *stream);

/* Refuses compressed data that would swell beyond the limit. */
bool hs_check_swelling(double packed, double unpacked, struct hs_error *error);

#endif
