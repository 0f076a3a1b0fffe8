/* Every refusal and warning about what a config means. */
#include "campaigns.h"

static void unknown_keys_get_a_suggestion(void **state)
{
    (void)state;
    assert_refused(TEXT(SMALLEST "pahts = 1;"), ".cfg:3: unknown key pahts; did you mean paths?");
    assert_refused(WITH("Paths=1"), "did you mean paths?");
    assert_refused(WITH("sweep.omegac=1"), "did you mean omega_c?");
    assert_refused(WITH("sweep.t_end=1"), "did you mean model.t_end?");
    assert_refused(WITH("sweep.mass=[1, 2]"), "put the values in sweep.parameters.p");
    assert_refused(WITH("chosen=seed"), "it must be one of paths, reference");
    assert_refused(WITH("refine=4"), "did you mean reference.refine?");
    assert_refused(WITH("model.x0.varience=1"), "did you mean variance?");
    assert_refused(WITH("sweep.parameters.a.form=1"), "did you mean from?");
    assert_refused(WITH("model.parameters.k=1", "sweep.k=2"), "sweep.parameters.k?");
    assert_refused(WITH("reference.zzzzzz=1"), "the keys here are refine, step");
}

static void required_keys_are_named(void **state)
{
    (void)state;
    assert_refused(TEXT(""), "model.potential is missing");
    assert_refused(TEXT("\nmodel = { potential = \"x\"; };"), ".cfg:2: model.t_end is missing");
    assert_refused(TEXT(MODEL), "sweep.dt is missing");
    assert_refused(WITH("sweep={dt=0.1}"), "sweep.d is missing");
    assert_refused(WITH("moments.refine=10"), "moments.times is missing");
    assert_refused(WITH("sweep.d={from=1;to=2}"), "sweep.d.count is missing");
}

static void values_are_held_to_their_keys(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"model=1", "model is 1; it must be a group"},
        {"sweep.parameters=[1]", "it must be a group"},
        {"model={potential=4;t_end=1}", "model.potential is 4; it must be text"},
        {"model.t_end=0", "it must be a number above 0"},
        {"model.t_end=[1, 2]", "model.t_end is a list of 2;"},
        {"model.x0=boltzmann", "\"equilibrium\""},
        {"model.x0.variance=-1", "0 or more"},
        {"model.parameters.a=[1, 2]", "to sweep it, write sweep.parameters.a"},
        {"sweep.dt=0", "sweep.dt is 0; it must be a number above 0"},
        {"sweep.dt=[1, 10.5]", "sweep.dt holds 10.5; it may be at most model.t_end (10)"},
        {"sweep.dt=1e300", "it may be at most model.t_end"},
        {"sweep.d=[]", "sweep.d has 0 values"},
        {"sweep.d=white", "sweep.d is \"white\""},
        {"sweep.omega_c=0", "above 0, or \"white\""},
        {"sweep.omega_c={from=1;to=white;count=3}", "must end on numbers"},
        {"sweep.exposure=1.5", "from 0 to 1"},
        {"sweep.sensor_noise=-1", "0 or more"},
        {"sweep.seed=1.5", "whole number"},
        {"sweep.seed=2147483648", "2^31 - 1"},
        {"sweep.seed={from=2147483647;count=2}", "reaches 2147483648"},
        {"sweep.seed={from=1;to=2;count=3}", "reaches 1.5"},
        {"sweep.d={from=0;to=1;count=3;spacing=log}", "cannot reach or cross 0"},
        {"sweep.d={from=1;to=2;count=3;spacing=lgo}", "did you mean \"log\"?"},
        {"sweep.d={from=1;to=2;count=1}", "both its ends"},
        {"paths=0", "from 1 to"},
        {"reference.refine=3", "reference.refine is 3; it must be an even number"},
        {"reference={refine=2;step=0.001}", "both refine and step"},
        {"reference.step=0.002", "an even multiple of reference.step (0.002), such as 0.012"},
        {"reference.step=0.01", "such as 0.02"},
        {"integrator=taylor", "did you mean \"taylor2\"?"},
        {"generator=lfg", "nearly the same numbers"},
        {"rules=simpson", "one of ito, stratonovich,"},
        {"rules=[]", "at least one"},
        {"record.points=1", "from 2 to"},
        {"moments={times=1;refine=5}", "an even number"},
        {"slurm={time=60}", "such as \"12:00:00\""},
        {"slurm.time=soon", "slurm.time is \"soon\"; it must be a time limit"},
        {"integrator=\"heun\\neuler\"", "integrator is \"heun...\";"},
        {"slurm.nodes=0", "from 1 to"},
    };
    for (size_t i = 0; i < HS_COUNT(cases); i++)
        assert_refused(WITH(cases[i][0]), cases[i][1]);
}

static void repeats_are_refused(void **state)
{
    (void)state;
    assert_refused(WITH("sweep.seed=[1, 2, 1]"), "sweep.seed holds 1 twice");
    assert_refused(WITH("sweep.d=[0, -0.0]"), "sweep.d holds 0 twice");
    assert_refused(WITH("sweep.d={from=1;to=1;count=2}"), "sweep.d holds 1 twice");
    assert_refused(WITH("sweep.omega_c=[white, white]"), "holds \"white\" twice");
    assert_refused(WITH("sweep.parameters.a=[1, 1]"), "sweep.parameters.a holds 1 twice");
    assert_refused(WITH("moments.times=[1, 1]"), "twice");
    assert_refused(WITH("coarse=sampled,integrated,sampled"), "coarse holds \"sampled\" twice");
}

static void a_parameter_needs_a_free_name(void **state)
{
    (void)state;
    assert_refused(WITH("model.parameters.t=1"), "has a meaning in formulas");
    assert_refused(WITH("sweep.parameters.exp=1"), "has a meaning in formulas");
    static const char *const taken[] = {"d", "seed", "heat", "task", "done", "trace_time"};
    for (size_t i = 0; i < HS_COUNT(taken); i++) {
        char set[64];
        snprintf(set, sizeof set, "sweep.parameters.%s=1", taken[i]);
        assert_refused(WITH(set), "has a meaning in the result file");
    }
    assert_refused(WITH("model.parameters.true=1"), "has a meaning in config files");
    assert_refused(WITH("model.parameters.a-b=1"), "letters, digits and _");
    assert_refused(WITH("model.parameters.a_name_that_is_longer_than_allowed=1"), "at most 31");
}

static void limits_hold(void **state)
{
    (void)state;
    assert_refused(WITH("sweep.d={from=1;to=2;count=100001}"), "from 1 to 100000");
    assert_refused(WITH("sweep.seed={from=1;count=1000001}"), "from 1 to 1000000");
    assert_refused(WITH("sweep.seed={from=1;count=1e6}", "sweep.d={from=1;to=2;count=11}"),
                   "sweep has 11000000 tasks");
    assert_refused(WITH("sweep.seed={from=1;count=1e6}", "paths=2001"), "at most 2e+09");
    assert_refused(WITH("paths=268435457"), "2^28");
    assert_refused(WITH("generator=cmrg", "paths=16385"), "at most 16384");
    assert_refused(WITH("sweep.dt=1e-11"), "1e+14 fine steps");
    assert_refused(WITH("reference.step=1e-13"), "1e+14 fine steps");
    assert_refused(WITH("moments.times=1e12"), "moments study would take 1e+14 steps");
    assert_refused(WITH("moments.times={from=1;to=2;count=257}"), "at most 256");
    assert_refused(WITH("record={paths=64;points=1025}"), "at most 65536");
    assert_refused(WITH("sweep.parameters={a={from=1;to=2;count=400};b={from=1;to=2;count=400}}"),
                   "160000 combinations");
    assert_refused(WITH("model.parameters={a=1;b=1;c=1;e=1;f=1;g=1;h=1;i=1;j=1}",
                        "sweep.parameters={k=1;l=1;m=1;n=1;o=1;p=1;q=1;r=1}"),
                   "at most 16 parameters");
    hs_campaign_free(load(WITH("sweep.seed={from=1;count=1e6}", "sweep.d={from=1;to=2;count=10}",
                               "paths=200", "sweep.dt=1e-10")));
}

static void the_formula_is_tried_at_every_combination(void **state)
{
    (void)state;
    const struct input typo = TEXT("model = { t_end = 1;\n potential = \"x^4 + )\"; };\n"
                                   "sweep = { dt = 0.01; d = 5; };");
    assert_refused(typo, ".cfg:2: model.potential: ");
    assert_refused(typo, "x^4 + )\n");
    assert_refused(WITH("model.potential=protocol(t, 0, 0, a, 1, b, 0)*x^2",
                        "sweep.parameters={a=[1, 3, 1.5];b=[4, 2]}"),
                   "model.potential with a = 3, b = 2: ");
    /* Neither an extreme nor one of the even spread. */
    assert_refused(
        WITH("model.potential=x^2/(a - 2)", "sweep.parameters.a={from=1;to=999;count=999}"),
        "model.potential with a = 2: ");
}

static void the_derivatives_must_fit_too(void **state)
{
    (void)state;
    char set[HS_MAX_FORMULA_LENGTH] = "model.potential=1";
    for (int i = 0; i < 200; i++)
        snprintf(set + strlen(set), sizeof set - strlen(set), "*sin(x*t + %d)^63", i);
    assert_refused(WITH(set), "model.potential: the formula and its derivatives take more than");
}

static void equilibrium_needs_a_potential_that_confines(void **state)
{
    (void)state;
    assert_refused(WITH("model.x0=equilibrium", "sweep.d=[1, 0]"), "sweep.d holds 0");
    assert_refused(WITH("model.x0=equilibrium", "model.potential=cos(x)"), "confine");
    assert_refused(
        WITH("model.x0=equilibrium", "model.potential=k*x^2", "sweep.parameters.k=[1, -1, 2]"),
        "with k = -1: ");
    /* Too many to try them all, and only the very last fails. */
    assert_refused(WITH("model.x0=equilibrium", "model.potential=k*x^2",
                        "sweep.parameters.k={from=1;to=0;count=1000}"),
                   "with k = 0: ");
}

static void doubtful_choices_get_one_warning(void **state)
{
    (void)state;
    assert_warns(WITH("model.potential=abs(x)"), "kink");
    assert_warns(WITH("model.potential=protocol(t/2, 0, 1, 0.1, 1, 0.10025, 4)*x^2"),
                 "lasts 0.0005, or only 5 fine steps");
    assert_warns(WITH("model.potential=protocol(t/2, 0, 1, 0.1, 1, 0.101, 4)*x^2"),
                 "shorter than dt");
    assert_warns(WITH("model.t_end=1", "sweep.dt=[0.1, 0.3]"), "ends at t = 0.9");
    assert_warns(WITH("model.potential=x^2 - log(x)"), "not finite at x = 0 and t = 0");
    assert_warns(WITH("model.potential=(x - 1e10)^2", "model.x0=1e10", "sweep.d=1e-14"),
                 "x starts at 1e+10, and the noise of a step moves it by only 1.4e-09");
    assert_warns(WITH("model.potential=sqrt(x - a)", "model.x0=2", "sweep.parameters.a=[1, 2]"),
                 "not finite at x = 2");
    assert_warns(WITH("model.potential=1e2*a*x^2", "model.parameters={a=0;e2=1;k=1}"),
                 "does not use the parameters e2, k");
    assert_warns(WITH("model.x0=equilibrium", "sweep.omega_c=5"), "not the stationary state");
    assert_warns(WITH("sweep.exposure=[0, 0.05, 1]"), "spans only 5 fine steps");
    assert_warns(WITH("sweep.sensor_noise=0.1", "coarse=integrated"), "only on the sampled run");
    assert_warns(WITH("sweep.omega_c=200"), "the integrated run will be inaccurate");
    assert_warns(WITH("sweep.omega_c=1e5"), "the fine reference will be unstable");
    assert_warns(WITH("sweep.omega_c=80", "moments.times=1"), "the moments study");
    assert_warns(WITH("reference.step=0.001", "sweep.dt={from=0.002;to=0.004;count=5}"),
                 "keeps 2 of its 5 points");
}

static void sound_choices_get_none(void **state)
{
    (void)state;
    assert_warns(WITH("sweep.omega_c=(white, 50)", "reference.refine=2", "moments.times=1"), NULL);
    assert_warns(WITH("sweep.omega_c=200", "coarse=sampled"), NULL);
    assert_warns(WITH("model.potential=x^2 - log(x)", "model.x0=1"), NULL);
    assert_warns(WITH("sweep.exposure=[0, 0.1]", "sweep.d=0"), NULL);
    assert_warns(WITH("model.potential=protocol(t, 0, 1, 1, 2)*x^2", "model.x0=equilibrium"), NULL);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(unknown_keys_get_a_suggestion),
        cmocka_unit_test(required_keys_are_named),
        cmocka_unit_test(values_are_held_to_their_keys),
        cmocka_unit_test(repeats_are_refused),
        cmocka_unit_test(a_parameter_needs_a_free_name),
        cmocka_unit_test(limits_hold),
        cmocka_unit_test(the_formula_is_tried_at_every_combination),
        cmocka_unit_test(the_derivatives_must_fit_too),
        cmocka_unit_test(equilibrium_needs_a_potential_that_confines),
        cmocka_unit_test(doubtful_choices_get_one_warning),
        cmocka_unit_test(sound_choices_get_none),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
