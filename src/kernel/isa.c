#include "kernel/isa.h"

#include "kernel/stages.h"

const struct hs_stages *hs_isa_stages(enum hs_isa isa)
{
#ifdef __x86_64__
    if (isa == HS_ISA_AVX512 && __builtin_cpu_supports("avx512f") &&
        __builtin_cpu_supports("avx512dq"))
        return &hs_avx512_stages;
    if (isa == HS_ISA_AVX2 && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return &hs_avx2_stages;
#elif defined(__aarch64__)
    if (isa == HS_ISA_NEON)
        return &hs_neon_stages;
#endif
    return isa == HS_ISA_SCALAR ? &hs_scalar_stages : NULL;
}

enum hs_isa hs_isa_resolve(enum hs_isa isa)
{
    if (isa != HS_ISA_AUTO)
        return isa;
    isa = HS_ISA_COUNT - 1;
    while (!hs_isa_stages(isa))
        isa--;
    return isa;
}

bool hs_isa_require(enum hs_isa isa, struct hs_error *error)
{
    if (hs_isa_stages(hs_isa_resolve(isa)))
        return true;
    return HS_REFUSE(error, "this processor has no %s; its best is %s", hs_isa_names[isa],
                     hs_isa_names[hs_isa_resolve(HS_ISA_AUTO)]);
}
