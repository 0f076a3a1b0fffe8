/* The streams against SPRNG itself, and the normals against libm and against their distribution. */
#include <limits.h>
#include <malloc.h>
#include <sprng.h>
#include <stdlib.h>

#include "check.h"
#include "kernel/job.h"

struct source {
    struct hs_streams streams;
    struct hs_kick pairs[HS_BLOCK_STEPS];
    struct hs_model model;
    struct hs_bundle bundle;
    struct hs_job job;
};

static void open_source(struct source *source, enum hs_isa isa, struct hs_stream_name name)
{
    static const struct hs_listener deaf = {0};
    static struct hs_error error;
    source->model.generator = name.generator;
    source->bundle.first_path = name.path;
    source->bundle.path_count = HS_LANES;
    source->bundle.tasks[0].seed = name.seed;
    source->job = (struct hs_job){.stages = hs_isa_stages(hs_isa_resolve(isa)),
                                  .model = &source->model,
                                  .mlfg_in_lanes = true,
                                  .bundle = &source->bundle,
                                  .listener = &deaf,
                                  .error = &error};
    assert_true(hs_job_open_streams(&source->job, &source->streams, name.purpose, name.coordinate));
}

static void assert_equals_sprng(struct source *source, int type, int first_stream, int seed)
{
    int *handles[HS_LANES];
    for (int lane = 0; lane < HS_LANES; lane++) {
        handles[lane] = init_sprng(type, first_stream + lane, INT_MAX, seed, SPRNG_DEFAULT);
        for (int n = 0; n < 1024; n++)
            sprng(handles[lane]);
    }
    for (int block = 0; block < 50; block++) {
        source->job.stages->advance(&source->streams);
        for (int n = 0; n < HS_BLOCK_WORDS; n++)
            for (int lane = 0; lane < HS_LANES; lane++)
                assert_true(ldexp((double)(source->streams.words[n][lane] >> 12), -52) ==
                            sprng(handles[lane]));
    }
    for (int lane = 0; lane < HS_LANES; lane++)
        free_sprng(handles[lane]);
    hs_streams_close(&source->streams);
}

static void mlfg_in_lanes_equals_sprng(void **state)
{
    (void)state;
    static struct source source;
    assert_true(hs_mlfg_is_as_expected());
    for (enum hs_isa isa = HS_ISA_SCALAR; isa < HS_ISA_COUNT; isa++) {
        if (!hs_isa_stages(isa))
            continue;
        open_source(&source, isa,
                    (struct hs_stream_name){HS_MLFG, HS_MAX_SEED, HS_FOR_PATH, 64, 0});
        assert_false(source.streams.from_library);
        assert_equals_sprng(&source, SPRNG_MLFG, 64, HS_MAX_SEED);
        open_source(&source, isa, (struct hs_stream_name){HS_MLFG, 0, HS_FOR_SENSOR, 5, 0});
        assert_equals_sprng(&source, SPRNG_MLFG, (1 << 28) + 5, 0);
    }
}

static void the_fallback_gives_the_same_normals(void **state)
{
    (void)state;
    static struct source lanes;
    static struct source library;
    const struct hs_stream_name name = {HS_MLFG, 7, HS_FOR_PATH, 0, 0};
    open_source(&lanes, HS_ISA_AUTO, name);
    open_source(&library, HS_ISA_AUTO, name);
    library.job.mlfg_in_lanes = false;
    assert_true(hs_job_open_streams(&library.job, &library.streams, HS_FOR_PATH, 0));
    assert_true(library.streams.from_library);
    lanes.job.stages->draw_kicks(&lanes.streams, HS_DOUBLE_NORMALS, lanes.pairs);
    library.job.stages->draw_kicks(&library.streams, HS_DOUBLE_NORMALS, library.pairs);
    assert_memory_equal(lanes.pairs, library.pairs, sizeof lanes.pairs);
    hs_streams_close(&library.streams);
}

static void assert_box_muller(const struct source *source)
{
    for (size_t n = 0; n < HS_BLOCK_STEPS; n++)
        for (int lane = 0; lane < HS_LANES; lane++) {
            const long double u = ((source->streams.words[2 * n][lane] >> 12) + 0.5L) * 0x1p-52L;
            const long double v = (source->streams.words[2 * n + 1][lane] >> 12) * 0x1p-52L;
            const long double radius = sqrtl(-2 * logl(u));
            const long double angle = 2 * M_PIl * (v - 0.25L);
            const double tolerance = 0x1p-50 * (double)radius;
            assert_close(source->pairs[n].w.lane[lane], (double)(radius * sinl(angle)), tolerance);
            assert_close(source->pairs[n].z.lane[lane], (double)(radius * cosl(angle)), tolerance);
        }
}

static void normals_have_double_precision(void **state)
{
    (void)state;
    static struct source source;
    for (enum hs_isa isa = HS_ISA_SCALAR; isa < HS_ISA_COUNT; isa++) {
        if (!hs_isa_stages(isa))
            continue;
        open_source(&source, isa, (struct hs_stream_name){HS_MLFG, 3, HS_FOR_PATH, 0, 0});
        for (int block = 0; block < 200; block++) {
            source.job.stages->draw_normals(&source.streams, source.pairs);
            assert_box_muller(&source);
        }

        /* With no handles, nothing replaces these words: uniforms next to 0, to 1 and to 2^-k. */
        source.streams.from_library = true;
        for (int n = 0; n < HS_BLOCK_WORDS; n++)
            for (int lane = 0; lane < HS_LANES; lane++) {
                const uint64_t edge = UINT64_MAX >> (2 * lane + n / 2 % 2);
                source.streams.words[n][lane] = (n & 4 ? ~edge : edge) + (n & 8 ? 1 : 0);
            }
        source.job.stages->draw_normals(&source.streams, source.pairs);
        assert_box_muller(&source);
    }
}

enum {
    LAGS = 20, /* past both of MLFG's */
    TAILS = 11,
};

struct sums {
    double count, beyond[TAILS], powers[5];
    double lagged[LAGS + 1], lagged_squares[LAGS + 1], across, triple;
};

static void add_block(struct sums *sums, const struct hs_kick *pairs)
{
    for (int lane = 0; lane < HS_LANES; lane++) {
        double g[HS_BLOCK_WORDS];
        for (size_t n = 0; n < HS_BLOCK_WORDS; n++)
            g[n] = n % 2 ? pairs[n / 2].z.lane[lane] : pairs[n / 2].w.lane[lane];
        for (size_t n = 0; n < HS_BLOCK_WORDS; n++) {
            sums->beyond[(int)fmin(2 * fabs(g[n]), TAILS - 1)]++;
            sums->powers[1] += g[n];
            sums->powers[2] += g[n] * g[n];
            sums->powers[3] += g[n] * g[n] * g[n];
            sums->powers[4] += g[n] * g[n] * g[n] * g[n];
        }
        const double last = g[HS_BLOCK_WORDS - 1];
        for (int lag = 1; lag <= LAGS; lag++) {
            const double other = g[HS_BLOCK_WORDS - 1 - lag];
            sums->lagged[lag] += last * other;
            sums->lagged_squares[lag] += (last * last - 1) * (other * other - 1);
        }
        sums->triple += last * g[HS_BLOCK_WORDS - 1 - 5] * g[HS_BLOCK_WORDS - 1 - 17];
        sums->across += g[0] * pairs[0].w.lane[(lane + 1) % HS_LANES];
        sums->count++;
    }
}

/* 3e7 normals. Each bound is 4.5 standard errors, for some sixty checks. */
static void normals_have_the_right_tails_and_no_correlations(void **state)
{
    (void)state;
    static struct source source;
    struct sums sums = {0};
    open_source(&source, HS_ISA_AUTO, (struct hs_stream_name){HS_MLFG, 1, HS_FOR_PATH, 0, 0});
    for (int block = 0; block < 30000; block++) {
        source.job.stages->draw_normals(&source.streams, source.pairs);
        add_block(&sums, source.pairs);
    }

    const double total = sums.count * HS_BLOCK_WORDS;
    for (int bin = 0; bin < TAILS; bin++) {
        const double above = bin + 1 < TAILS ? erfc((bin + 1) / sqrt(8)) : 0;
        const double expected = total * (erfc(bin / sqrt(8)) - above);
        assert_close(sums.beyond[bin], expected, 4.5 * sqrt(expected));
    }
    const double moments[] = {1, 0, 1, 0, 3, 0, 15, 0, 105};
    for (size_t k = 1; k <= 4; k++)
        assert_close(sums.powers[k] / total, moments[k],
                     4.5 * sqrt((moments[2 * k] - moments[k] * moments[k]) / total));
    const double bound = 4.5 * sqrt(sums.count);
    for (int lag = 1; lag <= LAGS; lag++) {
        assert_close(sums.lagged[lag], 0, bound);
        assert_close(sums.lagged_squares[lag], 0, 2 * bound);
    }
    assert_close(sums.triple, 0, bound);
    assert_close(sums.across, 0, bound);
}

static int by_size(const void *a, const void *b)
{
    return (*(const uint64_t *)a > *(const uint64_t *)b) -
           (*(const uint64_t *)a < *(const uint64_t *)b);
}

/* Without the discarded words, 43 % of these streams would begin with another's number. A block is
 * more than a state, so streams that differ in every word of it never meet in step. */
static void no_two_streams_share_a_number(void **state)
{
    (void)state;
    enum {
        SEEDS = 64,
        PATHS = 512,
        PURPOSES = 2,
        COUNT = SEEDS * PATHS * PURPOSES * HS_BLOCK_WORDS,
    };
    static struct source source;
    static uint64_t words[COUNT];
    size_t count = 0;
    for (int seed = 0; seed < SEEDS; seed++)
        for (int purpose = 0; purpose < PURPOSES; purpose++)
            for (size_t path = 0; path < PATHS; path += HS_LANES) {
                open_source(&source, HS_ISA_AUTO,
                            (struct hs_stream_name){HS_MLFG, seed, purpose, path, 0});
                source.job.stages->advance(&source.streams);
                memcpy(words + count, source.streams.words, sizeof source.streams.words);
                count += sizeof source.streams.words / sizeof *words;
            }
    qsort(words, COUNT, sizeof *words, by_size);
    for (size_t i = 1; i < COUNT; i++)
        assert_true(words[i] >> 12 != words[i - 1] >> 12);
}

static void streams_leave_no_memory_behind(void **state)
{
    (void)state;
    static struct source source;
    const struct hs_stream_name name = {HS_MLFG, 1, HS_FOR_PATH, 0, 0};
    open_source(&source, HS_ISA_AUTO, name);
    const size_t before = mallinfo2().uordblks;
    for (int row = 0; row < 100; row++)
        open_source(&source, HS_ISA_AUTO, name);
    assert_true(mallinfo2().uordblks < before + 100 * HS_LANES);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(mlfg_in_lanes_equals_sprng),
        cmocka_unit_test(the_fallback_gives_the_same_normals),
        cmocka_unit_test(normals_have_double_precision),
        cmocka_unit_test(normals_have_the_right_tails_and_no_correlations),
        cmocka_unit_test(no_two_streams_share_a_number),
        cmocka_unit_test(streams_leave_no_memory_behind),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
