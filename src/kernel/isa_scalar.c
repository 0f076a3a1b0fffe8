/* The vector code, compiled as portable C. */
#define LANES_SCALAR
#include "kernel/lanes/all.h"

const struct hs_stages hs_scalar_stages = ALL_STAGES;
