/* The vector code, compiled as AVX2 with FMA. */
#define LANES_AVX2
#include "kernel/lanes/all.h"

const struct hs_stages hs_avx2_stages = ALL_STAGES;
