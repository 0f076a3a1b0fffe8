/* heatsweep advise: the largest dt that each rule allows, from the error laws alone. */
#include <string.h>

#include "laws/advice.h"
#include "base/text.h"
#include "cli/commands.h"

bool hs_read_constant(const char *what, const char *text, double *value, struct hs_error *error);

struct parameters {
    char text[HS_MAX_PARAMETERS][HS_NAME_SIZE];
    const char *names[HS_MAX_PARAMETERS];
    double values[HS_MAX_PARAMETERS];
};

static bool read_parameters(const struct hs_arguments *arguments, struct parameters *parameters,
                            struct hs_formula *potential, struct hs_error *error)
{
    const char *given[HS_MAX_GIVEN];
    const size_t count = hs_argument_list(arguments, "param", given);
    if (count > HS_MAX_PARAMETERS)
        return HS_REFUSE(error, "--param is given %zu times, but the limit is %d", count,
                         HS_MAX_PARAMETERS);
    for (size_t i = 0; i < count; i++) {
        const size_t length = strcspn(given[i], "=");
        if (length == 0 || length >= HS_NAME_SIZE || !given[i][length])
            return HS_REFUSE(error, "--param is '%s', but must be NAME=NUMBER, as in k=2",
                             given[i]);
        char *name = parameters->text[i];
        snprintf(name, HS_NAME_SIZE, "%.*s", (int)length, given[i]);
        if (hs_is_reserved_name(name) || hs_find_name(name, parameters->names, i) >= 0)
            return HS_REFUSE(error, "--param names '%s', which is taken; choose another", name);
        if (!hs_read_constant("the value of --param", given[i] + length + 1, &parameters->values[i],
                              error))
            return false;
        parameters->names[i] = name;
    }
    potential->parameter_count = count;
    potential->names = parameters->names;
    potential->values = parameters->values;
    return true;
}

static bool require(const struct hs_arguments *arguments, const char *name, struct hs_error *error)
{
    return hs_argument(arguments, name) ||
           HS_REFUSE(error,
                     "--%s is missing; for example: heatsweep advise --potential 'x^6' --d 5 "
                     "--t-end 10 --tolerance 0.1",
                     name);
}

static bool read_positive(const struct hs_arguments *arguments, const char *name, double *value,
                          struct hs_error *error)
{
    if (!require(arguments, name, error) || !hs_argument_number(arguments, name, value, error))
        return false;
    return *value > 0 || HS_REFUSE(error, "--%s is %g, but must be above 0", name, *value);
}

/* A law's status, but for a rule whose bias alone is above the tolerance. */
static const char *verdict(const struct hs_advice *advice)
{
    return advice->dt == 0 ? "biased" : hs_law_words[advice->law.status].name;
}

static void put_table_row(const char *rule, const struct hs_advice *advice)
{
    const struct hs_law *law = &advice->law;
    printf("%-17s ", rule);
    if (isnan(advice->dt) || isinf(advice->dt))
        printf("%10s %6s  %s\n", isinf(advice->dt) ? "any" : "-", "-",
               hs_law_words[law->status].meaning);
    else if (advice->dt == 0)
        printf("%10s %6g  its bias of %.3g stays at any dt\n", "none", law->order,
               advice->error_at_small_dt);
    else if (law->status == HS_LAW_APPLIES)
        printf("%10.3g %6g\n", advice->dt, law->order);
    else if (law->status == HS_LAW_DT_TOO_LARGE)
        printf("%10.3g %6g  not small against the relaxation time %.2g; %.2g is safe\n", advice->dt,
               law->order, law->relaxation_time, law->dt_limit);
    else
        printf("%10.3g %6g  %s\n", advice->dt, law->order, hs_law_words[law->status].meaning);
}

static void put_table(const struct hs_question *question, const struct hs_advice *advice)
{
    printf("The largest dt that keeps the RMS error of the heat under %g at t = %g,\n"
           "for H = %s, d = %g, white noise and an ideal sensor, from equilibrium.\n\n"
           "%-17s %10s %6s\n",
           question->tolerance, question->t_end, question->potential.text, question->d, "rule",
           "dt", "order");
    bool outside = false;
    for (int r = 0; r < HS_DEFAULT_RULE_COUNT; r++) {
        put_table_row(hs_rules[r].name, &advice[r]);
        outside |= advice[r].dt > 0 && advice[r].law.status > HS_LAW_EXACT;
    }
    if (outside)
        puts("\nA dt with a remark lies outside the laws' range: check it with 'heatsweep run'.");
}

static void put_csv(const struct hs_advice *advice)
{
    puts("rule,dt,order,law,dt_limit,relaxation_time,bias");
    for (int r = 0; r < HS_DEFAULT_RULE_COUNT; r++)
        printf("%s,%.15g,%g,%s,%.15g,%.15g,%.15g\n", hs_rules[r].name, advice[r].dt,
               advice[r].law.order, verdict(&advice[r]), advice[r].law.dt_limit,
               advice[r].law.relaxation_time, advice[r].error_at_small_dt);
}

static void put_member(const char *name, double value)
{
    printf(", \"%s\": ", name);
    hs_put_json_number(stdout, value);
}

static void put_json(const struct hs_question *question, const struct hs_advice *advice)
{
    fputs("{\"potential\": ", stdout);
    hs_put_json_string(stdout, question->potential.text);
    put_member("d", question->d);
    put_member("t_end", question->t_end);
    put_member("tolerance", question->tolerance);
    fputs(", \"rules\": [", stdout);
    for (int r = 0; r < HS_DEFAULT_RULE_COUNT; r++) {
        printf("%s\n  {\"rule\": \"%s\"", r ? "," : "", hs_rules[r].name);
        put_member("dt", advice[r].dt > 0 ? advice[r].dt : NAN);
        put_member("order", advice[r].law.order);
        printf(", \"law\": \"%s\"", verdict(&advice[r]));
        put_member("dt_limit", advice[r].law.dt_limit);
        put_member("relaxation_time", advice[r].law.relaxation_time);
        put_member("bias", advice[r].error_at_small_dt);
        putchar('}');
    }
    puts("]}");
}

static bool run(const struct hs_arguments *arguments, struct hs_error *error)
{
    struct hs_question question = {.potential = {.text = hs_argument(arguments, "potential")}};
    struct parameters parameters = {0};
    struct hs_advice advice[HS_DEFAULT_RULE_COUNT];
    enum hs_format format = HS_TABLE;
    if (!require(arguments, "potential", error) ||
        !read_positive(arguments, "d", &question.d, error) ||
        !read_positive(arguments, "t-end", &question.t_end, error) ||
        !read_positive(arguments, "tolerance", &question.tolerance, error) ||
        !read_parameters(arguments, &parameters, &question.potential, error) ||
        !hs_argument_format(arguments, &format, error) || !hs_advise(&question, advice, error))
        return false;
    if (format == HS_JSON)
        put_json(&question, advice);
    else if (format == HS_CSV)
        put_csv(advice);
    else
        put_table(&question, advice);
    return true;
}

static const struct hs_option options[] = {
    {"potential", 0, "FORMULA", "H, in x, t and the parameters"},
    {"param", 0, "NAME=VALUE", "a parameter of the formula; repeatable"},
    {"d", 0, "D", "the diffusion coefficient, which is also kT"},
    {"t-end", 0, "T", "the length of one trajectory"},
    {"tolerance", 0, "TOL", "the RMS error allowed in its heat, in the units of H"},
    {"format", 0, "table|csv|json", "how to print it; a table by default"},
    {0},
};

const struct hs_command hs_advise_command = {
    .name = "advise",
    .summary = "give the largest dt at which each rule meets a tolerance, with no simulation",
    .options = options,
    .notes = "The answers come from the error laws for white noise, an ideal sensor and a start\n"
             "in equilibrium. An answer outside the laws' range is marked.",
    .run = run,
};
