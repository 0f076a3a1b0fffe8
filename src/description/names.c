#include "description/names.h"

#include <ctype.h>
#include <math.h>
#include <string.h>

#include "base/text.h"
#include "description/scope.h"
#include "model/names.h"

enum {
    MOST_GIVEN_PARAMETERS = HS_MAX_DEFINITIONS - HS_MAX_MEASURED_CONTROLS
};

struct naming {
    struct hs_description *description;
    const struct hs_description_request *request;
    struct hs_assignments given; /* by --param */
    struct hs_error *error;
};

/* The last value that the list gives the name, or NULL. */
static const char *assigned(struct hs_assignments list, const char *name)
{
    for (size_t i = list.count; i-- > 0;)
        if (hs_assigned_to(name, list.texts[i]))
            return hs_assigned_to(name, list.texts[i]);
    return NULL;
}

static bool is_given(const struct naming *naming, const char *name)
{
    return assigned(naming->given, name) || assigned(naming->request->overrides, name);
}

static bool split_coordinates(struct hs_description *description, const char *list,
                              struct hs_error *error)
{
    const struct hs_model old = description->model;
    struct hs_model *model = &description->model;
    model->coordinate_count = 0;
    for (const char *at = list;; at++) {
        at += strspn(at, " ");
        size_t length = 0;
        while (isalnum((unsigned char)at[length]) || at[length] == '_')
            length++;
        const char *end = at + length + strspn(at + length, " ");
        if (!length || length >= HS_NAME_SIZE || isdigit((unsigned char)*at) ||
            (*end && *end != ',') || model->coordinate_count == HS_MAX_COORDINATES)
            return HS_REFUSE(error,
                             "--coordinates is '%.100s', but must be up to %d names, as in x,y",
                             list, HS_MAX_COORDINATES);
        char *name = description->scope->coordinates[model->coordinate_count];
        snprintf(name, HS_NAME_SIZE, "%.*s", (int)length, at);
        struct hs_coordinate *coordinate = &model->coordinates[model->coordinate_count++];
        *coordinate = (struct hs_coordinate){0};
        for (size_t c = 0; c < hs_coordinate_count(&old); c++)
            if (strcmp(hs_coordinate_name(&old, c), name) == 0)
                *coordinate = old.coordinates[c];
        coordinate->name = name;
        at = end;
        if (!*at)
            return true;
    }
}

static bool define_coordinates(const struct naming *naming)
{
    struct hs_description *description = naming->description;
    struct hs_scope *scope = description->scope;
    const char *list = hs_argument(naming->request->arguments, "coordinates");
    if (list && !split_coordinates(description, list, naming->error))
        return false;
    for (size_t c = 0; c < hs_coordinate_count(&description->model); c++) {
        if (!list)
            snprintf(scope->coordinates[c], HS_NAME_SIZE, "%s",
                     hs_coordinate_name(&description->model, c));
        if (!hs_scope_define(scope, scope->coordinates[c],
                             hs_variable(scope->graph, hs_coordinate_variable(c)), naming->error))
            return false;
    }
    return true;
}

static bool add_definition(const struct naming *naming, const char *name, const char *text,
                           hs_node node)
{
    struct hs_model *model = &naming->description->model;
    struct hs_scope *scope = naming->description->scope;
    const char *kept = hs_scope_define(scope, name, node, naming->error);
    if (kept && model->definition_count == HS_MAX_DEFINITIONS)
        return HS_REFUSE(naming->error, "the options define too many names");
    if (kept)
        scope->definitions[model->definition_count++] = (struct hs_definition){kept, text};
    model->definitions = scope->definitions;
    return kept;
}

static bool define_measured_controls(const struct naming *naming)
{
    struct hs_description *description = naming->description;
    struct hs_model *model = &description->model;
    const char *names[HS_MAX_COORDINATES + HS_MAX_CONTROLS];
    const size_t positions = hs_coordinate_count(model);
    size_t count = 0;
    for (; count < positions; count++)
        names[count] = hs_coordinate_name(model, count);
    for (size_t k = 0; k < model->feedback.control_count; k++) {
        if (is_given(naming, model->feedback.controls[k].name))
            continue;
        description->holds[count - positions] = HS_FORWARD;
        description->hold_is_given[count - positions] = true;
        names[count++] = model->feedback.controls[k].name;
    }
    model->feedback = (struct hs_feedback){0};
    for (size_t c = 0; c < positions; c++)
        model->coordinates[c].feedback_noise = NULL;

    if (!hs_channels_list(&description->channels, names, count, naming->request->reading,
                          naming->error))
        return false;
    description->channels.position_count = positions;
    if (hs_measured_count(description) > HS_MAX_MEASURED_CONTROLS)
        return HS_REFUSE(naming->error, "--column names more than the limit of %d controls",
                         HS_MAX_MEASURED_CONTROLS);
    for (size_t k = 0; k < hs_measured_count(description); k++)
        if (!add_definition(naming, hs_measured_name(description, k), NULL,
                            hs_variable(description->scope->graph, hs_measured_variable(k))))
            return false;
    return true;
}

static bool define_controls(const struct naming *naming)
{
    if (naming->request->reading)
        return define_measured_controls(naming);
    const struct hs_feedback *feedback = &naming->description->model.feedback;
    struct hs_scope *scope = naming->description->scope;
    for (size_t k = 0; k < feedback->control_count; k++)
        if (!hs_scope_define(scope, feedback->controls[k].name,
                             hs_variable(scope->graph, HS_FIRST_CONTROL_VARIABLE + (int)k),
                             naming->error))
            return false;
    return true;
}

/* An unknown is NaN in the model. The formulas are tried with 1 in its place. */
static bool add_number(const struct naming *naming, const char *name, double value)
{
    struct hs_description *description = naming->description;
    struct hs_model *model = &description->model;
    if (model->parameter_count == HS_MAX_PARAMETERS)
        return HS_REFUSE(naming->error, "there are more than the limit of %d parameters",
                         HS_MAX_PARAMETERS);
    const char *kept = hs_scope_define(
        description->scope, name, hs_constant(description->scope->graph, isnan(value) ? 1 : value),
        naming->error);
    description->parameters[model->parameter_count] = value;
    model->parameter_names[model->parameter_count++] = kept;
    return kept;
}

static bool is_used(const struct naming *naming, const char *name)
{
    static const char *const options[] = {"potential", "param", "friction",
                                          "mass",      "kT",    "applied-force"};
    const struct hs_arguments *arguments = naming->request->arguments;
    for (size_t i = 0; i < arguments->count; i++) {
        const char *equals = strchr(arguments->values[i], '=');
        if (hs_find_name(arguments->names[i], options, HS_COUNT(options)) >= 0 &&
            hs_formula_uses(equals ? equals : arguments->values[i], name))
            return true;
    }
    return naming->description->file && hs_model_uses(&naming->description->model, name);
}

static bool define_file_parameters(const struct naming *naming)
{
    const struct hs_description_request *request = naming->request;
    const struct hs_description *description = naming->description;
    const struct hs_model_file *file = description->file;
    for (size_t i = 0; file && i < file->model.parameter_count; i++) {
        const char *name = file->model.parameter_names[i];
        if (is_given(naming, name) || hs_channel_named(&description->channels, name) >= 0)
            continue;
        if (isnan(file->parameters[i]) &&
            hs_find_name(name, request->unknowns, request->unknown_count) < 0) {
            if (!is_used(naming, name) && !hs_formula_uses(file->t_end, name))
                continue;
            return HS_REFUSE(naming->error, "%s sweeps %s; choose a value with --param %s=VALUE",
                             hs_argument(request->arguments, "model"), name, name);
        }
        if (!add_number(naming, name, file->parameters[i]))
            return false;
    }
    return true;
}

static bool define_unknowns(const struct naming *naming)
{
    for (size_t i = 0; i < naming->request->unknown_count; i++) {
        const char *name = naming->request->unknowns[i];
        if (!hs_scope_has(naming->description->scope, name) && !is_given(naming, name) &&
            is_used(naming, name) && !add_number(naming, name, NAN))
            return false;
    }
    return true;
}

static bool define_parameter(const struct naming *naming, const char *name, const char *text)
{
    struct hs_description *description = naming->description;
    char what[HS_NAME_SIZE + sizeof "--param "];
    snprintf(what, sizeof what, "--param %s", name);
    const hs_node node = hs_scope_parse(description->scope, what, text, naming->error);
    if (node == HS_NO_NODE)
        return false;
    double value = 0;
    struct hs_error unused;
    if (description->model.parameter_count < HS_MAX_PARAMETERS &&
        hs_read_constant(what, text, &value, &unused))
        return add_number(naming, name, value);
    return add_definition(naming, name, text, node);
}

/* Beside a campaign, a misspelt name would leave the campaign's value in force. Any option may use
 * the name, as --window does. */
static bool check_has_use(const struct naming *naming, const char *name)
{
    const struct hs_arguments *arguments = naming->request->arguments;
    const struct hs_model_file *file = naming->description->file;
    if (!file || hs_model_uses(&file->model, name) ||
        hs_find_name(name, file->model.parameter_names, file->model.parameter_count) >= 0)
        return true;
    for (size_t i = 0; i < arguments->count; i++) {
        const char *value = arguments->values[i];
        const char *equals = value ? strchr(value, '=') : NULL;
        if (strcmp(arguments->names[i], "model") != 0 &&
            hs_formula_uses(equals ? equals : value, name))
            return true;
    }
    char list[HS_MAX_PARAMETERS * (HS_NAME_SIZE + 2)];
    const size_t count = file->model.parameter_count;
    return HS_REFUSE(naming->error, "--param gives '%s', which no formula uses; %s has %s%s", name,
                     hs_argument(arguments, "model"), count ? "the parameters " : "no parameters",
                     count ? hs_join_names(list, sizeof list, file->model.parameter_names, count)
                           : "");
}

static bool define_given_parameters(const struct naming *naming)
{
    const struct hs_assignments overrides = naming->request->overrides;
    char name[HS_NAME_SIZE];
    if (naming->given.count > MOST_GIVEN_PARAMETERS)
        return HS_REFUSE(naming->error, "--param is given more than the limit of %d times",
                         MOST_GIVEN_PARAMETERS);
    for (size_t i = 0; i < overrides.count; i++) {
        const char *text =
            hs_split_assignment("a parameter", overrides.texts[i], name, naming->error);
        if (!text)
            return false;
        if (!is_used(naming, name))
            return HS_REFUSE(naming->error, "the model has no parameter '%s' to change", name);
        if (!assigned(naming->given, name) && !define_parameter(naming, name, text))
            return false;
    }
    for (size_t i = 0; i < naming->given.count; i++) {
        const char *text =
            hs_split_assignment("--param", naming->given.texts[i], name, naming->error);
        if (!text)
            return false;
        if (naming->description->file && strcmp(name, "d") == 0)
            continue;
        const char *override = assigned(overrides, name);
        if (!define_parameter(naming, name, override ? override : text) ||
            !check_has_use(naming, name))
            return false;
    }
    return true;
}

/* Only beside a campaign does --param d mean its d. Elsewhere it is a parameter like any other. */
static bool define_d(const struct naming *naming)
{
    struct hs_description *description = naming->description;
    const char *text = hs_argument(naming->request->arguments, "d");
    const char *option = text ? "--d" : "--param d";
    if (!text && description->file)
        text = assigned(naming->given, "d");
    description->d = description->file ? description->file->d : NAN;
    if (text && !hs_read_constant(option, text, &description->d, naming->error))
        return false;
    if (description->d < 0)
        return HS_REFUSE(naming->error, "%s is %g, but must be above 0", option, description->d);
    if (isnan(description->d) || hs_scope_has(description->scope, "d") ||
        (!description->file && is_given(naming, "d")))
        return true;
    return hs_scope_define(description->scope, "d",
                           hs_constant(description->scope->graph, description->d), naming->error);
}

bool hs_describe_names(struct hs_description *description,
                       const struct hs_description_request *request, struct hs_error *error)
{
    const char *given[HS_MAX_GIVEN];
    const struct naming naming = {
        description, request, {hs_argument_list(request->arguments, "param", given), given}, error};
    description->model.parameter_count = 0;
    return define_coordinates(&naming) && define_controls(&naming) && define_d(&naming) &&
           define_file_parameters(&naming) && define_unknowns(&naming) &&
           define_given_parameters(&naming);
}
