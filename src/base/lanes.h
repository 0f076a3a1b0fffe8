/* The shape of the data that the vector code works on: one path in each lane. */
#ifndef HS_BASE_LANES_H
#define HS_BASE_LANES_H

#include <stdalign.h>

enum {
    HS_LANES = 32, /* paths in flight: enough to hide the latency of a step */
    /* Fine steps in one block of noise. Sums of noise restart with each block, so this number is
     * part of the results: changing it changes the last bits of the `integrated` run. */
    HS_BLOCK_STEPS = 16,
};

/* One number for each path. */
struct hs_row {
    alignas(64) double lane[HS_LANES];
};

#define HS_EACH_LANE(lane) for (int lane = 0; lane < HS_LANES; lane++)

#endif
