#include "campaign/text.h"

#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "config/model_text.h"

static void put_number(FILE *out, double value)
{
    fputs(isinf(value) ? "\"white\"" : hs_format_number(value).text, out);
}

/* 0 marks a key that is not in use. */
static void put_if_used(FILE *out, double value)
{
    if (value > 0)
        put_number(out, value);
}

/* In round brackets, the one form in which libconfig itself takes 1, 2.5 and "white" together. */
static void put_numbers(FILE *out, const double *values, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        fputs(i > 0 ? ", " : count > 1 ? "(" : "", out);
        put_number(out, values[i]);
    }
    fputs(count > 1 ? ")" : "", out);
}

static void put_seeds(FILE *out, const struct hs_axis *seeds)
{
    size_t run = 1;
    while (run < seeds->count && seeds->values[run] == seeds->values[0] + (double)run)
        run++;
    if (run == seeds->count && run > 1)
        fprintf(out, "{ from = %.0f; count = %zu; }", seeds->values[0], run);
    else
        put_numbers(out, seeds->values, seeds->count);
}

static void put_parameters(FILE *out, const struct hs_campaign *campaign, bool swept)
{
    size_t axis = HS_FIRST_PARAMETER_AXIS;
    size_t written = 0;
    for (size_t i = 0; i < campaign->model.parameter_count; i++) {
        const char *name = campaign->model.parameter_names[i];
        struct hs_axis values = {name, 1, (double[]){campaign->parameters[i]}};
        const bool has_axis =
            axis < campaign->axis_count && strcmp(campaign->axes[axis].name, name) == 0;
        if (has_axis)
            values = campaign->axes[axis++];
        if (has_axis == swept) {
            fprintf(out, "%s%s = ", written++ ? "" : "{ ", name);
            put_numbers(out, values.values, values.count);
            fputs("; ", out);
        }
    }
    fputs(written ? "}" : "", out);
}

static void put_choices(FILE *out, const struct hs_outputs *outputs, bool rules)
{
    for (size_t i = 0; i < (rules ? outputs->rule_count : outputs->coarse_count); i++) {
        fputs(i ? ", " : "[", out);
        hs_put_config_text(out, rules ? hs_rules[outputs->rules[i]].name
                                      : hs_coarse_names[outputs->coarse[i]]);
    }
    fputc(']', out);
}

static void put_chosen(FILE *out, const struct hs_campaign *campaign)
{
    const char *paths = campaign->chooses_paths ? "\"paths\"" : "";
    const char *reference = campaign->chooses_reference ? "\"reference\"" : "";
    if (*paths || *reference)
        fprintf(out, "[%s%s%s]", paths, *paths && *reference ? ", " : "", reference);
}

static void put_key(FILE *out, const struct hs_campaign *campaign, enum hs_key key)
{
    const struct hs_outputs *outputs = &campaign->outputs;
    const double numbers[HS_KEY_COUNT] = {
        [HS_KEY_PRECISION] = campaign->precision,
        [HS_KEY_PATHS] = campaign->is_open && campaign->chooses_paths ? 0 : (double)campaign->paths,
        [HS_KEY_REFINE] =
            campaign->is_open && campaign->chooses_reference ? 0 : (double)campaign->refine,
        [HS_KEY_STEP] = campaign->reference_step,
        [HS_KEY_RECORD_PATHS] = (double)outputs->record_paths,
        [HS_KEY_RECORD_POINTS] = (double)outputs->record_points,
        [HS_KEY_MOMENT_REFINE] = (double)outputs->moment_refine,
    };
    const char *const texts[HS_KEY_COUNT] = {
        [HS_KEY_INTEGRATOR] = hs_integrator_names[campaign->model.integrator],
        [HS_KEY_GENERATOR] = hs_generator_names[campaign->model.generator],
        [HS_KEY_NORMALS] =
            campaign->model.normals ? hs_normals_names[campaign->model.normals] : NULL,
    };
    if (texts[key])
        hs_put_config_text(out, texts[key]);
    else if (key >= HS_KEY_DT && key <= HS_KEY_SENSOR_NOISE)
        put_numbers(out, campaign->axes[key - HS_KEY_DT].values,
                    campaign->axes[key - HS_KEY_DT].count);
    else if (key == HS_KEY_PARAMETERS || key == HS_KEY_SWEPT_PARAMETERS)
        put_parameters(out, campaign, key == HS_KEY_SWEPT_PARAMETERS);
    else if (key == HS_KEY_RULES || key == HS_KEY_COARSE)
        put_choices(out, outputs, key == HS_KEY_RULES);
    else if (key == HS_KEY_T_END)
        hs_put_formula(out, campaign->t_end_formula);
    else if (key < HS_KEY_SWEEP)
        hs_put_model_value(out, &campaign->model, key);
    else if (key == HS_KEY_CHOSEN)
        put_chosen(out, campaign);
    else if (key == HS_KEY_SEED)
        put_seeds(out, &campaign->seeds);
    else if (key == HS_KEY_MOMENT_TIMES)
        put_numbers(out, outputs->probe_times, outputs->probe_count);
    else
        put_if_used(out, numbers[key]);
}

/* Closes a stream in memory, and gives its text if all of it was written. */
static char *finish(FILE *out, char **text, bool ok)
{
    ok = ok && !ferror(out);
    if (fclose(out) == 0 && ok)
        return *text;
    free(*text);
    return NULL;
}

char *hs_key_text(const struct hs_campaign *campaign, enum hs_key key)
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (!out)
        return NULL;
    put_key(out, campaign, key);
    return finish(out, &text, true);
}

static bool put_campaign(FILE *out, const struct hs_campaign *campaign)
{
    const char *open_group = "";
    for (enum hs_key key = 0; key < HS_KEY_SLURM; key++) {
        char *value = hs_key_text(campaign, key);
        if (!value)
            return false;
        const char *group = hs_keys[key].group;
        if (*value && strcmp(group, open_group) != 0) {
            fprintf(out, "%s%s%s", *open_group ? "};\n" : "", group, *group ? " = {\n" : "");
            open_group = group;
        }
        if (*value)
            fprintf(out, "%s%s = %s;\n", *group ? "  " : "", hs_keys[key].name, value);
        free(value);
    }
    fputs(*open_group ? "};\n" : "", out);
    return true;
}

char *hs_campaign_text(const struct hs_campaign *campaign, struct hs_error *error)
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    char *result = out ? finish(out, &text, put_campaign(out, campaign)) : NULL;
    if (!result)
        hs_error_set(error, HS_FAILED, "out of memory while writing the campaign");
    return result;
}
