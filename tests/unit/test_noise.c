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

/* With no handles, nothing replaces these words: uniforms next to 0, to 1 and to 2^-k. */
static void set_edge_words(struct hs_streams *streams)
{
    streams->from_library = true;
    for (int n = 0; n < HS_BLOCK_WORDS; n++)
        for (int lane = 0; lane < HS_LANES; lane++) {
            const uint64_t edge = UINT64_MAX >> (2 * lane + n / 2 % 2);
            streams->words[n][lane] = (n & 4 ? ~edge : edge) + (n & 8 ? 1 : 0);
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

        set_edge_words(&source.streams);
        source.job.stages->draw_normals(&source.streams, source.pairs);
        assert_box_muller(&source);
    }
}

static void assert_single_box_muller(const struct source *source, size_t first_word)
{
    for (size_t n = 0; n < HS_BLOCK_STEPS; n++)
        for (int lane = 0; lane < HS_LANES; lane++) {
            const uint64_t word = source->streams.words[first_word + n / 2][lane];
            const double u = (float)(((double)(word >> 37) + 0.5) * 0x1p-27);
            const double radius = (word >> 36 & 1 ? -1 : 1) * sqrt(-2 * log(u));
            const double angle = M_PI * (((int32_t)word >> 16) + 0.5) * 0x1p-16;
            const double g1 = radius * (n % 2 ? cos(angle) : sin(angle));
            const double g2 = ((double)(word >> (n % 2 ? 12 : 32) & 15) - 7.5) / sqrt(21.25);
            const double tolerance = 0x1p-21 * fabs(radius);
            assert_close(source->pairs[n].w.lane[lane], g1, tolerance);
            assert_close(source->pairs[n].z.lane[lane], g1 + g2 / sqrt(3), 2 * tolerance + 0x1p-23);
        }
}

static void single_normals_have_their_precision_and_equal_bits(void **state)
{
    (void)state;
    static struct source source;
    static struct source portable;
    const struct hs_stream_name name = {HS_MLFG, 3, HS_FOR_PATH, 0, 0};
    for (enum hs_isa isa = HS_ISA_SCALAR; isa < HS_ISA_COUNT && hs_isa_stages(isa); isa++) {
        open_source(&source, isa, name);
        open_source(&portable, HS_ISA_SCALAR, name);
        for (size_t block = 0; block < 400; block++) {
            source.job.stages->draw_kicks(&source.streams, HS_SINGLE_NORMALS, source.pairs);
            portable.job.stages->draw_kicks(&portable.streams, HS_SINGLE_NORMALS, portable.pairs);
            assert_single_box_muller(&source, block % 4 * HS_BLOCK_STEPS / 2);
            assert_memory_equal(source.pairs, portable.pairs, sizeof source.pairs);
        }
        set_edge_words(&source.streams);
        source.job.stages->draw_kicks(&source.streams, HS_SINGLE_NORMALS, source.pairs);
        assert_single_box_muller(&source, 0);
    }
}

enum {
    RUN = 3 * HS_BLOCK_WORDS, /* g1 and g2 of one path, in turn, that are looked at together */
    LAGS = 72,                /* past both of MLFG's, even where one word makes four numbers */
    TAILS = 13,
    MOMENTS = 4,
};

/* Pairs of numbers that should be independent: along a path, or a path's and its neighbour's. */
enum {
    ACROSS_PATHS = LAGS,
    ACROSS_SEEDS,
    PAIRINGS,
};

struct sums {
    double count, beyond[TAILS], powers[MOMENTS + 1];
    double products[PAIRINGS], square_products[PAIRINGS], triples[2], square_triples[2];
};

static void draw_run(struct source *source, enum hs_normals normals, struct hs_row g[RUN])
{
    for (struct hs_row *pair = g; pair < g + RUN;) {
        source->job.stages->draw_kicks(&source->streams, normals, source->pairs);
        for (const struct hs_kick *kick = source->pairs; kick < source->pairs + HS_BLOCK_STEPS;
             kick++, pair += 2) {
            pair[0] = kick->w;
            HS_EACH_LANE (lane)
                pair[1].lane[lane] = (kick->z.lane[lane] - kick->w.lane[lane]) * sqrt(3);
        }
    }
}

static void add_values(struct sums *sums, const struct hs_row g[RUN], int stride)
{
    struct hs_row powers[MOMENTS + 1] = {{{0}}};
    for (const struct hs_row *row = g; row < g + RUN; row += stride) {
        HS_EACH_LANE (lane) {
            const double value = row->lane[lane];
            powers[1].lane[lane] += value;
            powers[2].lane[lane] += value * value;
            powers[3].lane[lane] += value * value * value;
            powers[4].lane[lane] += value * value * (value * value);
        }
        HS_EACH_LANE (lane) {
            const int bin = (int)(2 * fabs(row->lane[lane]));
            sums->beyond[bin < TAILS ? bin : TAILS - 1]++;
        }
    }
    for (int k = 1; k <= MOMENTS; k++)
        HS_EACH_LANE (lane)
            sums->powers[k] += powers[k].lane[lane];
}

/* Of a run's last four numbers in turn, since each is made differently. */
static void add_pairings(struct sums *sums, const struct hs_row *last,
                         const struct hs_row *other_seed)
{
    HS_EACH_LANE (lane) {
        const double a = last->lane[lane];
        for (int i = 0; i < PAIRINGS; i++) {
            const double b = i == ACROSS_PATHS   ? last->lane[(lane + 1) % HS_LANES]
                             : i == ACROSS_SEEDS ? other_seed->lane[lane]
                                                 : last[-1 - i].lane[lane];
            sums->products[i] += a * b;
            sums->square_products[i] += (a * a - 1) * (b * b - 1);
        }
        for (int i = 0; i < 2; i++) {
            const double b = last[-HS_SHORT_LAG * (1 + 3 * i)].lane[lane];
            const double c = last[-HS_LONG_LAG * (1 + 3 * i)].lane[lane];
            sums->triples[i] += a * b * c;
            sums->square_triples[i] += (a * a - 1) * (b * b - 1) * (c * c - 1);
        }
        sums->count++;
    }
}

static double worst_deviation(const struct sums *sums, double total)
{
    const double moments[] = {1, 0, 1, 0, 3, 0, 15, 0, 105};
    const double root = sqrt(sums->count);
    double worst = 0;
    for (int bin = 0; bin < TAILS; bin++) {
        const double above = bin + 1 < TAILS ? erfc((bin + 1) / sqrt(8)) : 0;
        const double expected = total * (erfc(bin / sqrt(8)) - above);
        worst = fmax(worst, fabs(sums->beyond[bin] - expected) / sqrt(expected + 1));
    }
    for (size_t k = 1; k <= MOMENTS; k++)
        worst = fmax(worst, fabs(sums->powers[k] / total - moments[k]) /
                                sqrt((moments[2 * k] - moments[k] * moments[k]) / total));
    for (int i = 0; i < PAIRINGS; i++)
        worst =
            fmax(worst, fmax(fabs(sums->products[i]), fabs(sums->square_products[i]) / 2) / root);
    for (int i = 0; i < 2; i++)
        worst = fmax(worst,
                     fmax(fabs(sums->triples[i]), fabs(sums->square_triples[i]) / sqrt(8)) / root);
    return isfinite(sums->powers[MOMENTS]) ? worst : INFINITY;
}

/* The bound is 4.5 standard errors, for some 170 checks. */
static void assert_normal_and_independent(enum hs_normals normals, double wanted)
{
    static struct source sources[2];
    static struct hs_row runs[2][RUN];
    const int stride = normals == HS_SINGLE_NORMALS ? 2 : 1; /* their g2 is not normal */
    struct sums sums = {0};
    double total = 0;
    for (int64_t round = 0; total < wanted; round++) {
        for (int64_t i = 0; i < 2; i++) {
            if (round % 1000 == 0)
                open_source(&sources[i], HS_ISA_AUTO,
                            (struct hs_stream_name){HS_MLFG, round / 500 + i, HS_FOR_PATH,
                                                    (size_t)round, 0});
            draw_run(&sources[i], normals, runs[i]);
            add_values(&sums, runs[i], stride);
            total += (double)(RUN * HS_LANES) / stride;
        }
        add_pairings(&sums, &runs[0][RUN - 1 - round % 4], &runs[1][RUN - 1 - round % 4]);
    }
    const double worst = worst_deviation(&sums, total);
    print_message("%.3g normals, %g beyond 6: the worst check is off by %.2f standard errors\n",
                  total, sums.beyond[TAILS - 1], worst);
    assert_true(worst < 4.5);
}

/* HEATSWEEP_NORMALS=1e10 makes a long test of the single ones. */
static void normals_have_the_right_tails_and_no_correlations(void **state)
{
    (void)state;
    const char *wanted = getenv("HEATSWEEP_NORMALS");
    assert_normal_and_independent(HS_DOUBLE_NORMALS, 3e7);
    assert_normal_and_independent(HS_SINGLE_NORMALS, wanted ? strtod(wanted, NULL) : 3e7);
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
        SEEDS = 32,
        PATHS = 256,
        PURPOSES = 8, /* four of the first coordinate, and four of the last */
        COUNT = SEEDS * PATHS * PURPOSES * HS_BLOCK_WORDS,
    };
    static struct source source;
    static const enum hs_purpose uses[] = {HS_FOR_PATH, HS_FOR_SENSOR, HS_FOR_BURN_IN,
                                           HS_FOR_FEEDBACK};
    static uint64_t words[COUNT];
    size_t count = 0;
    for (int seed = 0; seed < SEEDS; seed++)
        for (int purpose = 0; purpose < PURPOSES; purpose++)
            for (size_t path = 0; path < PATHS; path += HS_LANES) {
                open_source(&source, HS_ISA_AUTO,
                            (struct hs_stream_name){HS_MLFG, seed, uses[purpose % 4], path,
                                                    (size_t)purpose / 4 * 5});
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
        cmocka_unit_test(single_normals_have_their_precision_and_equal_bits),
        cmocka_unit_test(normals_have_the_right_tails_and_no_correlations),
        cmocka_unit_test(no_two_streams_share_a_number),
        cmocka_unit_test(streams_leave_no_memory_behind),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
