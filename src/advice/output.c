#include "advice/output.h"

#include "base/text.h"

static bool is_biased(const struct hs_question *question, const struct hs_rule_advice *advice)
{
    return advice->dt == 0 && advice->bias > question->tolerance;
}

/* A law's status, but for a rule that no dt brings under the tolerance. */
static const char *verdict(const struct hs_question *question, const struct hs_rule_advice *advice)
{
    if (advice->dt == 0)
        return is_biased(question, advice) ? "biased" : "unreachable";
    return hs_law_words[advice->law.status].name;
}

static const char *heat_name(const struct hs_question *question, int bath)
{
    return bath < 0 ? "total" : hs_coordinate_name(question->system.model, (size_t)bath);
}

static void put_setting(FILE *out, const struct hs_model *model, size_t c)
{
    const struct hs_coordinate *coordinate = &model->coordinates[c];
    const char *const names[] = {"friction", "mass", "kT", "applied force"};
    const char *const values[] = {coordinate->friction, coordinate->mass, coordinate->kT,
                                  coordinate->applied_force};
    bool is_first = true;
    for (size_t i = 0; i < HS_COUNT(names); i++) {
        if (!values[i])
            continue;
        if (is_first)
            fprintf(out, "  %s:", hs_coordinate_name(model, c));
        fprintf(out, "%s %s %s", is_first ? "" : ",", names[i], values[i]);
        is_first = false;
    }
    if (!is_first)
        fputc('\n', out);
}

static void put_heading(FILE *out, const struct hs_question *question,
                        const struct hs_advice *advice)
{
    const struct hs_system *system = &question->system;
    const struct hs_model *model = system->model;
    fputs("The largest dt that keeps the RMS error of ", out);
    if (hs_coordinate_count(model) == 1)
        fputs("the heat", out);
    else if (question->bath == HS_EVERY_HEAT)
        fputs("every bath's heat, and of the total,", out);
    else
        fprintf(out, "the %s heat", heat_name(question, question->bath));
    fprintf(out, " under %g at t = %g,\nfor H = %s, ", question->tolerance, system->t_end,
            model->potential);
    if (system->d > 0)
        fprintf(out, "d = %g, ", system->d);
    if (isinf(system->omega_c))
        fputs("white noise and ", out);
    else
        fprintf(out, "noise with omega_c = %g and ", system->omega_c);
    if (question->exposure > 0 || question->sensor_noise > 0)
        fprintf(out, "a sensor with exposure %g and noise %g", question->exposure,
                question->sensor_noise);
    else
        fputs("an ideal sensor", out);
    const char *relaxed = advice->has_boltzmann ? "equilibrium" : "the steady state";
    fprintf(out, ", from %s.\n", model->start.equilibrium ? relaxed : "the model's start");
    for (size_t c = 0; c < hs_coordinate_count(model); c++)
        put_setting(out, model, c);
}

static void put_remark(FILE *out, const struct hs_question *question,
                       const struct hs_rule_advice *advice)
{
    const struct hs_law *law = &advice->law;
    if (is_biased(question, advice))
        fprintf(out, "  its bias of %.3g stays at any dt", advice->bias);
    else if (advice->dt == 0)
        fprintf(out, "  no dt meets the tolerance%s%s", law->status == HS_LAW_APPLIES ? "" : "; ",
                law->status == HS_LAW_APPLIES ? "" : hs_law_words[law->status].meaning);
    else if (law->status == HS_LAW_DT_TOO_LARGE && law->dt_limit > advice->best_dt)
        fprintf(out, "  not small against the relaxation time %.2g; %.2g is safe",
                law->relaxation_time, law->dt_limit);
    else if (law->status == HS_LAW_UNKNOWN && advice->dt > 0)
        fputs("  the law leaves out too much of this error", out);
    else if (law->status != HS_LAW_APPLIES)
        fprintf(out, "  %s", hs_law_words[law->status].meaning);
}

static void put_step(FILE *out, double dt)
{
    if (dt > 0 && isfinite(dt))
        fprintf(out, " %10.3g", dt);
    else
        fprintf(out, " %10s", isnan(dt) ? "-" : dt == 0 ? "none" : "any");
}

static void put_row(FILE *out, const struct hs_question *question,
                    const struct hs_rule_advice *advice)
{
    const bool has_law = isfinite(advice->dt);
    fprintf(out, "%-17s", advice->rule->name);
    put_step(out, advice->dt);
    if (has_law)
        fprintf(out, " %6g", advice->law.order);
    else
        fprintf(out, " %6s", "-");
    if (question->sensor_noise > 0 && !has_law)
        fprintf(out, " %12s %10s", "-", "-");
    else if (question->sensor_noise > 0 && advice->best_dt > 0)
        fprintf(out, " %12.3g %10.3g", advice->least_error, advice->best_dt);
    else if (question->sensor_noise > 0)
        fprintf(out, " %12.3g %10s", advice->least_error, "fastest");
    put_remark(out, question, advice);
    fputc('\n', out);
}

static void put_rates(FILE *out, const struct hs_question *question, const struct hs_advice *advice)
{
    fprintf(out,
            "\nThe largest dt within the laws' range that keeps the bias of the mean heat rate "
            "under %g.\n\n%-17s %10s %10s\n",
            question->rate_tolerance, "rule", "dt", "bias");
    for (size_t r = 0; r < advice->rule_count; r++) {
        const struct hs_rule_advice *rule = &advice->rules[r];
        fprintf(out, "%-17s", rule->rule->name);
        put_step(out, rule->rate_dt);
        if (isnan(rule->rate_bias))
            fprintf(out, " %10s\n", "-");
        else
            fprintf(out, " %10.2g\n", rule->rate_bias + 0.0);
    }
}

static void put_table(FILE *out, const struct hs_question *question, const struct hs_advice *advice)
{
    put_heading(out, question, advice);
    fprintf(out, "\n%-17s %10s %6s", "rule", "dt", "order");
    if (question->sensor_noise > 0)
        fprintf(out, " %12s %10s", "least error", "at dt");
    fputc('\n', out);
    bool is_outside = false;
    bool wants_simulation = false;
    for (size_t r = 0; r < advice->rule_count; r++) {
        const struct hs_rule_advice *rule = &advice->rules[r];
        put_row(out, question, rule);
        is_outside |= rule->dt > 0 && rule->law.status > HS_LAW_EXACT;
        wants_simulation |= rule->law.wants_simulation;
    }
    if (is_outside)
        fputs("\nA dt with a remark lies outside the laws' range: check it with 'heatsweep run'.\n",
              out);
    if (wants_simulation && !question->prefers_simulation)
        fputs("With --simulate, the laws take their averages from a short simulation.\n", out);
    if (advice->has_curl || question->asks_for_rate)
        put_rates(out, question, advice);
    if (advice->simulated)
        fputs("\nThe laws' averages come from a short seeded simulation, good to a few per cent.\n",
              out);
}

static void put_csv(FILE *out, const struct hs_question *question, const struct hs_advice *advice)
{
    fputs("rule,dt,order,law,dt_limit,relaxation_time,bias,"
          "least_error,best_dt,rate_dt,rate_bias,heat,simulated\n",
          out);
    for (size_t r = 0; r < advice->rule_count; r++) {
        const struct hs_rule_advice *rule = &advice->rules[r];
        fprintf(out, "%s,%.15g,%g,%s,%.15g,%.15g,%.15g,%.15g,%.15g,%.15g,%.15g,", rule->rule->name,
                rule->dt, rule->law.order, verdict(question, rule), rule->law.dt_limit,
                rule->law.relaxation_time, rule->bias, rule->least_error, rule->best_dt,
                rule->rate_dt, rule->rate_bias);
        hs_put_csv_text(out, heat_name(question, rule->bath));
        fputs(rule->simulated ? ",true\n" : ",false\n", out);
    }
}

static void put_member(FILE *out, const char *name, double value)
{
    fprintf(out, ", \"%s\": ", name);
    hs_put_json_number(out, value);
}

static void put_json_rule(FILE *out, const struct hs_question *question,
                          const struct hs_rule_advice *advice)
{
    fprintf(out, "\n  {\"rule\": \"%s\"", advice->rule->name);
    put_member(out, "dt", advice->dt > 0 ? advice->dt : NAN);
    put_member(out, "order", advice->law.order);
    fprintf(out, ", \"law\": \"%s\"", verdict(question, advice));
    put_member(out, "dt_limit", advice->law.dt_limit);
    put_member(out, "relaxation_time", advice->law.relaxation_time);
    put_member(out, "bias", advice->bias);
    put_member(out, "least_error", advice->least_error);
    put_member(out, "best_dt", advice->best_dt > 0 ? advice->best_dt : NAN);
    put_member(out, "rate_dt", advice->rate_dt > 0 ? advice->rate_dt : NAN);
    put_member(out, "rate_bias", advice->rate_bias);
    fputs(", \"heat\": ", out);
    hs_put_json_string(out, heat_name(question, advice->bath));
    fprintf(out, ", \"simulated\": %s}", advice->simulated ? "true" : "false");
}

static void put_json(FILE *out, const struct hs_question *question, const struct hs_advice *advice)
{
    fputs("{\"potential\": ", out);
    hs_put_json_string(out, question->system.model->potential);
    put_member(out, "d", question->system.d);
    put_member(out, "t_end", question->system.t_end);
    put_member(out, "tolerance", question->tolerance);
    put_member(out, "rate_tolerance", question->rate_tolerance);
    if (isinf(question->system.omega_c))
        fputs(", \"omega_c\": \"white\"", out);
    else
        put_member(out, "omega_c", question->system.omega_c);
    put_member(out, "exposure", question->exposure);
    put_member(out, "sensor_noise", question->sensor_noise);
    fprintf(out, ", \"simulated\": %s, \"rules\": [", advice->simulated ? "true" : "false");
    for (size_t r = 0; r < advice->rule_count; r++) {
        if (r)
            fputc(',', out);
        put_json_rule(out, question, &advice->rules[r]);
    }
    fputs("]}\n", out);
}

void hs_put_advice(FILE *out, enum hs_format format, const struct hs_question *question,
                   const struct hs_advice *advice)
{
    if (format == HS_JSON)
        put_json(out, question, advice);
    else if (format == HS_CSV)
        put_csv(out, question, advice);
    else
        put_table(out, question, advice);
}
