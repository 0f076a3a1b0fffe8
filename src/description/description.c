#include "description/description.h"

#include <math.h>
#include <stddef.h>
#include <string.h>

#include "base/text.h"
#include "description/names.h"
#include "description/scope.h"
#include "model/names.h"

static const char *const hold_names[HS_HOLD_COUNT] = {"smooth", "forward", "backward"};

/* An option that gives each coordinate a formula. */
struct setting {
    const char *option;
    size_t member;
    bool may_use_time, may_use_state;
};

static const struct setting kT_setting = {"--kT", offsetof(struct hs_coordinate, kT), true, false};
static const struct setting other_settings[] = {
    {"--friction", offsetof(struct hs_coordinate, friction), false, false},
    {"--mass", offsetof(struct hs_coordinate, mass), false, false},
    {"--applied-force", offsetof(struct hs_coordinate, applied_force), true, true},
};

static int find_coordinate(const struct hs_model *model, const char *option, const char *name,
                           struct hs_error *error)
{
    const char *names[HS_MAX_COORDINATES];
    const size_t count = hs_coordinate_count(model);
    for (size_t c = 0; c < count; c++)
        names[c] = hs_coordinate_name(model, c);
    const int found = hs_find_name(name, names, count);
    char list[HS_MAX_COORDINATES * (HS_NAME_SIZE + 2)];
    if (found < 0)
        hs_error_set(error, HS_BAD_INPUT,
                     "%s names '%s', but the coordinates are %s; --coordinates sets them", option,
                     name, hs_join_names(list, sizeof list, names, count));
    return found;
}

/* Gives the value if it is one number for every coordinate, else NaN. */
static bool apply(struct hs_description *description, struct setting setting, const char *given,
                  double *shared, struct hs_error *error)
{
    struct hs_model *model = &description->model;
    char name[HS_NAME_SIZE] = "";
    const char *text =
        strchr(given, '=') ? hs_split_assignment(setting.option, given, name, error) : given;
    const int only = text && *name ? find_coordinate(model, setting.option, name, error) : 0;
    const hs_node node = text && only >= 0
                             ? hs_scope_parse(description->scope, setting.option, text, error)
                             : HS_NO_NODE;
    if (node == HS_NO_NODE)
        return false;
    const double value = hs_scope_number(description->scope, node);
    const bool fits = isnan(value)
                          ? setting.may_use_time && hs_is_shared(description->scope->graph, node)
                          : value >= 0;
    if (!fits && !setting.may_use_state)
        return HS_REFUSE(error, "%s is '%.100s', but must be a number that is not negative%s",
                         setting.option, given, setting.may_use_time ? ", or a formula in t" : "");
    for (size_t c = 0; c < hs_coordinate_count(model); c++)
        if (!*name || c == (size_t)only)
            memcpy((char *)&model->coordinates[c] + setting.member, &text, sizeof text);
    *shared = *name && hs_coordinate_count(model) > 1 ? NAN : value;
    return true;
}

static bool apply_all(struct hs_description *description, const struct hs_arguments *arguments,
                      struct setting setting, double *shared, struct hs_error *error)
{
    const char *given[HS_MAX_GIVEN];
    const size_t count = hs_argument_list(arguments, setting.option + strlen("--"), given);
    *shared = NAN;
    for (size_t i = 0; i < count; i++)
        if (!apply(description, setting, given[i], shared, error))
            return false;
    return true;
}

static bool read_kT(struct hs_description *description, const struct hs_arguments *arguments,
                    struct hs_error *error)
{
    struct hs_scope *scope = description->scope;
    double shared = NAN;
    if (!apply_all(description, arguments, kT_setting, &shared, error))
        return false;
    if (shared == 0)
        return HS_REFUSE(error, "--kT is %s, but must be above 0", hs_argument(arguments, "kT"));
    description->unit = isnan(shared) ? 0 : shared;
    if (isnan(description->d) && !isnan(shared)) {
        description->d = shared;
        if (!hs_scope_has(scope, "d") &&
            !hs_scope_define(scope, "d", hs_constant(scope->graph, shared), error))
            return false;
    }

    struct hs_model *model = &description->model;
    const bool has_d = !isnan(description->d);
    description->d = has_d ? description->d : 0;
    description->has_kT = true;
    bool d_is_taken = hs_parameter_named(description, "d") >= 0 ||
                      hs_channel_named(&description->channels, "d") >= 0;
    d_is_taken |= !has_d && hs_scope_has(scope, "d");
    snprintf(scope->default_kT, sizeof scope->default_kT, "%.17g", description->d);
    for (size_t c = 0; c < hs_coordinate_count(model); c++) {
        const char **kT = &model->coordinates[c].kT;
        const bool is_known =
            has_d || (*kT && (!hs_formula_uses(*kT, "d") || hs_scope_has(scope, "d")));
        description->has_kT &= is_known;
        if (!*kT && d_is_taken)
            *kT = scope->default_kT;
    }
    return true;
}

/* A d that nothing gives stands as 0, which only a bath's kT may see. */
static bool check_d(const struct hs_description *description, const struct hs_arguments *arguments,
                    struct hs_error *error)
{
    struct hs_model model = description->model;
    for (size_t c = 0; c < HS_MAX_COORDINATES; c++)
        model.coordinates[c].kT = "0";
    return hs_scope_has(description->scope, "d") || !hs_model_uses(&model, "d") ||
           HS_REFUSE(error, "%s gives no single d, and its model needs one; add --param d=VALUE",
                     hs_argument(arguments, "model"));
}

static bool read_potential(struct hs_description *description, const struct hs_arguments *arguments,
                           struct hs_error *error)
{
    const char *text = hs_argument(arguments, "potential");
    if (text) {
        description->model.potential = text;
        return hs_scope_parse(description->scope,
                              description->channels.count
                                  ? "--potential (in the coordinates, t and the names of --param "
                                    "and --column)"
                                  : "--potential",
                              text, error) != HS_NO_NODE;
    }
    if (!description->model.potential && hs_argument(arguments, "applied-force"))
        description->model.potential = "0";
    return description->model.potential ||
           HS_REFUSE(error, "%s needs --potential FORMULA, such as 'k/2*x^2', or --model CONFIG",
                     arguments->command);
}

static bool read_hold(struct hs_description *description, const char *given, struct hs_error *error)
{
    char name[HS_NAME_SIZE];
    snprintf(name, sizeof name, "%s", given);
    const char *how =
        strchr(given, '=') ? hs_split_assignment("--hold", given, name, error) : "forward";
    if (!how)
        return false;
    const int control =
        hs_channel_named(&description->channels, name) - (int)description->channels.position_count;
    if (control < 0)
        return HS_REFUSE(error, "--hold names '%s', which is not a control of --column", name);
    const int hold = hs_find_name(how, hold_names, HS_HOLD_COUNT);
    if (hold < 0)
        return HS_REFUSE(error, "--hold %s is '%.100s', but must be forward, backward or smooth",
                         name, how);
    description->holds[control] = (enum hs_hold)hold;
    description->hold_is_given[control] = true;
    return true;
}

bool hs_describe(struct hs_description *description, const struct hs_description_request *request,
                 struct hs_error *error)
{
    const struct hs_arguments *arguments = request->arguments;
    const char *config = hs_argument(arguments, "model");
    *description = (struct hs_description){.scope = hs_scope_create(error)};
    if (description->scope && config)
        description->file = hs_model_file_load(config, error);
    if (!description->scope || (config && !description->file))
        return false;
    if (config)
        description->model = description->file->model;
    if (hs_argument(arguments, "potential"))
        description->model.potential = NULL;

    bool ok = hs_describe_names(description, request, error) &&
              read_kT(description, arguments, error) &&
              read_potential(description, arguments, error);
    double unused = 0;
    for (size_t i = 0; ok && i < HS_COUNT(other_settings); i++)
        ok = apply_all(description, arguments, other_settings[i], &unused, error);
    const char *holds[HS_MAX_GIVEN];
    const size_t hold_count = hs_argument_list(arguments, "hold", holds);
    for (size_t i = 0; ok && i < hold_count; i++)
        ok = read_hold(description, holds[i], error);
    return ok && check_d(description, arguments, error);
}

void hs_description_free(struct hs_description *description)
{
    hs_scope_free(description->scope);
    hs_model_file_free(description->file);
    description->scope = NULL;
    description->file = NULL;
}

int hs_parameter_named(const struct hs_description *description, const char *name)
{
    const struct hs_model *model = &description->model;
    return hs_find_name(name, model->parameter_names, model->parameter_count);
}

bool hs_equations_with_variables(struct hs_equations *equations,
                                 const struct hs_description *description, const char *const *names,
                                 size_t count, struct hs_error *error)
{
    *equations = (struct hs_equations){0};
    struct hs_model model = description->model;
    const size_t measured = hs_measured_count(description);
    if (measured + count > HS_MAX_MEASURED_CONTROLS)
        return HS_REFUSE(error,
                         "the controls and the fitted parameters are more than the limit of %d",
                         HS_MAX_MEASURED_CONTROLS);
    /* They follow the controls, which come first, and hide the parameters of their names. */
    struct hs_definition definitions[HS_MAX_DEFINITIONS];
    for (size_t i = 0; i < model.definition_count; i++)
        definitions[i < measured ? i : i + count] = model.definitions[i];
    for (size_t j = 0; j < count; j++)
        definitions[measured + j] = (struct hs_definition){names[j], NULL};
    model.definitions = definitions;
    model.definition_count += count;
    return hs_equations_build(equations, &model, description->d, description->parameters, error);
}

bool hs_described_value(const struct hs_description *description, const char *option,
                        const char *text, double *value, struct hs_error *error)
{
    const struct hs_model *model = &description->model;
    for (size_t i = 0; i < model->parameter_count; i++)
        if (isnan(description->parameters[i]) && hs_formula_uses(text, model->parameter_names[i]))
            return HS_REFUSE(error, "%s cannot depend on %s, which is yet to be fitted", option,
                             model->parameter_names[i]);
    const hs_node node = hs_scope_parse(description->scope, option, text, error);
    if (node == HS_NO_NODE)
        return false;
    *value = hs_scope_number(description->scope, node);
    return isfinite(*value) ||
           HS_REFUSE(error, "%s is '%.100s', but must be a number, or a formula in the parameters",
                     option, text);
}
