/* The vector code, compiled for 64-bit Arm. */
#include "kernel/stages.h"

#ifdef __aarch64__
#define LANES_NEON
#include "kernel/lanes/all.h"

const struct hs_stages hs_neon_stages = ALL_STAGES;
#endif
