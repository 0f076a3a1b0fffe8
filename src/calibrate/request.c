#include "calibrate/request.h"

#include <math.h>
#include <string.h>

#include "base/text.h"
#include "model/names.h"

static const char *const own_names[] = {"friction", "sensor_noise"};

struct hs_model hs_model_of_motion(const struct hs_model *model, bool drops_friction)
{
    struct hs_model moving = *model;
    struct hs_coordinate *x = &moving.coordinates[0];
    x->start_mean = x->start_variance = x->feedback_noise = moving.burn_in = NULL;
    moving.cycle.stroke_count = 0;
    if (drops_friction)
        x->friction = NULL;
    return moving;
}

static bool add_name(struct hs_fit_request *request, const char *text, size_t length,
                     struct hs_error *error)
{
    for (; length && *text == ' '; length--)
        text++;
    while (length && text[length - 1] == ' ')
        length--;
    if (!length || length >= HS_NAME_SIZE)
        return HS_REFUSE(error,
                         "--fit holds '%.*s', but takes names with commas between, such as "
                         "k,friction",
                         (int)fmin(100, length), text);
    char name[HS_NAME_SIZE];
    snprintf(name, sizeof name, "%.*s", (int)length, text);
    const int own = hs_find_name(name, own_names, HS_COUNT(own_names));
    bool *fits = own ? &request->fits_sensor_noise : &request->fits_friction;
    if (own >= 0 ? *fits : hs_find_name(name, request->parameters, request->parameter_count) >= 0)
        return HS_REFUSE(error, "--fit names '%s' twice", name);
    if (own >= 0) {
        *fits = true;
        return true;
    }
    if (request->parameter_count == HS_MAX_PARAMETERS)
        return HS_REFUSE(error, "--fit names more than the limit of %d parameters",
                         HS_MAX_PARAMETERS);
    const size_t p = request->parameter_count++;
    request->parameters[p] = memcpy(request->names[p], name, sizeof name);
    return true;
}

bool hs_argument_fit(const struct hs_arguments *arguments, struct hs_fit_request *request,
                     struct hs_error *error)
{
    *request = (struct hs_fit_request){.exposure = hs_argument(arguments, "exposure"),
                                       .sensor_noise = hs_argument(arguments, "sensor-noise")};
    const char *lists[HS_MAX_GIVEN];
    const size_t count = hs_argument_list(arguments, "fit", lists);
    for (size_t i = 0; i < count; i++)
        for (const char *text = lists[i];; text++) {
            const size_t length = strcspn(text, ",");
            if (!add_name(request, text, length, error))
                return false;
            text += length;
            if (!*text)
                break;
        }
    return true;
}

static bool check_names(const struct hs_fit_request *request,
                        const struct hs_description *description, struct hs_error *error)
{
    const struct hs_model *model = &description->model;
    for (size_t p = 0; p < request->parameter_count; p++) {
        const char *name = request->parameters[p];
        if (hs_formula_uses(model->coordinates[0].friction, name) && !request->fits_friction)
            return HS_REFUSE(error,
                             "--fit names '%s', on which the friction depends; fit friction "
                             "itself",
                             name);
        if (hs_parameter_named(description, name) >= 0)
            continue;
        const char *nearest = hs_nearest_name(name, own_names, HS_COUNT(own_names));
        if (nearest)
            return HS_REFUSE(error, "--fit names '%s'; did you mean %s?", name, nearest);
        return HS_REFUSE(error,
                         "--fit names '%s', but takes only friction, sensor_noise and the "
                         "constant parameters of the potential and the applied force",
                         name);
    }
    for (size_t n = 0; n < HS_COUNT(own_names); n++)
        if ((n ? request->fits_sensor_noise : request->fits_friction) &&
            (hs_formula_uses(model->potential, own_names[n]) ||
             hs_formula_uses(model->coordinates[0].applied_force, own_names[n])))
            return HS_REFUSE(error,
                             "in --fit, %s is no parameter, but the force has one of that "
                             "name; rename it",
                             own_names[n]);
    return true;
}

static bool check_kind(const struct hs_description *description, struct hs_error *error)
{
    if (hs_coordinate_count(&description->model) > 1)
        return HS_REFUSE(error,
                         "a fit serves one coordinate, but the model has %zu; where they are "
                         "not coupled, fit each with its own potential and --column x=COLUMN",
                         hs_coordinate_count(&description->model));
    if (description->file && isfinite(description->file->omega_c) && description->file->omega_c > 0)
        return HS_REFUSE(error, "a fit serves white noise, but the model has a sweep.omega_c");
    return description->has_kT ||
           HS_REFUSE(error, "a fit needs --kT VALUE, the thermal energy in the potential's units: "
                            "at 295 K it is 4.073e-21 J, or 4.073e-3 pN um");
}

/* The option's value, or else the campaign's, or else 0. */
static bool read_sensor(const struct hs_description *description, const char *option,
                        const char *text, double filed, double *value, struct hs_error *error)
{
    *value = isnan(filed) ? 0 : filed;
    return !text ||
           (hs_described_value(description, option, text, value, error) &&
            (*value >= 0 || HS_REFUSE(error, "%s is %g, but cannot be negative", option, *value)));
}

static bool bind_variables(struct hs_dynamics *dynamics, const struct hs_fit_request *request,
                           const struct hs_description *description, struct hs_error *error)
{
    struct hs_graph *graph = dynamics->graph;
    const size_t measured = hs_measured_count(description);
    for (size_t c = 0; c < measured; c++) {
        if (!hs_depends_on(graph, dynamics->force, hs_measured_variable(c)))
            continue;
        if (dynamics->control_count == HS_MAX_CONTROLS)
            return HS_REFUSE(error, "a fit serves at most %d controls", HS_MAX_CONTROLS);
        dynamics->controls[dynamics->control_count++] = (struct hs_measured_control){
            hs_variable(graph, hs_measured_variable(c)), description->channels.position_count + c,
            description->holds[c] == HS_FORWARD, description->holds[c] == HS_BACKWARD};
    }
    dynamics->parameter_count = request->parameter_count;
    for (size_t p = 0; p < request->parameter_count; p++)
        dynamics->parameters[p] = (struct hs_free_parameter){
            request->parameters[p], hs_variable(graph, hs_measured_variable(measured + p)),
            description->parameters[hs_parameter_named(description, request->parameters[p])]};
    return true;
}

/* Free the equations whatever the outcome. */
static bool build_dynamics(struct hs_dynamics *dynamics, struct hs_equations *equations,
                           const struct hs_fit_request *request,
                           const struct hs_description *description, struct hs_error *error)
{
    *equations = (struct hs_equations){0};
    if (!check_kind(description, error) || !check_names(request, description, error))
        return false;

    /* What only a simulation needs may depend on the unknowns, and so cannot be worked out. */
    struct hs_description moving = *description;
    moving.model = hs_model_of_motion(&description->model, request->fits_friction);
    if (!hs_equations_with_variables(equations, &moving, request->parameters,
                                     request->parameter_count, error))
        return false;
    const struct hs_coordinate_terms *terms = &equations->coordinates[0];
    if (terms->mass > 0)
        return HS_REFUSE(error,
                         "a fit serves overdamped motion, but the model has a mass; if dt is "
                         "far above mass / friction, give --mass 0");

    *dynamics = (struct hs_dynamics){equations->graph,
                                     terms->force,
                                     terms->kT,
                                     .friction = terms->friction,
                                     .fits_friction = request->fits_friction,
                                     .fits_sensor_noise = request->fits_sensor_noise};
    const struct hs_model_file *file = description->file;
    return read_sensor(description, "--exposure", request->exposure, file ? file->exposure : 0,
                       &dynamics->exposure, error) &&
           read_sensor(description, "--sensor-noise", request->sensor_noise,
                       file ? file->sensor_noise : 0, &dynamics->sensor_noise, error) &&
           bind_variables(dynamics, request, description, error) &&
           hs_dynamics_check(dynamics, error);
}

bool hs_fit_check(const struct hs_fit_request *request, const struct hs_description *description,
                  struct hs_error *error)
{
    struct hs_dynamics dynamics;
    struct hs_equations equations;
    const bool ok = build_dynamics(&dynamics, &equations, request, description, error);
    hs_equations_free(&equations);
    return ok;
}

bool hs_fit_description(struct hs_fit *fit, const struct hs_fit_request *request,
                        const struct hs_description *description,
                        const struct hs_recording *recording, struct hs_stop_check stop,
                        struct hs_notes *notes, struct hs_error *error)
{
    struct hs_dynamics dynamics;
    struct hs_equations equations;
    const bool ok = build_dynamics(&dynamics, &equations, request, description, error) &&
                    hs_fit_tracks(fit, &dynamics, recording, stop, notes, error);
    hs_equations_free(&equations);
    return ok;
}
