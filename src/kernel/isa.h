/* The instruction sets that the vector code is compiled for. All give the same bits. */
#ifndef HS_KERNEL_ISA_H
#define HS_KERNEL_ISA_H

#include "base/error.h"

enum hs_isa {
    HS_ISA_AUTO,
    HS_ISA_SCALAR,
    HS_ISA_AVX2,
    HS_ISA_AVX512,
    HS_ISA_NEON,
    HS_ISA_COUNT,
};

static const char *const hs_isa_names[HS_ISA_COUNT] = {"auto", "scalar", "avx2", "avx512", "neon"};

struct hs_stages;

/* Turns HS_ISA_AUTO into the fastest set that this processor has. */
enum hs_isa hs_isa_resolve(enum hs_isa isa);

/* NULL if this processor lacks the set. */
const struct hs_stages *hs_isa_stages(enum hs_isa isa);

/* Refuses a set that this processor lacks. */
bool hs_isa_require(enum hs_isa isa, struct hs_error *error);

#endif
