/* The vector code, compiled as AVX-512. */
#define LANES_AVX512
#include "kernel/lanes/all.h"

const struct hs_stages hs_avx512_stages = ALL_STAGES;
