/* The vector type, and the few operations that differ between instruction sets. Each of them is
 * exact or correctly rounded, or one of SLEEF's deterministic functions, so the bits agree. */
#ifndef HS_KERNEL_LANES_SIMD_H
#define HS_KERNEL_LANES_SIMD_H

#include <math.h>
#include <stdint.h>

#include "base/lanes.h"
#include "model/functions.h"

#if defined(LANES_AVX512)
#include <immintrin.h>
#define WIDTH 8
#elif defined(LANES_AVX2)
#include <immintrin.h>
#define WIDTH 4
#elif defined(LANES_NEON)
#include <arm_neon.h>
#define WIDTH 2
#else
#define WIDTH 2
#endif

typedef double vec __attribute__((vector_size(8 * WIDTH), may_alias));
typedef uint64_t bits __attribute__((vector_size(8 * WIDTH), may_alias));

/* Twice the lanes, of half the size. */
typedef float singles __attribute__((vector_size(8 * WIDTH)));
typedef uint32_t halves __attribute__((vector_size(8 * WIDTH)));
typedef int32_t signed_halves __attribute__((vector_size(8 * WIDTH)));

enum {
    VECTORS = HS_LANES / WIDTH, /* in a row */
    MANTISSA_BITS = 52,
};

#define INLINE static inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 32")

/* Loops v over the vectors of a row. Unrolled, arrays over v stay in registers. */
#if defined(LANES_SCALAR)
#define EACH_VECTOR(v) _Pragma("GCC unroll 1") for (int v = 0; v < VECTORS; v++)
#else
#define EACH_VECTOR(v) _Pragma("GCC unroll 16") for (int v = 0; v < VECTORS; v++)
#endif

INLINE vec get(const struct hs_row *row, int v)
{
    return ((const vec *)row->lane)[v];
}

INLINE void put(struct hs_row *row, int v, vec value)
{
    ((vec *)row->lane)[v] = value;
}

INLINE vec splat(double value)
{
    return value - (vec){0};
}

INLINE vec absolute(vec a)
{
    return (vec)((bits)a << 1 >> 1);
}

/* `value` where a < b, else 0. */
INLINE vec where_less(vec a, vec b, vec value)
{
    return (vec)((bits)(a < b) & (bits)value);
}

/* fused(a, b, c) is a * b + c with one rounding. lesser and greater give b if either is NaN.
 * look_up reads a table of 16 at the low four bits of each index. */
#if defined(LANES_AVX512)

#define fused _mm512_fmadd_pd
#define root _mm512_sqrt_pd
#define lesser _mm512_min_pd
#define greater _mm512_max_pd
#define vec_log Sleef_finz_logd8_u10avx512f
#define vec_pow Sleef_finz_powd8_u10avx512f
#define vec_sin Sleef_finz_sind8_u35avx512f
#define vec_cos Sleef_finz_cosd8_u35avx512f
#define vec_tanh Sleef_finz_tanhd8_u35avx512f
#define vec_atan2 Sleef_finz_atan2d8_u35avx512f
#define vec_floor _mm512_floor_pd

INLINE vec look_up(const double *table, bits index)
{
    return _mm512_permutex2var_pd(_mm512_loadu_pd(table), (__m512i)index,
                                  _mm512_loadu_pd(table + WIDTH));
}

#elif defined(LANES_AVX2)

#define fused _mm256_fmadd_pd
#define root _mm256_sqrt_pd
#define lesser _mm256_min_pd
#define greater _mm256_max_pd
#define vec_log Sleef_finz_logd4_u10avx2
#define vec_pow Sleef_finz_powd4_u10avx2
#define vec_sin Sleef_finz_sind4_u35avx2
#define vec_cos Sleef_finz_cosd4_u35avx2
#define vec_tanh Sleef_finz_tanhd4_u35avx2
#define vec_atan2 Sleef_finz_atan2d4_u35avx2
#define vec_floor _mm256_floor_pd

/* Of eight entries. A permutation picks among eight 32-bit words, so each half of a double takes
 * one. */
INLINE vec look_up_half(const double *table, __m256i doubled_index)
{
    const halves a = (halves)(vec){table[0], table[1], table[2], table[3]};
    const halves b = (halves)(vec){table[4], table[5], table[6], table[7]};
    const __m256i low = (__m256i)(halves){a[0], a[2], a[4], a[6], b[0], b[2], b[4], b[6]};
    const __m256i high = (__m256i)(halves){a[1], a[3], a[5], a[7], b[1], b[3], b[5], b[7]};
    return (vec)_mm256_blend_epi32(_mm256_permutevar8x32_epi32(low, doubled_index),
                                   _mm256_permutevar8x32_epi32(high, doubled_index), 0xaa);
}

/* A gather is many times slower on processors with the microcode against Downfall. */
INLINE vec look_up(const double *table, bits index)
{
    const __m256i doubled = _mm256_shuffle_epi32((__m256i)index, 0xa0);
    return _mm256_blendv_pd(look_up_half(table, doubled), look_up_half(table + 8, doubled),
                            (vec)(index << 60));
}

#elif defined(LANES_NEON)

#define root vsqrtq_f64
#define vec_log Sleef_finz_logd2_u10advsimd
#define vec_pow Sleef_finz_powd2_u10advsimd
#define vec_sin Sleef_finz_sind2_u35advsimd
#define vec_cos Sleef_finz_cosd2_u35advsimd
#define vec_tanh Sleef_finz_tanhd2_u35advsimd
#define vec_atan2 Sleef_finz_atan2d2_u35advsimd
#define vec_floor vrndmq_f64

INLINE vec fused(vec a, vec b, vec c)
{
    return vfmaq_f64(c, a, b);
}

/* Arm's own minimum and maximum treat NaN and signed zeros otherwise. */
INLINE vec lesser(vec a, vec b)
{
    return vbslq_f64(vcltq_f64(a, b), a, b);
}

INLINE vec greater(vec a, vec b)
{
    return vbslq_f64(vcgtq_f64(a, b), a, b);
}

#else

#define BOTH_LANES(function, a) ((vec){function((a)[0]), function((a)[1])})
#define root(a) BOTH_LANES(sqrt, a)
#define vec_floor(a) BOTH_LANES(floor, a)
#define vec_log(a) BOTH_LANES(hs_log, a)
#define vec_sin(a) BOTH_LANES(hs_sin, a)
#define vec_cos(a) BOTH_LANES(hs_cos, a)
#define vec_tanh(a) BOTH_LANES(hs_tanh, a)

/* A function of its own, since x86 has to call libm for it: inlining would only swell the code. */
#ifdef __FP_FAST_FMA
INLINE
#else
__attribute__((noinline)) static
#endif
vec fused(vec a, vec b, vec c)
{
    return (vec){fma(a[0], b[0], c[0]), fma(a[1], b[1], c[1])};
}

INLINE vec vec_pow(vec a, vec b)
{
    return (vec){hs_pow(a[0], b[0]), hs_pow(a[1], b[1])};
}

INLINE vec vec_atan2(vec a, vec b)
{
    return (vec){hs_atan2(a[0], b[0]), hs_atan2(a[1], b[1])};
}

INLINE vec lesser(vec a, vec b)
{
    return (vec){a[0] < b[0] ? a[0] : b[0], a[1] < b[1] ? a[1] : b[1]};
}

INLINE vec greater(vec a, vec b)
{
    return (vec){a[0] > b[0] ? a[0] : b[0], a[1] > b[1] ? a[1] : b[1]};
}

#endif

#if WIDTH == 2
INLINE vec look_up(const double *table, bits index)
{
    return (vec){table[index[0] & 15], table[index[1] & 15]};
}
#endif

/* A positive normal number is mantissa * 2^exponent, with the mantissa in [1, 2).
 * scale_up(a, n) is a * 2^floor(n), for a near 1 and n a multiple of 1/16 within +-2000. */
#if defined(LANES_AVX512)

#define scale_up _mm512_scalef_pd
#define exponent_of _mm512_getexp_pd
#define mantissa_of(a) _mm512_getmant_pd(a, _MM_MANT_NORM_1_2, _MM_MANT_SIGN_zero)

#else

INLINE vec nearest_whole(vec a)
{
    return a + 0x1.8p52 - 0x1.8p52;
}

INLINE vec power_of_two(vec whole)
{
    return (vec)((bits)(whole + (0x1p52 + 1023)) << MANTISSA_BITS);
}

/* In two halves, of which only the second can round. */
INLINE vec scale_up(vec a, vec n)
{
    const vec half = nearest_whole(0.5 * n);
    return a * power_of_two(half) * power_of_two(nearest_whole(n - 15.0 / 32) - half);
}

INLINE vec exponent_of(vec a)
{
    return (vec)((bits)a >> MANTISSA_BITS | (bits)splat(0x1p52)) - (0x1p52 + 1023);
}

INLINE vec mantissa_of(vec a)
{
    return (vec)(((bits)a & (UINT64_MAX >> (64 - MANTISSA_BITS))) | (bits)splat(1));
}

#endif

INLINE singles splat_singles(float value)
{
    return value - (singles){0};
}

/* high_halves and low_halves give those halves of the lanes of a and then of b. widen stores
 * singles as two vectors. */
#if defined(LANES_AVX512)

#define fused_singles _mm512_fmadd_ps
#define root_singles _mm512_sqrt_ps

INLINE halves pick_halves(bits a, bits b, uint32_t first)
{
    const halves even = {0, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 22, 24, 26, 28, 30};
    return (halves)_mm512_permutex2var_epi32((__m512i)a, (__m512i)(even + first), (__m512i)b);
}

#define high_halves(a, b) pick_halves(a, b, 1)
#define low_halves(a, b) pick_halves(a, b, 0)

INLINE void widen(vec *to, singles a)
{
    to[0] = _mm512_cvtps_pd(_mm512_castps512_ps256(a));
    to[1] = _mm512_cvtps_pd(_mm512_extractf32x8_ps(a, 1));
}

#elif defined(LANES_AVX2)

#define fused_singles _mm256_fmadd_ps
#define root_singles _mm256_sqrt_ps
#define pick_halves(a, b, pattern)                                                                 \
    ((halves)_mm256_permute4x64_pd((__m256d)_mm256_shuffle_ps((__m256)(a), (__m256)(b), pattern),  \
                                   0xd8))
#define high_halves(a, b) pick_halves(a, b, 0xdd)
#define low_halves(a, b) pick_halves(a, b, 0x88)

INLINE void widen(vec *to, singles a)
{
    to[0] = _mm256_cvtps_pd(_mm256_castps256_ps128(a));
    to[1] = _mm256_cvtps_pd(_mm256_extractf128_ps(a, 1));
}

#elif defined(LANES_NEON)

#define fused_singles(a, b, c) vfmaq_f32(c, a, b)
#define root_singles vsqrtq_f32
#define high_halves(a, b) vuzp2q_u32((halves)(a), (halves)(b))
#define low_halves(a, b) vuzp1q_u32((halves)(a), (halves)(b))

INLINE void widen(vec *to, singles a)
{
    to[0] = vcvt_f64_f32(vget_low_f32(a));
    to[1] = vcvt_high_f64_f32(a);
}

#else

INLINE singles fused_singles(singles a, singles b, singles c)
{
    return (singles){fmaf(a[0], b[0], c[0]), fmaf(a[1], b[1], c[1]), fmaf(a[2], b[2], c[2]),
                     fmaf(a[3], b[3], c[3])};
}

INLINE singles root_singles(singles a)
{
    return (singles){sqrtf(a[0]), sqrtf(a[1]), sqrtf(a[2]), sqrtf(a[3])};
}

INLINE halves low_halves(bits a, bits b)
{
    return (halves){(uint32_t)a[0], (uint32_t)a[1], (uint32_t)b[0], (uint32_t)b[1]};
}

#define high_halves(a, b) low_halves((a) >> 32, (b) >> 32)

INLINE void widen(vec *to, singles a)
{
    to[0] = (vec){a[0], a[1]};
    to[1] = (vec){a[2], a[3]};
}

#endif

#endif
