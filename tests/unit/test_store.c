/* The result file, with made-up values that say where they belong. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

#include "check.h"
#include "store/claim.h"
#include "store/damage.h"
#include "store/layout.h"
#include "store/reuse.h"
#include "store/writer.h"

static char folder[] = "/tmp/heatsweep-store-XXXXXX";
static struct hs_error error;

#define assert_ok(call)                                                                            \
    do {                                                                                           \
        if (!(call))                                                                               \
            fail_msg("%s", error.message);                                                         \
    } while (0)

static struct hs_campaign *campaign_with(int seeds, int paths, const char *extra)
{
    char text[512];
    snprintf(text, sizeof text,
             "model = { potential = \"x^4\"; x0 = 0; t_end = 1; };"
             "sweep = { dt = (0.1, 0.01); d = 1; seed = { from = 1; count = %d; }; };"
             "paths = %d; reference = { refine = 2; }; %s",
             seeds, paths, extra);
    struct hs_campaign *campaign = hs_campaign_parse(text, "test", &error);
    assert_ok(campaign);
    return campaign;
}

static void claim(const struct hs_claim_request *request, size_t done)
{
    struct hs_claim held;
    assert_ok(hs_claim_file(&held, request, &error));
    assert_int_equal(held.found, done);
    hs_claim_release(&held);
}

static struct hs_claim_request request_for(const struct hs_campaign *campaign)
{
    return (struct hs_claim_request){"out.h5", campaign, .ranks = 1, .isa = "scalar"};
}

static double address(size_t task, enum hs_field field, size_t row, size_t path)
{
    return (double)(((task * HS_FIELD_COUNT + field) << 32) + (row << 12) + path);
}

static void add_block(struct hs_writer *writer, const struct hs_outputs *outputs,
                      struct hs_block block)
{
    block.values = malloc(hs_block_size(outputs, &block) * sizeof(double));
    for (enum hs_field field = 0; field < HS_FIELD_COUNT; field++) {
        double *value = hs_block_field(outputs, &block, field);
        for (size_t row = 0; row < hs_field_rows(outputs, field); row++)
            for (size_t i = 0; i < hs_block_width(outputs, &block, field); i++)
                *value++ = address(block.task, field, row, block.first_path + i);
    }
    assert_ok(hs_writer_add(writer, &block, &error));
    free(block.values);
}

/* Each path has its own values and its flag if its group of 32 is marked, and else neither. */
static void assert_holds(const struct hs_campaign *campaign, const bool *marked)
{
    struct hs_store *store = hs_store_open("out.h5", &error);
    assert_ok(store);
    const struct hs_outputs *outputs = &campaign->outputs;
    const size_t paths = campaign->paths;
    struct hs_block block = {.path_count = paths};
    block.values = malloc(hs_block_size(outputs, &block) * sizeof(double));
    uint8_t *done = malloc(paths);
    struct hs_path_count count;
    assert_ok(hs_store_check_paths(store, &count, &error));
    assert_int_equal(count.damaged, 0);
    for (; block.task < hs_campaign_task_count(campaign); block.task++) {
        assert_ok(
            hs_store_read_done(store, (struct hs_region){block.task, 1, 0, paths}, done, &error));
        const struct hs_region strip = {block.task, 1, 0, paths};
        for (enum hs_field field = 0; field < HS_FIELD_COUNT; field++)
            assert_ok(hs_store_read(store, field, HS_ALL_ROWS,
                                    hs_kept_region(outputs, field, strip),
                                    hs_block_field(outputs, &block, field), &error));
        for (size_t path = 0; path < paths; path++)
            assert_int_equal(done[path], marked[block.task * ((paths + 31) / 32) + path / 32]);
        const double *value = block.values;
        for (enum hs_field field = 0; field < HS_FIELD_COUNT; field++)
            for (size_t row = 0; row < hs_field_rows(outputs, field); row++)
                for (size_t i = 0; i < hs_block_width(outputs, &block, field); i++, value++)
                    assert_true(done[i] ? *value == address(block.task, field, row, i)
                                        : isnan(*value));
    }
    free(done);
    free(block.values);
    hs_store_close(store);
}

/* Writes the blocks in a scrambled order, leaving out every `gap`th. Returns the number of writes.
 */
static size_t round_trip(int seeds, int paths, const char *extra, size_t gap)
{
    struct hs_campaign *campaign = campaign_with(seeds, paths, extra);
    const struct hs_claim_request request = request_for(campaign);
    claim(&request, 0);
    struct hs_writer *writer = hs_writer_open("out.h5", campaign, false, &error);
    assert_ok(writer);
    const size_t groups = (campaign->paths + 31) / 32;
    const size_t count = hs_campaign_task_count(campaign) * groups;
    bool *marked = calloc(count, sizeof *marked);
    size_t done = 0;
    for (size_t i = 1; i <= count; i++) {
        const size_t index = i * 7919 % count;
        const size_t first = index % groups * 32;
        const size_t width = hs_fewer(32, campaign->paths - first);
        marked[index] = i % gap != 0;
        if (marked[index])
            add_block(writer, &campaign->outputs,
                      (struct hs_block){index / groups, first, width, NULL});
        done += marked[index] ? width : 0;
    }
    assert_ok(hs_writer_flush(writer, &error));
    const size_t writes = hs_writer_costs(writer).writes;
    assert_ok(hs_writer_close(writer, &error));

    assert_holds(campaign, marked);
    claim(&request, done);
    struct stat status;
    assert_int_equal(stat("out.h5", &status), 0);
    assert_close((double)status.st_size, hs_result_size(campaign), 32e3);
    assert_int_equal(unlink("out.h5"), 0);
    free(marked);
    hs_campaign_free(campaign);
    return writes;
}

static void blocks_land_in_their_places_in_any_order(void **state)
{
    (void)state;
    const char *all = "record = { paths = 40; points = 5; }; moments = { times = (0.2, 0.5); };";
    round_trip(3, 100, all, 5);
    round_trip(3, 100, all, SIZE_MAX);
    round_trip(9, 33, "rules = (\"gauss2\", \"ito\"); coarse = (\"integrated\");", 3);
    round_trip(2, 4000, "", 11);                                      /* several batches */
    round_trip(1, 70, "record = { paths = 32; points = 1000; };", 4); /* a block outgrows one */
    round_trip(10000, 1, "rules = (\"ito\");", 7); /* more rectangles than may wait for flags */
}

static void neighbouring_tasks_take_one_write_for_each_dataset(void **state)
{
    (void)state;
    assert_int_equal(round_trip(1000, 1, "", SIZE_MAX),
                     15 /* 13 fields, the checksums and the flags */);
}

static void what_was_not_flushed_is_not_done(void **state)
{
    (void)state;
    struct hs_campaign *campaign = campaign_with(1, 32, "");
    const struct hs_claim_request request = request_for(campaign);
    claim(&request, 0);
    struct hs_writer *writer = hs_writer_open("out.h5", campaign, false, &error);
    assert_ok(writer);
    add_block(writer, &campaign->outputs, (struct hs_block){1, 0, 32, NULL});
    assert_ok(hs_writer_flush(writer, &error));
    add_block(writer, &campaign->outputs, (struct hs_block){0, 0, 32, NULL});
    assert_ok(hs_writer_close(writer, &error));
    assert_holds(campaign, (bool[]){false, true});
    assert_int_equal(unlink("out.h5"), 0);
    hs_campaign_free(campaign);
}

static void a_full_list_of_runs_keeps_the_first_and_the_latest(void **state)
{
    (void)state;
    struct hs_campaign *campaign = campaign_with(1, 1, "");
    struct hs_claim_request request = request_for(campaign);
    for (; request.ranks <= 600; request.ranks++)
        claim(&request, 0);
    struct hs_store *store = hs_store_open("out.h5", &error);
    assert_ok(store);
    char *runs = hs_store_attribute(store, "runs", &error);
    assert_ok(runs);
    assert_contains(runs, " ranks=1 ");
    assert_contains(runs, "\n...\n2");
    assert_null(strstr(runs, " ranks=2 "));
    for (int ranks = 400; ranks <= 600; ranks++) {
        char word[32];
        snprintf(word, sizeof word, " ranks=%d ", ranks);
        assert_contains(runs, word);
    }
    free(runs);
    hs_store_close(store);
    assert_int_equal(unlink("out.h5"), 0);
    hs_campaign_free(campaign);
}

static bool stop_at_zero(void *countdown)
{
    return (*(int *)countdown)-- <= 0;
}

static size_t copy_block(const struct hs_claim *held, const struct hs_claim_request *request,
                         struct hs_block block)
{
    struct hs_reuse *reuse = hs_reuse_open(request, held->draft.text, &error);
    struct hs_writer *writer = hs_writer_open(held->draft.text, request->campaign, false, &error);
    struct hs_reusable found = {0};
    size_t count = 0;
    block.values = malloc(hs_block_size(&request->campaign->outputs, &block) * sizeof(double));
    assert_ok(reuse && writer && hs_reuse_block(reuse, &block, &found, &error) &&
              hs_writer_add_missing(writer, &block, found.sound, &count, &error) &&
              hs_writer_flush(writer, &error) && hs_writer_close(writer, &error));
    hs_reuse_close(reuse);
    free(block.values);
    return count;
}

static void a_stop_at_any_step_of_a_replacement_keeps_the_old_file(void **state)
{
    (void)state;
    struct hs_campaign *old = campaign_with(1, 32, "");
    struct hs_campaign *grown = campaign_with(1, 64, "");
    struct hs_claim_request request = request_for(old);
    claim(&request, 0);
    struct hs_writer *writer = hs_writer_open("out.h5", old, false, &error);
    assert_ok(writer);
    add_block(writer, &old->outputs, (struct hs_block){1, 0, 32, NULL});
    assert_ok(hs_writer_flush(writer, &error) && hs_writer_close(writer, &error));

    int countdown = 0;
    int stops = 0;
    request = (struct hs_claim_request){.path = "out.h5",
                                        .campaign = grown,
                                        .force = true,
                                        .reuse = &request.path,
                                        .reuse_count = 1,
                                        .ranks = 1,
                                        .isa = "scalar",
                                        .should_stop = stop_at_zero,
                                        .context = &countdown};
    struct hs_claim held;
    for (; !hs_claim_file(&held, &request, &error); countdown = ++stops) {
        assert_int_equal(error.status, HS_STOPPED);
        assert_holds(old, (bool[]){false, true});
        assert_true(access("out.h5.draft", F_OK) != 0 && access("out.h5.lock", F_OK) != 0);
    }
    assert_true(stops > 10);
    countdown = INT_MAX;
    assert_int_equal(copy_block(&held, &request, (struct hs_block){1, 0, 32, NULL}), 32);
    assert_holds(old, (bool[]){false, true});
    assert_ok(hs_claim_commit(&held, &request, 32, &error));
    hs_claim_release(&held);
    assert_holds(grown, (bool[]){false, false, true, false});
    assert_int_equal(unlink("out.h5"), 0);
    hs_campaign_free(old);
    hs_campaign_free(grown);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(blocks_land_in_their_places_in_any_order),
        cmocka_unit_test(neighbouring_tasks_take_one_write_for_each_dataset),
        cmocka_unit_test(what_was_not_flushed_is_not_done),
        cmocka_unit_test(a_full_list_of_runs_keeps_the_first_and_the_latest),
        cmocka_unit_test(a_stop_at_any_step_of_a_replacement_keeps_the_old_file),
    };
    if (!mkdtemp(folder) || chdir(folder) != 0)
        return EXIT_FAILURE;
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    /* This fails if anything was left behind. */
    return rmdir(folder) != 0 || failures != 0;
}
