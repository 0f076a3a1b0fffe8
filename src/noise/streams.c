#include "noise/streams.h"

#include <limits.h>
#include <sprng.h>
#include <stdlib.h>

#include "noise/create.h"

enum {
    CHECKED_WORDS = 64,
};

static uint64_t draw_word(int *handle)
{
    return (uint64_t)(sprng(handle) * 0x1p52) << HS_UNUSED_BITS;
}

/* A fresh MLFG stream's state, oldest word first. pack_sprng ends with it, newest first. */
static bool read_state(int *handle, uint64_t state[HS_LONG_LAG])
{
    char *packed = NULL;
    const int size = pack_sprng(handle, &packed);
    const bool ok = packed && size >= (int)(HS_LONG_LAG * sizeof *state);
    for (size_t i = 0; ok && i < HS_LONG_LAG; i++) {
        const unsigned char *bytes = (unsigned char *)packed + size - (i + 1) * sizeof *state;
        state[i] = 0;
        for (size_t j = 0; j < sizeof *state; j++)
            state[i] = state[i] << CHAR_BIT | bytes[j];
    }
    free(packed);
    return ok;
}

bool hs_mlfg_is_as_expected(void)
{
    int *handle = hs_create_stream((struct hs_stream_name){HS_MLFG, 1, HS_FOR_SENSOR, 1, 0});
    if (!handle)
        return false;
    uint64_t words[HS_LONG_LAG + CHECKED_WORDS];
    bool same = read_state(handle, words);
    for (size_t n = HS_LONG_LAG; same && n < HS_COUNT(words); n++) {
        words[n] = words[n - HS_LONG_LAG] * words[n - HS_SHORT_LAG];
        same = words[n] >> HS_UNUSED_BITS == draw_word(handle) >> HS_UNUSED_BITS;
    }
    free_sprng(handle);
    return same;
}

static void refill(struct hs_streams *streams)
{
    for (size_t lane = 0; lane < HS_LANES; lane++)
        for (size_t n = 0; streams->handles[lane] && n < HS_BLOCK_WORDS; n++)
            streams->words[n][lane] = draw_word(streams->handles[lane]);
}

bool hs_streams_start(struct hs_streams *streams, size_t lane, struct hs_stream_name name,
                      struct hs_error *error)
{
    if (hs_stream_number(name) < 0)
        return HS_REFUSE(error,
                         "with several coordinates, a burn-in or noisy feedback, a task may have "
                         "at most %d paths; use more seeds",
                         HS_MAX_FURTHER_PATHS);
    streams->next_word = 0;
    streams->refill = refill;
    int *handle = hs_create_stream(name);
    if (!handle)
        return HS_FAIL(error, "SPRNG could not create the stream of path %zu", name.path);
    if (streams->from_library) {
        streams->handles[lane] = handle;
        return true;
    }

    uint64_t state[HS_LONG_LAG];
    const bool ok = read_state(handle, state);
    free_sprng(handle);
    if (!ok)
        return HS_FAIL(error, "SPRNG could not pack the stream of path %zu", name.path);
    for (size_t i = 0; i < HS_LONG_LAG; i++)
        streams->words[HS_BLOCK_WORDS - HS_LONG_LAG + i][lane] = state[i];
    return true;
}

void hs_streams_close(struct hs_streams *streams)
{
    for (size_t lane = 0; lane < HS_LANES; lane++) {
        if (streams->handles[lane])
            free_sprng(streams->handles[lane]);
        streams->handles[lane] = NULL;
    }
}
