/* The keys of a whole system: how they are read, written back, refused and warned of. */
#include "campaigns.h"
#include "config/model_file.h"
#include "config/model_text.h"

#define SYSTEM                                                                                     \
    "model = { coordinates = [\"x\", \"y\"]; potential = \"k/2*(x - c)^2 + y^2\";\n"               \
    "  parameters = { k = 1; g = 2; tau = 1; }; friction = { x = 1.9; y = \"2*g\"; };\n"           \
    "  mass = { x = 0; y = 3; }; kT = \"3*d\"; applied_force = { x = \"-y\"; };\n"                 \
    "  x0 = { x = 0.5; y = { variance = \"d/2\"; }; }; burn_in = 5; t_end = \"4*tau\";\n"          \
    "  feedback = { every = 0.025; noise = { y = 1; };\n"                                          \
    "    controls = { c = { start = 0; update = \"max(c, x)\"; }; }; };\n"                         \
    "  cycle = { strokes = { hot = \"tau\"; cold = 1; }; skip = 1; }; };\n"
#define SWEEP "sweep = { dt = 0.01; d = 1; parameters = { tau = [1, 2]; }; }; normals = \"single\";"

#define SYSTEM_WITH(...) ((struct input){{__VA_ARGS__}, SYSTEM SWEEP})

static const char resolved_system[] =
    "model = {\n  coordinates = [\"x\", \"y\"];\n  potential = \"k/2*(x - c)^2 + y^2\";\n"
    "  parameters = { g = 2; k = 1; tau = 1; };\n  friction = { x = 1.9; y = \"2*g\"; };\n"
    "  mass = { y = 3; };\n  kT = \"3*d\";\n  applied_force = { x = \"-y\"; };\n"
    "  x0 = { x = 0.5; y = { mean = 0; variance = \"d/2\"; }; };\n  burn_in = 5;\n  t_end = "
    "\"4*tau\";\n"
    "  feedback = { every = 0.025; noise = { y = 1; }; controls = { c = { update = \"max(c, x)\"; "
    "}; }; };\n"
    "  cycle = { strokes = { hot = \"tau\"; cold = 1; }; skip = 1; };\n};\n";

static void a_system_reads_back_as_it_was_written(void **state)
{
    (void)state;
    struct hs_error error;
    assert_resolves(SYSTEM_WITH("sweep={dt=0.01;d=1}"), resolved_system);
    struct hs_campaign *first = load(SYSTEM_WITH(NULL));
    char *text = hs_campaign_text(first, &error);
    struct hs_campaign *second = hs_campaign_parse(text, "resolved", &error);
    assert_true(hs_campaign_same(first, second, error.message, sizeof error.message));
    assert_int_equal(second->model.normals, HS_SINGLE_NORMALS);
    assert_true(second->outputs.bath_count == 2 && second->outputs.stroke_count == 2);
    assert_true(second->outputs.has_checks && second->outputs.has_kinetic_energy);
    assert_true(hs_campaign_t_end(second, 0) == 4 && hs_campaign_task(second, 1).intervals == 800);
    assert_int_equal(first->warning_count, 0);
    free(text);
    hs_campaign_free(first);
    hs_campaign_free(second);
}

static void defaults_leave_no_trace(void **state)
{
    (void)state;
    assert_resolves(
        WITH("model={potential=\"x^4\";t_end=10;coordinates=x;friction=1;mass={x=0};kT=d;"
             "applied_force=0;burn_in=0;x0={x=0}}",
             "normals=double"),
        "model = {\n  potential = \"x^4\";\n  x0 = 0;\n  t_end = 10;\n};\n");
    assert_resolves(WITH("normals=double"), "\"mlfg\";\nrules");
    assert_resolves(WITH("model.kT=4e-21*(1 + t)", "sweep={dt=0.01}"), "d = 4e-21;");
}

static void a_model_loads_by_itself(void **state)
{
    (void)state;
    struct hs_error error;
    struct hs_model_file *file = hs_model_file_parse(SYSTEM, "text", &error);
    assert_true(isnan(file->d) && isnan(file->exposure));
    char text[sizeof resolved_system + 1] = "";
    FILE *out = fmemopen(text, sizeof text, "w");
    hs_put_model(out, &file->model, file->parameters, file->t_end);
    fclose(out);
    assert_string_equal(text, resolved_system);
    hs_model_file_free(file);

    file = hs_model_file_parse(SYSTEM SWEEP, "text", &error);
    assert_true(file->d == 1 && file->parameters[0] == 2 && isnan(file->parameters[2]));
    hs_model_file_free(file);
    assert_null(hs_model_file_parse("model = { potential = \"x\"; mas = 1; };", "text", &error));
    assert_contains(error.message, "did you mean mass?");
}

static void an_override_changes_nothing_else(void **state)
{
    (void)state;
    assert_resolves(SYSTEM_WITH("model.kT.y=(1 + t)*d"),
                    "kT = { x = \"3*d\"; y = \"(1 + t)*d\"; };");
    assert_resolves(SYSTEM_WITH("model.x0={variance=2}", "model.x0.x=1"),
                    "x0 = { x = 1; y = { mean = 0; variance = 2; }; };");
    assert_resolves(SYSTEM_WITH("model.cycle.strokes.hot=tau/2"), "{ hot = \"tau/2\"; cold = 1; }");
    assert_resolves(SYSTEM_WITH("model.feedback.controls.c.update=-x"), "update = \"-x\";");
}

static void every_key_of_the_model_is_compared(void **state)
{
    (void)state;
    static const char *const changes[] = {"model.friction.x=2",
                                          "model.mass.y=4",
                                          "model.kT=d",
                                          "model.applied_force.y=x",
                                          "model.x0.y=0",
                                          "model.burn_in=4",
                                          "model.feedback.delay=0.05",
                                          "model.feedback.noise.x=1",
                                          "model.feedback.controls.c.start=1",
                                          "model.cycle.skip=0",
                                          "model.coordinates=y,x",
                                          "normals=double",
                                          "model.kT=3 * d"};
    struct hs_campaign *stored = load(SYSTEM_WITH(NULL));
    for (size_t i = 0; i < HS_COUNT(changes); i++) {
        char text[512];
        struct hs_campaign *now = load(SYSTEM_WITH(changes[i]));
        const bool is_same = i + 1 == HS_COUNT(changes);
        assert_int_equal(hs_campaign_same(stored, now, text, sizeof text), is_same);
        assert_int_equal(hs_campaign_same_model(stored, now, text, sizeof text), is_same);
        hs_campaign_free(now);
    }
    hs_campaign_free(stored);
}

static void a_bad_system_is_refused_by_name(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"model.mass.y=-1", "model.mass.y is -1; it must be a number, 0 or more"},
        {"model.mass.y=1.5 - tau",
         "--set model.mass.y=1.5 - tau: model.mass.y with tau = 2: it is -0.5"},
        {"model.mass.y=t", "cannot depend on t"},
        {"model.friction.x=0", "above 0 where there is no mass"},
        {"model.kT.y=x", "cannot depend on x"},
        {"model.kT.y=5 - t", "model.kT.y with tau = 2: it is -3 at t = 8"},
        {"model.kT=1 - 2*exp(-((t - 1.2345)/1e-7)^2)", "at t = 1.2345"},
        {"model.kT=step(t) - 0.5", "it is -0.5 at t = 0"},
        {"model.kT=sqrt(1 - t)", "undefined"},
        {"model.friction.z=1", "z is no coordinate: model.coordinates has x, y"},
        {"model.friction={mean=1}", "model.friction is a group"},
        {"model.x0.y.varience=1", "did you mean variance?"},
        {"model.x0.y=equilibrium", "all coordinates together"},
        {"model.coordinates=x,y,x", "the name x is used twice"},
        {"model.coordinates=x,k", "it is already a parameter"},
        {"model.coordinates=x,t", "has a meaning in formulas"},
        {"model.coordinates=x,a b", "\"a b\" is no name for a coordinate"},
        {"model.coordinates=a,b,e,f,h,i,j", "from 1 to 6"},
        {"model.feedback.controls.y.update=1", "it is already a coordinate"},
        {"model.feedback.controls.c={start=1}", "model.feedback.controls.c.update is missing"},
        {"model.feedback.controls.c=1", "it must be a group"},
        {"model.feedback={every=1}", "model.feedback.controls is missing"},
        {"model.feedback.every=1e-5", "less than the fine step of 0.0001"},
        {"model.cycle.strokes.cold=1e-5", "model.cycle.strokes.cold with tau = 1: it is 1e-05"},
        {"model.cycle.skip=2", "no whole cycle of 2 is left"},
        {"model.t_end=1 - tau", "model.t_end with tau = 1: it is 0"},
        {"model.x0=equilibrium",
         "model.x0 is \"equilibrium\" with tau = 1: there is no equilibrium under"},
        {"model.burn_in=1e10", "shorten model.t_end or burn_in"},
        {"model.burn_in=-tau", "model.burn_in with tau = 1: it is -1"},
        {"model.t_end=x", "cannot depend on x"},
        {"moments.times=1", "cannot go with several model.coordinates"},
        {"rules=extrapolated", "cannot go with model.feedback"},
        {"paths=4e7", "at most 2^25"},
        {"normals=float", "one of double, single"},
        {"sweep.parameters.bath_heat=1", "has a meaning in the result file"},
        {"sweep.parameters.stroke=1", "has a meaning in the result file"},
    };
    for (size_t i = 0; i < HS_COUNT(cases); i++)
        assert_refused(SYSTEM_WITH(cases[i][0]), cases[i][1]);
    assert_refused(WITH("model.coordinates=x,y", "model.x0=equilibrium"), "model.burn_in");
    assert_refused(WITH("model.coordinates=x,y", "model.potential=x^2 + y^2", "model.kT.y=1",
                        "model.x0=equilibrium"),
                   "unequal kT");
    assert_refused(WITH("model.mass=1", "moments.times=1"), "cannot go with model.mass");
    assert_warns(WITH("model.kT=1 + sin(3*t)"), NULL);
    assert_warns(WITH("model.kT=protocol(t, 0, 0.3, 0.7, 0.1, 3, 0)"), NULL);
}

static void newer_names_are_free_for_parameters(void **state)
{
    (void)state;
    static const char *const names[] = {
        "y",         "mass",           "kT",          "step",
        "mod",       "atan2",          "coordinate",  "stroke",
        "bath_heat", "kinetic_energy", "equilibrium", "reference_stiffness"};
    for (size_t i = 0; i < HS_COUNT(names); i++) {
        char potential[64];
        char axis[64];
        snprintf(potential, sizeof potential, "model.potential=%s*x^2", names[i]);
        snprintf(axis, sizeof axis, "sweep.parameters.%s=[1, 2]", names[i]);
        struct hs_campaign *campaign = load(WITH(potential, axis));
        assert_int_equal(campaign->outputs.has_checks, i + 1 < HS_COUNT(names));
        assert_int_equal(campaign->warning_count, !campaign->outputs.has_checks);
        hs_campaign_free(campaign);
    }
}

static void what_the_step_cannot_follow_is_foretold(void **state)
{
    (void)state;
    assert_warns(WITH("model.potential=(x - tanh((t - 0.5)/1e-6))^2/2"),
                 "near t = 0.5 that lasts 2.");
    assert_warns(WITH("model.potential=(x - protocol(t, 0, 0, 0.003, 0.75, 2, 2.25))^2/2"),
                 "lasts 0.003, which is shorter than dt = 0.01");
    assert_warns(WITH("model.kT=1 + step(t - 1) - step(t - 1.00025)"),
                 "model.kT jumps twice within 0.00025 after t = 1");
    assert_warns(WITH("model.applied_force=sin(w*t)", "sweep.parameters.w=[1, 1e4, 2e3]"),
                 "with w = 10000, model.applied_force");
    assert_warns(WITH("model.potential=x^2 + 9*exp(-(1e3*x - 700)^2)"), "wide near x = 0.");
    assert_warns(WITH("model.potential=19000/2*x^2"),
                 "is 1.9 and should be at most 0.5; set reference.refine = 2000");
    assert_warns(WITH("model.potential=19000/2*x^2", "reference.step=1e-4"),
                 "set reference.step = 5e-06");
    assert_warns(WITH("model.potential=1e-6/2*x^2", "model.friction=1e-11", "sweep.d=4e-21"),
                 "the fine reference will be unstable");
    assert_warns(WITH("model.mass=1e-4"),
                 "the fine reference will be inaccurate at dt = 0.01, where the mass");
    assert_warns(WITH("model.mass=1e-3"), "the integrated run will be unstable");
    assert_warns(WITH("model.potential=x^2 + step(x)"), "exerts no force");
    assert_warns(WITH("model.potential=(x - step(t - 10))^2", "sweep.dt=[0.01, 0.03]"),
                 "at dt = 0.03 a path ends at t = 9.99, before");
    assert_warns(SYSTEM_WITH("reference.refine=2", "model.feedback.delay=0.012"),
                 "not both multiples of the fine step");
    assert_warns(WITH("model.kT=1", "sweep.d=[1, 2]"), "does not use the parameter d");
    assert_warns(WITH("generator=lcg64", "sweep.seed=[4194305, 2, 1]"), "seeds 1 and 4194305");
    assert_warns(WITH("generator=cmrg", "sweep.seed=[1, 1073741825]"), "correlated");
}

static void sound_systems_get_no_warning(void **state)
{
    (void)state;
    assert_warns(WITH("model.potential=(x - tanh((t - 0.5)/0.1))^2/2"), NULL);
    assert_warns(WITH("model.potential=(x - step(t - 10) - step(t - 3.00001))^2"), NULL);
    assert_warns(WITH("model.potential=(x - abs(mod(t, 1) - 0.5))^2", "sweep.dt=0.03"), NULL);
    assert_warns(WITH("model.potential=19000/2*x^2", "reference.refine=2000"), NULL);
    assert_warns(WITH("model.potential=x^2/2 + 9*exp(-(1e3*x - 9e4)^2)"), NULL);
    assert_warns(WITH("model.mass=1e-3", "coarse=sampled"), NULL);
    assert_warns(WITH("model.x0=equilibrium", "sweep.omega_c=5", "model.burn_in=3"), NULL);
    assert_warns(WITH("generator=lcg64", "sweep.seed=[1, 2097153]"), NULL);
    assert_warns(WITH("sweep.seed=[1, 4194305]"), NULL);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_system_reads_back_as_it_was_written),
        cmocka_unit_test(defaults_leave_no_trace),
        cmocka_unit_test(a_model_loads_by_itself),
        cmocka_unit_test(an_override_changes_nothing_else),
        cmocka_unit_test(every_key_of_the_model_is_compared),
        cmocka_unit_test(a_bad_system_is_refused_by_name),
        cmocka_unit_test(newer_names_are_free_for_parameters),
        cmocka_unit_test(what_the_step_cannot_follow_is_foretold),
        cmocka_unit_test(sound_systems_get_no_warning),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
