#include "config/model_text.h"

#include <string.h>

#include "base/text.h"

void hs_put_config_text(FILE *out, const char *text)
{
    fputc('"', out);
    for (; *text; text++) {
        if (*text == '"' || *text == '\\' || (unsigned char)*text < ' ')
            fprintf(out, "\\x%02x", (unsigned)*text);
        else
            fputc(*text, out);
    }
    fputc('"', out);
}

void hs_put_formula(FILE *out, const char *formula)
{
    double value = 0;
    if (hs_parse_number(formula, &value))
        fputs(hs_format_number(value).text, out);
    else
        hs_put_config_text(out, formula);
}

/* Nothing for NULL. */
static void put_member(FILE *out, const char *name, const char *formula)
{
    if (!formula)
        return;
    fprintf(out, "%s = ", name);
    hs_put_formula(out, formula);
    fputs("; ", out);
}

/* What a key says of one coordinate. Only a start has a variance. */
struct value {
    const char *formula, *variance;
};

static struct value value_of(const struct hs_coordinate *coordinate, enum hs_key key)
{
    const char *const formulas[HS_KEY_COUNT] = {
        [HS_KEY_FRICTION] = coordinate->friction,
        [HS_KEY_MASS] = coordinate->mass,
        [HS_KEY_KT] = coordinate->kT,
        [HS_KEY_APPLIED_FORCE] = coordinate->applied_force,
        [HS_KEY_X0] = coordinate->start_mean ? coordinate->start_mean : "0",
        [HS_KEY_FEEDBACK_NOISE] = coordinate->feedback_noise,
    };
    struct value value = {formulas[key], key == HS_KEY_X0 ? coordinate->start_variance : NULL};
    /* As a lone word, a parameter of this name would read back as the other start. */
    if (key == HS_KEY_X0 && !value.variance && strcmp(value.formula, "equilibrium") == 0)
        value.variance = "0";
    return value;
}

static bool same_text(const char *a, const char *b)
{
    return a && b ? strcmp(a, b) == 0 : a == b;
}

static void put_value(FILE *out, struct value value)
{
    if (value.variance) {
        fputs("{ ", out);
        put_member(out, hs_keys[HS_KEY_X0_MEAN].name, value.formula);
        put_member(out, hs_keys[HS_KEY_X0_VARIANCE].name, value.variance);
        fputc('}', out);
    } else if (value.formula) {
        hs_put_formula(out, value.formula);
    }
}

static bool is_shared(const struct hs_model *model, enum hs_key key)
{
    const struct value first = value_of(&model->coordinates[0], key);
    for (size_t c = 1; c < hs_coordinate_count(model); c++) {
        const struct value other = value_of(&model->coordinates[c], key);
        if (!same_text(first.formula, other.formula) || !same_text(first.variance, other.variance))
            return false;
    }
    return true;
}

static bool is_default(const struct hs_model *model, enum hs_key key)
{
    return is_shared(model, key) && !value_of(&model->coordinates[0], key).formula;
}

static void put_by_coordinate(FILE *out, const struct hs_model *model, enum hs_key key)
{
    if (is_shared(model, key)) {
        put_value(out, value_of(&model->coordinates[0], key));
        return;
    }
    fputs("{ ", out);
    for (size_t c = 0; c < hs_coordinate_count(model); c++) {
        const struct value value = value_of(&model->coordinates[c], key);
        if (value.formula) {
            fprintf(out, "%s = ", hs_coordinate_name(model, c));
            put_value(out, value);
            fputs("; ", out);
        }
    }
    fputc('}', out);
}

static void put_names(FILE *out, const struct hs_model *model)
{
    for (size_t c = 0; c < hs_coordinate_count(model); c++) {
        fputs(c ? ", " : "[", out);
        hs_put_config_text(out, hs_coordinate_name(model, c));
    }
    fputc(']', out);
}

static void put_feedback(FILE *out, const struct hs_model *model)
{
    const struct hs_feedback *feedback = &model->feedback;
    fputs("{ ", out);
    put_member(out, hs_keys[HS_KEY_EVERY].name, feedback->every);
    put_member(out, hs_keys[HS_KEY_DELAY].name, feedback->delay);
    if (!is_default(model, HS_KEY_FEEDBACK_NOISE)) {
        fprintf(out, "%s = ", hs_keys[HS_KEY_FEEDBACK_NOISE].name);
        put_by_coordinate(out, model, HS_KEY_FEEDBACK_NOISE);
        fputs("; ", out);
    }
    fprintf(out, "%s = { ", hs_keys[HS_KEY_CONTROLS].name);
    for (size_t k = 0; k < feedback->control_count; k++) {
        fprintf(out, "%s = { ", feedback->controls[k].name);
        put_member(out, hs_keys[HS_KEY_CONTROL_START].name, feedback->controls[k].start);
        put_member(out, hs_keys[HS_KEY_UPDATE].name, feedback->controls[k].update);
        fputs("}; ", out);
    }
    fputs("}; }", out);
}

static void put_cycle(FILE *out, const struct hs_cycle *cycle)
{
    fprintf(out, "{ %s = { ", hs_keys[HS_KEY_STROKES].name);
    for (size_t s = 0; s < cycle->stroke_count; s++)
        put_member(out, cycle->strokes[s].name, cycle->strokes[s].duration);
    fprintf(out, "}; %s = %lld; }", hs_keys[HS_KEY_SKIP].name, (long long)cycle->skip);
}

static bool has_value(const struct hs_model *model, enum hs_key key)
{
    switch (key) {
    case HS_KEY_COORDINATES:
        return hs_coordinate_count(model) > 1 || strcmp(hs_coordinate_name(model, 0), "x") != 0;
    case HS_KEY_POTENTIAL:
        return true;
    case HS_KEY_BURN_IN:
        return model->burn_in;
    case HS_KEY_FEEDBACK:
        return model->feedback.control_count > 0;
    case HS_KEY_CYCLE:
        return model->cycle.stroke_count > 0;
    default:
        return key != HS_KEY_FEEDBACK_NOISE && !is_default(model, key);
    }
}

void hs_put_model_value(FILE *out, const struct hs_model *model, enum hs_key key)
{
    if (!has_value(model, key))
        return;
    if (key == HS_KEY_COORDINATES)
        put_names(out, model);
    else if (key == HS_KEY_POTENTIAL)
        hs_put_config_text(out, model->potential);
    else if (key == HS_KEY_BURN_IN)
        hs_put_formula(out, model->burn_in);
    else if (key == HS_KEY_FEEDBACK)
        put_feedback(out, model);
    else if (key == HS_KEY_CYCLE)
        put_cycle(out, &model->cycle);
    else if (key == HS_KEY_X0 && model->start.equilibrium)
        hs_put_config_text(out, "equilibrium");
    else
        put_by_coordinate(out, model, key);
}

static void put_parameters(FILE *out, const struct hs_model *model, const double *values)
{
    fputs("{ ", out);
    for (size_t i = 0; i < model->parameter_count; i++)
        put_member(out, model->parameter_names[i], hs_format_number(values[i]).text);
    fputc('}', out);
}

void hs_put_model(FILE *out, const struct hs_model *model, const double *parameters,
                  const char *t_end)
{
    fprintf(out, "%s = {\n", hs_keys[HS_KEY_MODEL].name);
    for (enum hs_key key = 0; key < HS_KEY_SWEEP; key++) {
        const bool are_parameters = key == HS_KEY_PARAMETERS && model->parameter_count > 0;
        const bool is_t_end = key == HS_KEY_T_END && t_end;
        if (!are_parameters && !is_t_end && !has_value(model, key))
            continue;
        fprintf(out, "  %s = ", hs_keys[key].name);
        if (are_parameters)
            put_parameters(out, model, parameters);
        else if (is_t_end)
            hs_put_formula(out, t_end);
        else
            hs_put_model_value(out, model, key);
        fputs(";\n", out);
    }
    fputs("};\n", out);
}
