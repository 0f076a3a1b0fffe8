/* How campaigns are cut into bundles and handed out. */
#include "campaigns.h"
#include "dispatch/queue.h"
#include "kernel/cost.h"

static struct hs_schedule fit(const struct hs_campaign *campaign, int ranks, double cost_limit)
{
    struct hs_error error;
    struct hs_schedule schedule;
    assert_true(hs_schedule_create(&schedule, campaign, &error));
    hs_schedule_fit(&schedule, ranks, cost_limit);
    return schedule;
}

/* Counts how often each row of paths comes up, and returns the number of batches. */
static size_t drain(const struct hs_schedule *schedule, int ranks, uint8_t *visits)
{
    static struct hs_bundle bundle;
    struct hs_queue queue = hs_queue_start(schedule, ranks, HS_USUAL_SECONDS_PER_COST);
    size_t batches = 0;
    for (struct hs_hand_out batch; hs_queue_take(&queue, &batch); batches++)
        for (size_t i = 0; i < batch.unit_count; i++) {
            hs_schedule_bundle(schedule, batch.first_unit + i, &bundle);
            for (size_t k = 0; k < bundle.task_count; k++) {
                assert_int_equal(bundle.tasks[k].seed, bundle.tasks[0].seed);
                visits[bundle.numbers[k] * hs_path_rows(schedule->campaign) +
                       bundle.first_path / HS_LANES]++;
            }
        }
    return batches;
}

static void each_unfinished_row_comes_once(void **state)
{
    (void)state;
    unsigned short seed[3] = {1, 1, 1};
    for (int trial = 0; trial < 60; trial++) {
        long sizes[4];
        for (size_t i = 0; i < HS_COUNT(sizes); i++)
            sizes[i] = nrand48(seed);
        char text[512];
        snprintf(text, sizeof text,
                 MODEL
                 "sweep = { dt = [0.02, 0.01, 0.04]; exposure = [0.0, 0.5]; "
                 "d = { from = 1; to = 2; count = %ld; }; seed = { from = 1; count = %ld; }; };"
                 "paths = %ld; reference = { %s; };",
                 2 + sizes[0] % 30, 1 + sizes[1] % 4, 1 + sizes[2] % 100,
                 trial % 2 ? "refine = 20" : "step = 0.0005");
        struct hs_campaign *campaign = load(TEXT(text));
        const int ranks = 1 + (int)(sizes[3] % 200);
        struct hs_schedule schedule = fit(campaign, ranks, INFINITY);
        struct hs_error error;
        if (trial % 3 && hs_finished_create(&schedule.finished, campaign, &error))
            for (size_t i = 0; i < schedule.finished.size; i++)
                schedule.finished.bits[i] = nrand48(seed) % 2 ? 0xff : (uint8_t)nrand48(seed);

        static uint8_t visits[4096];
        memset(visits, 0, sizeof visits);
        drain(&schedule, ranks, visits);
        const size_t rows = hs_path_rows(campaign);
        for (size_t i = 0; i < hs_campaign_task_count(campaign) * rows; i++)
            assert_int_equal(visits[i], !hs_is_finished(&schedule.finished, i / rows, i % rows));
        hs_schedule_free(&schedule);
        hs_campaign_free(campaign);
    }
}

static void the_costliest_come_first(void **state)
{
    (void)state;
    struct hs_campaign *campaign = load(WITH("sweep.dt=[0.01, 0.001, 0.1, 0.002]"));
    struct hs_schedule schedule = fit(campaign, 100, INFINITY);
    assert_true(hs_schedule_chunk_count(&schedule) > 1);
    for (size_t chunk = 1; chunk < hs_schedule_chunk_count(&schedule); chunk++)
        assert_true(hs_schedule_unit_cost(&schedule, chunk) <
                    hs_schedule_unit_cost(&schedule, chunk - 1));
    hs_schedule_free(&schedule);
    hs_campaign_free(campaign);
}

static size_t chunk_size(const struct hs_campaign *campaign, int ranks, double cost_limit)
{
    struct hs_schedule schedule = fit(campaign, ranks, cost_limit);
    hs_schedule_free(&schedule);
    return schedule.chunk_size;
}

static void bundles_neither_starve_ranks_nor_outlast_the_limit(void **state)
{
    (void)state;
    struct hs_campaign *campaign =
        load(WITH("sweep.d={ from = 1; to = 5; count = 16; }", "paths=512"));
    const double steps = 1e5;
    assert_int_equal(chunk_size(campaign, 1, INFINITY), 16);
    assert_int_equal(chunk_size(campaign, 2, INFINITY), 16);
    assert_true(chunk_size(campaign, 64, INFINITY) <= 4);
    assert_int_equal(chunk_size(campaign, 1000, INFINITY), 1);
    assert_int_equal(chunk_size(campaign, 1, (4.9 + HS_NOISE_COST) * steps), 4);
    assert_int_equal(chunk_size(campaign, 1, 0), 1);
    hs_campaign_free(campaign);
}

static void tiny_tasks_go_in_batches(void **state)
{
    (void)state;
    static uint8_t visits[100000];
    struct hs_campaign *campaign = load(WITH("sweep.seed={ from = 1; count = 100000; }", "paths=1",
                                             "model.t_end=0.1", "reference.refine=2"));
    struct hs_schedule schedule = fit(campaign, 4, INFINITY);
    assert_in_range(drain(&schedule, 4, visits), 8, 200);
    hs_schedule_free(&schedule);
    hs_campaign_free(campaign);
}

static void the_last_unfinished_row_has_its_cost(void **state)
{
    (void)state;
    struct hs_campaign *campaign = load(WITH("paths=32000"));
    struct hs_schedule schedule = fit(campaign, 1, INFINITY);
    const double whole = hs_schedule_cost(&schedule);
    struct hs_error error;
    assert_true(hs_finished_create(&schedule.finished, campaign, &error));
    for (size_t row = 0; row < 999; row++)
        schedule.finished.bits[row / 8] |= 1U << row % 8;
    assert_true(fabs(1000 * hs_schedule_cost(&schedule) / whole - 1) < 1e-12);
    hs_schedule_free(&schedule);
    hs_campaign_free(campaign);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_unfinished_row_comes_once),
        cmocka_unit_test(the_costliest_come_first),
        cmocka_unit_test(bundles_neither_starve_ranks_nor_outlast_the_limit),
        cmocka_unit_test(tiny_tasks_go_in_batches),
        cmocka_unit_test(the_last_unfinished_row_has_its_cost),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
