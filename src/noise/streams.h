/* One SPRNG stream for each lane, as blocks of 64-bit words. The top 52 bits of a word are exactly
 * what sprng() would have returned; the rest must not be used. */
#ifndef HS_NOISE_STREAMS_H
#define HS_NOISE_STREAMS_H

#include <stdint.h>

#include "base/error.h"
#include "base/lanes.h"
#include "noise/generators.h"

enum {
    HS_BLOCK_WORDS = 2 * HS_BLOCK_STEPS,
    HS_LONG_LAG = 17, /* MLFG is w[n] = w[n - 17] * w[n - 5] modulo 2^64 */
    HS_SHORT_LAG = 5,
    HS_UNUSED_BITS = 12,
    HS_DISCARDED_WORDS = 1024, /* fresh MLFG streams begin with copies of each other's numbers */
};

/* Each use of noise has streams of its own for each coordinate, so that none shifts another. */
enum hs_purpose {
    HS_FOR_PATH,
    HS_FOR_SENSOR,
    HS_FOR_MOMENT_APPROACH,
    HS_FOR_MOMENT_INTERVAL,
    HS_FOR_BURN_IN,
    HS_FOR_FEEDBACK,
};

struct hs_streams {
    /* The latest block. Its last 17 words are also the whole state of MLFG, so that a vector loop
     * can turn one block into the next, in place. */
    alignas(64) uint64_t words[HS_BLOCK_WORDS][HS_LANES];
    bool from_library; /* if so, `refill` makes each block instead, by calling sprng() */
    /* A pointer, so that a program that only evaluates formulas need not link SPRNG. */
    void (*refill)(struct hs_streams *streams);
    int next_word; /* for single-precision kicks, which take a block in parts */
    int *handles[HS_LANES];
};

struct hs_stream_name {
    enum hs_generator generator;
    int64_t seed;
    enum hs_purpose purpose;
    size_t path, coordinate;
};

/* SPRNG has 2^31 streams. The first coordinate's first four purposes have 2^28 each, and the other
 * half is split among the rest. */
enum {
    HS_MAX_FURTHER_PATHS = 1 << 25
};

/* Negative for a path beyond those. */
static inline int hs_stream_number(struct hs_stream_name name)
{
    static const int first_range[] = {
        [HS_FOR_PATH] = 0, [HS_FOR_SENSOR] = 8, [HS_FOR_BURN_IN] = 16, [HS_FOR_FEEDBACK] = 24};
    if (name.coordinate == 0 && name.purpose < HS_FOR_BURN_IN)
        return (int)name.purpose * HS_MAX_PATHS + (int)name.path;
    if (name.path >= HS_MAX_FURTHER_PATHS)
        return -1;
    return HS_FOR_BURN_IN * HS_MAX_PATHS +
           (first_range[name.purpose] + (int)name.coordinate) * HS_MAX_FURTHER_PATHS +
           (int)name.path;
}

/* sprng() + 2^-53, which lies strictly between 0 and 1. */
static inline double hs_uniform(uint64_t word)
{
    return ((double)(word >> HS_UNUSED_BITS) + 0.5) * 0x1p-52;
}

/* True if the linked SPRNG's MLFG follows the recurrence and packs its state as we expect. */
bool hs_mlfg_is_as_expected(void);

/* Starts one lane at the beginning of a stream. Set from_library first; only MLFG can do without.
 * A lane that was never started gives numbers that are harmless and meaningless. */
bool hs_streams_start(struct hs_streams *streams, size_t lane, struct hs_stream_name name,
                      struct hs_error *error);

/* Releases the lanes; they may be started again. Safe on zeroed streams. */
void hs_streams_close(struct hs_streams *streams);

#endif
