/* What libconfig alone would misread or reject gives the right value, or a clear refusal. */
#include "campaigns.h"

#define D(value) TEXT(MODEL "sweep = { dt = 0.01;\n d = " value "; };\n")

static void numbers_mean_what_they_say(void **state)
{
    (void)state;
    assert_resolves(D("5"), "d = 5;");
    assert_resolves(D("3000000000"), "d = 3000000000;");
    assert_resolves(D("4294967297"), "d = 4294967297;");
    assert_resolves(D("4294967297L"), "d = 4294967297;");
    assert_resolves(D("010"), "d = 10;");
    assert_resolves(D("0x10"), "d = 16;");
    assert_resolves(D("+.5"), "d = 0.5;");
    assert_resolves(D("5."), "d = 5;");
    assert_resolves(D("1E+02"), "d = 100;");
    assert_resolves(D("-0"), "d = 0;");
    assert_resolves(D("0.30000000000000004"), "d = 0.30000000000000004;");
    assert_resolves(TEXT(SMALLEST "paths = 1e4;"), "paths = 10000;");
}

static void doubtful_numbers_are_refused(void **state)
{
    (void)state;
    assert_refused(D("1e999"), ".cfg:3: d is 1e999; a number's size");
    assert_refused(D("1e-999"), ".cfg:3: d is 1e-999; a number's size");
    assert_refused(D("."), ".cfg:3: d is ., which is no number");
    assert_refused(D("1e"), "no number");
    assert_refused(D("1/2"), "no number");
    assert_refused(D("1.2.3"), "no number");
    assert_refused(D("nan"), "no number");
    assert_refused(D("-inf"), "no number");
    assert_refused(D("true"), "no number");
    assert_refused(D("1 000"), "found 000 where a key should be");
    assert_refused(D("5 kT"), "kT has no = after it");
    assert_refused(D("\"5\""), "without quotes");
    assert_refused(TEXT(SMALLEST "paths = 2.7;"),
                   ".cfg:3: paths is 2.7; it must be a whole number");
    assert_refused(TEXT(SMALLEST "paths = 4294967297;"), "paths is 4294967297;");
    assert_refused(TEXT(SMALLEST "paths = 1e10;"), "paths is 10000000000;");
}

static void lists_may_be_mixed_and_end_in_a_comma(void **state)
{
    (void)state;
    assert_resolves(D("[1, 2.5]"), "d = (1, 2.5);");
    assert_resolves(D("(1, 2.5,)"), "d = (1, 2.5);");
    assert_resolves(D("[1,5]"), "d = (1, 5);");
    assert_resolves(D("[1,0.5,2,10]"), "d = (1, 0.5, 2, 10);");
    assert_refused(D("[1 2]"), "found 2 where a comma or ] should be");
    assert_refused(D("[1, 2)"), "found ) where a comma or ] should be");
    assert_refused(D("[1,, 2]"), "found , where a value should be");
    assert_refused(D("[[1, 2]]"), "sweep.d holds a list of 2;");
    assert_refused(TEXT(SMALLEST "rules = [\"ito\" \"gauss2\"];"), "a comma or ]");
}

static void decimal_commas_are_refused(void **state)
{
    (void)state;
    const struct input inputs[] = {D("0,5"),        D("[0,05]"),   D("[0,5, 1,5]"),
                                   D("[0,5; 1,5]"), D("[1, 2,5]"), D("1,000")};
    for (size_t i = 0; i < HS_COUNT(inputs); i++)
        assert_refused(inputs[i], ".cfg:3: d has a comma inside a number");
}

static void nothing_is_dropped_in_silence(void **state)
{
    (void)state;
    assert_refused(TEXT(SMALLEST "/* note\npaths = 8;"), ".cfg:3: this /* is never closed");
    assert_refused(TEXT(SMALLEST "\"\npaths = 8;"), ".cfg:3: this \" is never closed");
    assert_refused(TEXT(SMALLEST "integrator = \"heun;\ngenerator = \"mlfg\";"),
                   ".cfg:3: this \" is never closed");
    assert_refused(TEXT(SMALLEST "integrator = \"heun\\x00\";"), "\\x00");
    assert_refused(TEXT(SMALLEST "record = {\npaths = 1;"), ".cfg:3: this { is never closed");
    assert_refused(TEXT(SMALLEST "};\npaths = 1;"), ".cfg:3: found } where a key should be");
    assert_refused(TEXT(SMALLEST "paths ="), "the text ends where a value should follow");
    assert_refused(TEXT(SMALLEST "paths =\ncoarse = \"sampled\";"), ".cfg:3: paths has no value");
    assert_refused(TEXT(SMALLEST "paths = ;"), ".cfg:3: paths has no value");
    assert_refused(TEXT(SMALLEST "slurm = { time = 12:00:00; };"), "time holds a colon");
    assert_refused(TEXT(SMALLEST "paths = 1;\n\npaths = 2;"), ".cfg:5: paths is given twice");
    assert_refused(TEXT(SMALLEST "true = 1;"), ".cfg:3: true cannot be a key");
}

static void comments_and_strings_keep_the_line_numbers(void **state)
{
    (void)state;
    assert_resolves(TEXT(SMALLEST "paths : 8 # \"no newline /*"), "paths = 8;");
    assert_resolves(TEXT(SMALLEST "// a\npaths = /* \" */ 8// b"), "paths = 8;");
    assert_resolves(TEXT("model = { potential = \"x^4\n+ x\" \"^2\"; t_end = 1; };\n"
                         "sweep = { dt = 0.01; d = 5; };"),
                    "\"x^4 + x^2\"");
    assert_refused(TEXT("/* 1\n2 */ model = { potential = \"x\n^4\"; t_end = 1; };\n"
                        "sweep = { dt = [0.1,\n# 5\n-1]; d = 5; };"),
                   ".cfg:6: sweep.dt holds -1; it must be a number above 0");

    struct hs_campaign *campaign = load(TEXT(SMALLEST "slurm = { account = \"a#[1]/*\\\"\"; };"));
    assert_string_equal(campaign->slurm.account, "a#[1]/*\"");
    hs_campaign_free(campaign);
}

static void a_word_processors_marks_are_named(void **state)
{
    (void)state;
    assert_refused(TEXT(SMALLEST "integrator = “heun”;"), ".cfg:3: a typographic quote");
    assert_refused(D("1e−3"), ".cfg:3: a typographic dash");
    assert_refused(D("5µ"), "a stray character (byte 0xC2)");
    assert_refused(TEXT(SMALLEST "integrator = 'heun';"), "text needs \"double quotes\"");
    assert_refused(TEXT(SMALLEST "integrator = heun;"), "text needs \"double quotes\"");
    assert_refused(TEXT(SMALLEST "record.paths = 1;"), "a group is written");
    assert_resolves(TEXT(SMALLEST "paths\u00a0=\u00a08; # “µm” \xb5m"), "paths = 8;");
}

static void overrides_take_any_path_and_bare_words(void **state)
{
    (void)state;
    assert_resolves(WITH("model.potential=max(x, 0)^6"), "potential = \"max(x, 0)^6\";");
    assert_resolves(WITH("model.potential=\"x^6\""), "potential = \"x^6\";");
    assert_resolves(WITH(" integrator = heun "), "integrator = \"heun\";");
    assert_resolves(WITH("model.x0=equilibrium"), "x0 = \"equilibrium\";");
    assert_resolves(WITH("model.x0=1", "model.x0.variance=2"), "{ mean = 0; variance = 2; }");
    assert_resolves(WITH("sweep.omega_c=9", "sweep.omega_c=white"), "omega_c = \"white\";");
    assert_resolves(WITH("sweep.omega_c=[white,9]"), "omega_c = (\"white\", 9);");
    assert_resolves(WITH("rules=gauss2, ito"), "rules = [\"gauss2\", \"ito\"];");
    assert_resolves(WITH("rules=[gauss2,\"ito\"]"), "rules = [\"gauss2\", \"ito\"];");
    assert_resolves(WITH("sweep.d={from=1;to=2;count=2}", "sweep.d.count=3"), "d = (1, 1.5, 2);");
    assert_resolves(WITH("record.points=11"), "paths = 1;\n  points = 11;");
}

static void an_override_replaces_its_rival(void **state)
{
    (void)state;
    assert_resolves(WITH("reference.refine=4", "reference.step=0.001"), "{\n  step = 0.001;\n}");
    assert_resolves(WITH("reference.step=0.001", "reference.refine=4"), "{\n  refine = 4;\n}");
    assert_resolves(WITH("sweep.parameters.a=[1, 2]", "model.parameters.a=3"), "{ a = 3; }");
}

static void a_bad_override_is_named(void **state)
{
    (void)state;
    assert_refused(WITH("paths"), "--set paths: the value is missing");
    assert_refused(WITH("paths="), "--set paths=: the value is missing");
    assert_refused(WITH("sweep..d=1"), "--set sweep..d=1: \"\" cannot be a key");
    assert_refused(WITH("sweep.d=[1, -2]"), "--set sweep.d=[1, -2]: sweep.d holds -2;");
    assert_refused(WITH("sweep.d=1,2"), "a space after every comma");
    assert_refused(WITH("paths=1; integrator=heun"), "found integrator where the value's end");
    assert_refused(WITH("sweep.dt.count=3"), "--set sweep.dt.count=3: sweep.dt.from is missing");
    assert_refused(WITH("sweep.omega=1"), "--set sweep.omega=1: unknown key sweep.omega;");
    assert_refused(WITH("a.b.c.d.e.f.g.h.i=1"), "at most 8 deep");
    assert_refused(WITH("record={@include \"other.cfg\"}"), "@include works only in a file");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(numbers_mean_what_they_say),
        cmocka_unit_test(doubtful_numbers_are_refused),
        cmocka_unit_test(lists_may_be_mixed_and_end_in_a_comma),
        cmocka_unit_test(decimal_commas_are_refused),
        cmocka_unit_test(nothing_is_dropped_in_silence),
        cmocka_unit_test(comments_and_strings_keep_the_line_numbers),
        cmocka_unit_test(a_word_processors_marks_are_named),
        cmocka_unit_test(overrides_take_any_path_and_bare_words),
        cmocka_unit_test(an_override_replaces_its_rival),
        cmocka_unit_test(a_bad_override_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
