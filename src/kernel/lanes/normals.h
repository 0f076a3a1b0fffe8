/* From the streams' words to standard normals, by Box and Muller's transform in full double
 * precision. This is most of the cost of a step.
 *
 * The polynomials are Chebyshev fits, each good to 1e-16 on its range. A library's log and sincos
 * are several times slower here, since they allow for arguments that cannot occur. */
#ifndef HS_KERNEL_LANES_NORMALS_H
#define HS_KERNEL_LANES_NORMALS_H

#include "kernel/lanes/series.h"
#include "kernel/lanes/single.h"

/* For a mantissa m in the i-th sixteenth of [1, 2): a number near 1/m, and 2 log(2 * that). The
 * last is 1/2 exactly, so that a logarithm near zero keeps its digits. */
static const double reciprocals[16] = {
    0x1.f07c1f07c1f08p-1, 0x1.d41d41d41d41dp-1, 0x1.bacf914c1bad0p-1, 0x1.a41a41a41a41ap-1,
    0x1.8f9c18f9c18fap-1, 0x1.7d05f417d05f4p-1, 0x1.6c16c16c16c17p-1, 0x1.5c9882b931057p-1,
    0x1.4e5e0a72f0539p-1, 0x1.4141414141414p-1, 0x1.3521cfb2b78c1p-1, 0x1.29e4129e4129ep-1,
    0x1.1f7047dc11f70p-1, 0x1.15b1e5f75270dp-1, 0x1.0c9714fbcda3bp-1, 0.5};
static const double logarithms[16] = {
    0x1.5322e26867857p+0, 0x1.35028ad9d8c85p+0, 0x1.188ee40f23ca7p+0, 0x1.fb358af7a4884p-1,
    0x1.c7ff9c74554cap-1, 0x1.973a3431356aep-1, 0x1.68ac83e9c6a15p-1, 0x1.3c25277333183p-1,
    0x1.1178e8227e47ap-1, 0x1.d1037f2655e7bp-2, 0x1.823c16551a3c0p-2, 0x1.365fcb0159014p-2,
    0x1.da7276384469ep-3, 0x1.4d3115d207eacp-3, 0x1.894aa149fb34bp-4, 0};

/* -2 log(1 + r) / r, for |r| <= 1/32. */
static const double log_series[] = {
    -0x1.0000000000000p+1, 0x1.fffffffffffc6p-1,  -0x1.5555555555521p-1,
    0x1.00000000c0572p-1,  -0x1.9999999af751bp-2, 0x1.55553fb2d90f0p-2,
    -0x1.2492357975d4dp-2, 0x1.0073573cf5a9dp-2,  -0x1.c7ee28ac92f04p-3};

/* sqrt(2) sin(pi a) / a and sqrt(2) cos(pi a), in powers of a^2, for |a| <= 1/4. */
static const double sine_series[] = {
    0x1.1c5831add62e4p+2, -0x1.d3ba5c1c5f465p+2, 0x1.cda106381dcb8p+1, -0x1.b1e9f34807cbep-1,
    0x1.dbd6f6b8a9057p-4, -0x1.5588a73e88afep-7, 0x1.5634879bdf5c2p-11};
static const double cosine_series[] = {
    0x1.6a09e667f3bccp+0, -0x1.bea5b6072b1ecp+2, 0x1.6f5a49b29085dp+2, -0x1.e36ab0b62dd2bp+0,
    0x1.54cb876c4eb32p-2, -0x1.2af4d2ca26f33p-5, 0x1.61741369cd96ep-9};

/* 1 / sqrt(s), for 0.93 <= s <= 1.07. This one is only good to 1e-6. */
static const double root_series[] = {0x1.1833ab4f6206ep+1, -0x1.18711cc454a70p+1,
                                     0x1.508e5fd450b04p+0, -0x1.404e25a9494cdp-2};

/* -2 log u, where u = sprng() + 2^-53 lies strictly between 0 and 1. */
INLINE void draw_square(vec *square, const bits *word)
{
    vec rough[ABREAST];
    vec r[ABREAST];
    EACH_ABREAST (v) {
        const vec twice_u = (vec)(word[v] >> (64 - MANTISSA_BITS) | (bits)splat(2)) - (2 - 0x1p-52);
        const bits sixteenth = (bits)twice_u >> (MANTISSA_BITS - 4);
        r[v] = fused(mantissa_of(twice_u), look_up(reciprocals, sixteenth), splat(-1));
        rough[v] = fused(exponent_of(twice_u), splat(-2 * M_LN2), look_up(logarithms, sixteenth));
    }
    vec series[ABREAST];
    sum_series(series, log_series, HS_COUNT(log_series), r);
    EACH_ABREAST (v)
        square[v] = fused(series[v], r[v], rough[v]);
}

/* Square roots of positive numbers, in place. Halving the exponent guesses the reciprocal to 4 %,
 * and two corrections follow. The hardware's root would take as long as all the rest together. */
INLINE void take_roots(vec *square)
{
    vec inverse[ABREAST];
    vec ratio[ABREAST];
    vec correction[ABREAST];
    EACH_ABREAST (v) {
        inverse[v] = (vec)(0x5fe6eb50c7b537a9 - ((bits)square[v] >> 1));
        ratio[v] = square[v] * inverse[v] * inverse[v];
    }
    sum_series(correction, root_series, HS_COUNT(root_series), ratio);
    EACH_ABREAST (v)
        inverse[v] *= correction[v];
    EACH_ABREAST (v) {
        const vec guess = square[v] * inverse[v];
        const vec miss = fused(-guess, inverse[v], splat(1));
        square[v] = fused(guess * miss, fused(miss, splat(0.375), splat(0.5)), guess);
    }
}

/* The radius times the sine and the cosine of 2 pi (sprng() - 1/4). The word's top bit picks the
 * half of the circle; within it, doubling an angle of at most pi/4 keeps the series short. */
INLINE void turn(vec *g1, vec *g2, const vec *radius, const bits *word)
{
    const uint64_t top_bit = (uint64_t)1 << 63;
    vec a[ABREAST];
    vec square[ABREAST];
    EACH_ABREAST (v) {
        const bits fraction = word[v] >> (64 - MANTISSA_BITS) | (bits)splat(1.5);
        a[v] = (vec)fraction - 1.75;
        square[v] = a[v] * a[v];
    }
    vec sine[ABREAST];
    vec cosine[ABREAST];
    sum_series(sine, sine_series, HS_COUNT(sine_series), square);
    sum_series(cosine, cosine_series, HS_COUNT(cosine_series), square);
    EACH_ABREAST (v) {
        const vec signed_radius = (vec)((bits)radius[v] ^ (word[v] & top_bit));
        sine[v] *= a[v];
        const vec scaled = signed_radius * sine[v];
        g1[v] = scaled * cosine[v];
        g2[v] = fused(-scaled, sine[v], signed_radius);
    }
}

static void advance(struct hs_streams *streams)
{
    if (streams->from_library) {
        streams->refill(streams);
        return;
    }
    UNROLLED
    for (unsigned n = 0; n < HS_BLOCK_WORDS; n++) {
        const bits *older = (const bits *)streams->words[(n - HS_LONG_LAG) % HS_BLOCK_WORDS];
        const bits *newer = (const bits *)streams->words[(n - HS_SHORT_LAG) % HS_BLOCK_WORDS];
        EACH_VECTOR (v)
            ((bits *)streams->words[n])[v] = older[v] * newer[v];
    }
}

#define EACH_GROUP(step, first)                                                                    \
    for (size_t step = 0; step < HS_BLOCK_STEPS; step++)                                           \
        for (int first = 0; first < VECTORS; first += ABREAST)

/* Three short passes over the block, with the radius waiting in w: in one long pass, the constants
 * would not fit in the registers, nor the chains in the processor's window. */
INLINE void draw(struct hs_streams *streams, struct hs_kick *out, bool as_kicks)
{
    advance(streams);
    EACH_GROUP (step, first)
        draw_square((vec *)out[step].w.lane + first, (bits *)streams->words[2 * step] + first);
    EACH_GROUP (step, first)
        take_roots((vec *)out[step].w.lane + first);
    EACH_GROUP (step, first) {
        vec g1[ABREAST];
        vec g2[ABREAST];
        turn(g1, g2, (vec *)out[step].w.lane + first, (bits *)streams->words[2 * step + 1] + first);
        EACH_ABREAST (v) {
            put(&out[step].w, first + v, g1[v]);
            put(&out[step].z, first + v,
                as_kicks ? fused(g2[v], splat(1 / sqrt(3)), g1[v]) : g2[v]);
        }
    }
}

static void draw_normals(struct hs_streams *streams, struct hs_kick *pairs)
{
    draw(streams, pairs, false);
}

static void draw_kicks(struct hs_streams *streams, enum hs_normals normals, struct hs_kick *kicks)
{
    if (normals == HS_DOUBLE_NORMALS) {
        draw(streams, kicks, true);
        return;
    }
    if (streams->next_word == 0)
        advance(streams);
    make_single_kicks((const bits *)streams->words[streams->next_word], kicks);
    streams->next_word = (streams->next_word + SINGLE_BLOCK_WORDS) % HS_BLOCK_WORDS;
}

#endif
