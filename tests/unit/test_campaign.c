/* From a config to its tasks, and back to text. */
#include "campaigns.h"
#include "config/keys.h"
#include "config/source.h"

static const struct input everything = {
    .text =
        "model = { potential = \"a*x^4 + b*x^2 + c*x\"; parameters = { c = 3; b = 9; };\n"
        "  x0 = { mean = 0.1; variance = 0.01; }; t_end = 1; };\n"
        "sweep = { dt = { from = 1e-3; to = 1e-2; count = 3; spacing = \"log\"; };\n"
        "  d = [5, 1]; omega_c = (\"white\", 50); exposure = [0, 1]; sensor_noise = 0.25;\n"
        "  parameters = { b = [7, 8]; a = { from = 1; to = 2; count = 4; }; };\n"
        "  seed = [9, 4]; };\n"
        "paths = 8; reference = { step = 1e-5; }; integrator = \"heun\"; generator = \"cmrg\";\n"
        "rules = [\"gauss3\", \"ito\"]; coarse = \"sampled\"; record = { paths = 99; };\n"
        "moments = { times = [1, 0.1]; };\n"
        "slurm = { nodes = 2; time = \"1:00:00\"; modules = [\"gcc/12\", \"hdf5\"]; };\n"};

static void defaults_are_spelled_out(void **state)
{
    (void)state;
    assert_resolves(TEXT(SMALLEST),
                    "model = {\n  potential = \"x^4\";\n  x0 = 0;\n  t_end = 10;\n};\n"
                    "sweep = {\n  dt = 0.01;\n  d = 5;\n  omega_c = \"white\";\n  exposure = 0;\n"
                    "  sensor_noise = 0;\n  seed = 1;\n};\n"
                    "paths = 64;\nreference = {\n  refine = 100;\n};\n"
                    "integrator = \"taylor2\";\ngenerator = \"mlfg\";\n"
                    "rules = [\"ito\", \"stratonovich\", \"midpoint\", \"trapezoid\", "
                    "\"simpson_stieltjes\", \"simpson_like\", \"gauss2\", \"gauss3\"];\n"
                    "coarse = [\"sampled\", \"integrated\"];\n");
}

static void outputs_and_slurm_are_read(void **state)
{
    (void)state;
    struct hs_campaign *campaign = load(everything);
    const struct hs_outputs *outputs = &campaign->outputs;
    assert_string_equal(hs_rules[outputs->rules[0]].name, "gauss3");
    assert_true(outputs->record_paths == 8 && outputs->record_points == 201);
    assert_true(outputs->probe_count == 2 && outputs->probe_times[0] == 0.1);
    assert_int_equal(outputs->moment_refine, 10000);
    assert_true(campaign->slurm.nodes == 2 && !campaign->slurm.ranks && !campaign->slurm.account);
    assert_string_equal(campaign->slurm.time, "1:00:00");
    assert_string_equal(campaign->slurm.modules[1], "hdf5");
    hs_campaign_free(campaign);

    campaign = load((struct input){{"record.paths=0", "moments.times=[]"}, everything.text});
    assert_true(campaign->outputs.record_points == 0 && campaign->outputs.probe_count == 0);
    hs_campaign_free(campaign);
}

static void tasks_are_counted_with_dt_slowest_and_seed_fastest(void **state)
{
    (void)state;
    struct hs_campaign *campaign = load(everything);
    assert_int_equal(hs_campaign_task_count(campaign), 3 * 2 * 2 * 2 * 4 * 2 * 2);
    assert_int_equal(hs_campaign_task(campaign, 1).seed, 4);

    const struct hs_task task = hs_campaign_task(campaign, 1 * 128 + 64 + 0 + 16 + 3 * 4 + 0 + 1);
    assert_true(task.dt == 0.00316 && task.refine == 316 && task.intervals == 316);
    assert_true(task.fine_step == 1e-5 && task.d == 1 && isinf(task.omega_c));
    assert_true(task.exposure == 1 && task.sensor_noise == 0.25 && task.seed == 4);
    assert_true(task.parameters[0] == 2 && task.parameters[1] == 7 && task.parameters[2] == 3);
    hs_campaign_free(campaign);
}

static void points_of_ranges_equal_typed_numbers(void **state)
{
    (void)state;
    assert_resolves(WITH("sweep.dt={from=1e-5;to=0.1;count=5;spacing=log}"),
                    "dt = (1e-05, 0.0001, 0.001, 0.01, 0.1);");
    assert_resolves(WITH("sweep.d={from=10;to=1;count=3;spacing=log}"), "(10, 3.16227766017, 1);");
    assert_resolves(WITH("sweep.parameters.a={from=-0.1;to=0.4;count=6}"),
                    "a = (-0.1, 0, 0.1, 0.2, 0.3, 0.4);");
    assert_resolves(WITH("sweep.dt={from=0.0029;to=0.0091;count=3}", "reference.step=3e-4"),
                    "dt = (0.003, 0.006, 0.009);");
    assert_resolves(WITH("sweep.seed={from=3;to=5}"), "seed = { from = 3; count = 3; };");
    assert_resolves(WITH("sweep.seed={from=10;to=30;count=3}"), "seed = (10, 20, 30);");
}

static void rounding_is_forgiven(void **state)
{
    (void)state;
    struct hs_campaign *campaign =
        load(WITH("model.t_end=0.3", "sweep.dt=[0.1, 0.30000000000000004]", "reference.step=0.01"));
    assert_int_equal(hs_campaign_task(campaign, 0).intervals, 3);
    assert_int_equal(hs_campaign_task(campaign, 1).intervals, 1);
    assert_int_equal(hs_campaign_task(campaign, 1).refine, 30);
    hs_campaign_free(campaign);
}

/* Returns the length of the resolved text. */
static size_t assert_round_trip(struct input input)
{
    struct hs_error error;
    struct hs_campaign *first = load(input);
    char *text = hs_campaign_text(first, &error);
    assert_null(strstr(text, "slurm"));
    struct hs_campaign *second = hs_campaign_parse(text, "resolved", &error);
    assert_non_null(second);
    assert_true(hs_campaign_same(first, second, error.message, sizeof error.message));
    assert_int_equal(hs_campaign_task_count(first), hs_campaign_task_count(second));
    for (size_t i = 0; i < hs_campaign_task_count(first); i += 1 + i / 500) {
        const struct hs_task tasks[] = {hs_campaign_task(first, i), hs_campaign_task(second, i)};
        assert_memory_equal(&tasks[0], &tasks[1], sizeof *tasks);
    }
    const size_t length = strlen(text);
    free(text);
    hs_campaign_free(first);
    hs_campaign_free(second);
    return length;
}

static void the_resolved_text_gives_the_same_bits(void **state)
{
    (void)state;
    assert_round_trip(everything);
    assert_round_trip(WITH("model.potential=\"x^4\\n\\t+ x\"", "model.x0=equilibrium"));
    assert_round_trip(WITH("sweep.d={from=1e-100;to=3;count=1e5;spacing=log}"));
    assert_in_range(assert_round_trip(WITH("sweep.seed={from=7;count=1e6}")), 1, 1000);
}

static void assert_differs(const char *set, const char *difference, bool is_same_model)
{
    char text[512];
    struct hs_campaign *stored = load(everything);
    struct hs_campaign *now = load((struct input){{set}, everything.text});
    assert_int_equal(hs_campaign_same(stored, now, text, sizeof text), difference == NULL);
    assert_contains(text, difference ? difference : "");
    assert_int_equal(hs_campaign_same_model(stored, now, text, sizeof text), is_same_model);
    hs_campaign_free(stored);
    hs_campaign_free(now);
}

static void differences_are_named(void **state)
{
    (void)state;
    assert_differs("slurm.nodes=9", NULL, true);
    assert_differs("model.potential=a*x^4+b*x^2+c*x", NULL, true);
    assert_differs("model.parameters.c=3.0", NULL, true);
    assert_differs("paths=128", "paths is 8 in the file and 128 now; record.paths is 8", true);
    assert_differs("sweep.d=[1, 5]", "sweep.d is (5, 1) in the file and (1, 5) now", true);
    assert_differs("sweep.seed=[9, 5]", "sweep.seed", true);
    assert_differs("model.t_end=2", "model.t_end", true);
    assert_differs("model.parameters.c=4", "{ c = 3; } in the file and { c = 4; } now", true);
    assert_differs("reference.refine=4", "reference.refine is not set in the file and 4 now", true);
    assert_differs("rules=ito,gauss3", "rules", true);
    assert_differs("moments.times={from=1;to=2;count=99}", "... now", true);
    assert_differs("model.potential=a*x^6 + b*x^2 + c*x", "model.potential", false);
    assert_differs("model.parameters.k=1", "model.parameters", false);
    assert_differs("model.x0.variance=0.02", "model.x0", false);
    assert_differs("integrator=euler", "integrator", false);
    assert_differs("generator=mlfg", "generator", false);
}

static char *read_from_root(const char *name)
{
    char path[4096];
    snprintf(path, sizeof path, "%s/%s", SOURCE_FOLDER, name);
    struct hs_error error;
    size_t budget = HS_MAX_CONFIG_BYTES;
    char *text = hs_source_read(path, &budget, &error);
    assert_non_null(text);
    return text;
}

static void every_key_is_documented(void **state)
{
    (void)state;
    char *reference = read_from_root("configs/reference.cfg");
    char *manual = read_from_root("docs/campaigns.md");
    for (enum hs_key key = 0; key < HS_KEY_COUNT; key++) {
        char word[256];
        snprintf(word, sizeof word, "%s = ", hs_keys[key].name);
        assert_contains(reference, word);
        const bool is_bare = key >= HS_KEY_FROM; /* of any range, or any control */
        snprintf(word, sizeof word, "`%s`", is_bare ? hs_keys[key].name : hs_key_path(key).text);
        assert_contains(manual, word);
    }
    free(reference);
    free(manual);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(defaults_are_spelled_out),
        cmocka_unit_test(outputs_and_slurm_are_read),
        cmocka_unit_test(tasks_are_counted_with_dt_slowest_and_seed_fastest),
        cmocka_unit_test(points_of_ranges_equal_typed_numbers),
        cmocka_unit_test(rounding_is_forgiven),
        cmocka_unit_test(the_resolved_text_gives_the_same_bits),
        cmocka_unit_test(differences_are_named),
        cmocka_unit_test(every_key_is_documented),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
