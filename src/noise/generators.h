/* The SPRNG generators on offer. */
#ifndef HS_NOISE_GENERATORS_H
#define HS_NOISE_GENERATORS_H

enum hs_generator {
    HS_MLFG,
    HS_CMRG,
    HS_LCG64,
    HS_GENERATOR_COUNT,
};

static const char *const hs_generator_names[HS_GENERATOR_COUNT] = {"mlfg", "cmrg", "lcg64"};

enum {
    HS_MAX_SEED = 0x7fffffff, /* SPRNG ignores higher bits */
    HS_MAX_PATHS = 1 << 28,   /* the streams above are for the sensor and the moments study */
    /* CMRG and LCG64 search for a prime for each stream, which takes ever longer. */
    HS_MAX_CROSS_CHECK_PATHS = 1 << 14,
};

#endif
