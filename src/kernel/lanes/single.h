/* Kicks in single precision, where a vector holds twice the lanes and one word serves two steps.
 *
 * Box and Muller's transform gives both steps their g1. g2 only matters through its mean and its
 * variance, and is one of 16 evenly spaced values. From the top, a word's 52 bits are: 27 for the
 * radius, 1 for the half of the circle, 4 for the first g2, 16 for the angle, and 4 for the second
 * g2. The polynomials are Chebyshev fits. */
#ifndef HS_KERNEL_LANES_SINGLE_H
#define HS_KERNEL_LANES_SINGLE_H

#include "kernel/lanes/simd.h"
#include "kernel/stages.h"

enum {
    SHORT_VECTORS = VECTORS / 2, /* in a row */
    SINGLE_MANTISSA_BITS = 23,
    SINGLE_BLOCK_WORDS = HS_BLOCK_STEPS / 2,
};

/* -2 log(1 + r) / r, for 1 + r between sqrt(1/2) and sqrt(2). */
static const float single_log_series[] = {-0x1.fffffep+0F, 0x1.00007ep+0F,  -0x1.5558acp-1F,
                                          0x1.ff5cfcp-2F,  -0x1.97d34cp-2F, 0x1.61db9p-2F,
                                          -0x1.4a43fcp-2F, 0x1.955046p-3F};

/* sqrt(2) sin(pi a / 4) / a and sqrt(2) cos(pi a / 4), in powers of a^2, for |a| <= 1. */
static const float single_sine_series[] = {0x1.1c5832p+0F, -0x1.d3ba3ep-4F, 0x1.cd8eap-9F,
                                           -0x1.aa8932p-15F};
static const float single_cosine_series[] = {0x1.6a09e6p+0F, -0x1.bea562p-2F, 0x1.6f3ffep-6F,
                                             -0x1.d8dde2p-12F};

INLINE singles sum_single_series(const float *series, int length, singles argument)
{
    singles sum = splat_singles(series[length - 1]);
    UNROLLED
    for (int k = length - 2; k >= 0; k--)
        sum = fused_singles(sum, argument, splat_singles(series[k]));
    return sum;
}

INLINE singles to_singles(signed_halves whole)
{
    return __builtin_convertvector(whole, singles);
}

/* sqrt(-2 log u), with the sign of the half of the circle. */
INLINE singles draw_single_radius(halves high)
{
    const int32_t root_of_half = 0x3f3504f3;
    const singles u = to_singles((signed_halves)(high >> 4 | 1)) * 0x1p-28F;
    const signed_halves shifted = (signed_halves)u - root_of_half;
    const singles exponent = to_singles(shifted >> SINGLE_MANTISSA_BITS);
    const singles r = (singles)((shifted & ((1 << SINGLE_MANTISSA_BITS) - 1)) + root_of_half) - 1;
    const singles series = sum_single_series(single_log_series, HS_COUNT(single_log_series), r);
    const singles square = fused_singles(series, r, exponent * (float)(-2 * M_LN2));
    return (singles)((halves)root_singles(square) ^ (high >> 4 << 31));
}

/* `field` holds four bits, of which the lowest has the value `unit`. */
INLINE void put_kick(struct hs_kick *kick, int s, singles g1, halves field, int unit)
{
    const singles centred = to_singles((signed_halves)field) - 7.5F * (float)unit;
    const float scale = (float)(1 / sqrt(3 * 255 / 12.0) / unit);
    widen((vec *)kick->w.lane + 2 * s, g1);
    widen((vec *)kick->z.lane + 2 * s, fused_singles(centred, splat_singles(scale), g1));
}

/* Doubling an angle of at most pi/4 keeps the series short. The angles lie evenly about 0. */
INLINE void turn_singles(struct hs_kick kicks[2], int s, singles radius, halves high, halves low)
{
    const singles a = to_singles((signed_halves)low >> 15 | 1) * 0x1p-16F;
    const singles square = a * a;
    const singles sine =
        a * sum_single_series(single_sine_series, HS_COUNT(single_sine_series), square);
    const singles cosine =
        sum_single_series(single_cosine_series, HS_COUNT(single_cosine_series), square);
    const singles scaled = radius * sine;
    put_kick(&kicks[0], s, scaled * cosine, high & 15, 1);
    put_kick(&kicks[1], s, fused_singles(-scaled, sine, radius), low & 15 << HS_UNUSED_BITS,
             1 << HS_UNUSED_BITS);
}

/* From SINGLE_BLOCK_WORDS rows of words. Two passes keep the constants of each in the registers. */
INLINE void make_single_kicks(const bits *words, struct hs_kick *kicks)
{
    halves highs[SINGLE_BLOCK_WORDS * SHORT_VECTORS];
    singles radii[SINGLE_BLOCK_WORDS * SHORT_VECTORS];
    _Pragma("GCC unroll 4") for (int i = 0; i < SINGLE_BLOCK_WORDS * SHORT_VECTORS; i++)
    {
        highs[i] = high_halves(words[2 * i], words[2 * i + 1]);
        radii[i] = draw_single_radius(highs[i]);
    }
    for (int n = 0; n < SINGLE_BLOCK_WORDS; n++) {
        _Pragma("GCC unroll 4") for (int s = 0; s < SHORT_VECTORS; s++)
        {
            const int i = n * SHORT_VECTORS + s;
            turn_singles(&kicks[2 * n], s, radii[i], highs[i],
                         low_halves(words[2 * i], words[2 * i + 1]));
        }
    }
}

#endif
