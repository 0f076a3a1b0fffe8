#include "advice/options.h"

#include <string.h>

#include "advice/output.h"
#include "base/text.h"
#include "description/description.h"

const struct hs_option hs_advice_options[] = {
    HS_MODEL_OPTIONS,
    {"d", 0, "D", "kT, where no bath has its own; at friction 1, the diffusion coefficient"},
    {"omega-c", 0, "W", "the cutoff of coloured noise; white by default"},
    {"exposure", 0, "E", "the share of dt over which a reading is averaged, from 0 to 1"},
    {"sensor-noise", 0, "S", "the standard deviation that is added to a reading"},
    {"t-end", 0, "T", "the length of one trajectory"},
    {"tolerance", 0, "TOL", "the RMS error allowed in its heat, in the units of H"},
    {"rate-tolerance", 0, "TOL",
     "the bias allowed in the mean heat rate; tolerance / T by default"},
    {"bath", 0, "NAME|total", "advise on this heat alone; by default on the worst"},
    {"simulate", 0, NULL, "simulate the averages also where Boltzmann's are only unsound"},
    {"format", 0, "table|csv|json", "how to print it; a table by default"},
    {0},
};

static bool missing(const char *name, struct hs_error *error)
{
    return HS_REFUSE(error,
                     "--%s is missing; for example: heatsweep advise --potential 'x^6' --d 5 "
                     "--t-end 10 --tolerance 0.1",
                     name);
}

static bool swept(const struct hs_arguments *arguments, const char *name, struct hs_error *error)
{
    return HS_REFUSE(error, "%s sweeps the value of --%s; choose one with that option",
                     hs_argument(arguments, "model"), name);
}

struct reader {
    const struct hs_arguments *arguments;
    const struct hs_description *description;
    struct hs_error *error;
};

/* Leaves *value alone if the option was not given. */
static bool read_number(const struct reader *reader, const char *name, bool may_be_zero,
                        double *value)
{
    const char *text = hs_argument(reader->arguments, name);
    char option[HS_NAME_SIZE];
    snprintf(option, sizeof option, "--%s", name);
    if (text && !hs_parse_number(text, value) &&
        !hs_described_value(reader->description, option, text, value, reader->error))
        return false;
    if (isnan(*value))
        return missing(name, reader->error);
    return *value > 0 || (may_be_zero && *value == 0) ||
           HS_REFUSE(reader->error, "%s is %g, but must be %s", option, *value,
                     may_be_zero ? "0 or more" : "above 0");
}

/* A campaign's value where it has one. One that it sweeps must be chosen. */
static bool read_setting(const struct reader *reader, const char *name, double from_file,
                         bool is_swept, double *value)
{
    if (is_swept && !hs_argument(reader->arguments, name))
        return swept(reader->arguments, name, reader->error);
    const char *text = hs_argument(reader->arguments, name);
    if (text && isinf(*value) && (strcmp(text, "white") == 0 || strcmp(text, "inf") == 0))
        return true;
    const bool may_be_zero = *value == 0;
    *value = isnan(from_file) ? *value : from_file;
    return read_number(reader, name, may_be_zero, value);
}

static bool read_instrument(const struct reader *reader, struct hs_question *question)
{
    static const struct hs_model_file silent = {
        .omega_c = NAN, .exposure = NAN, .sensor_noise = NAN};
    const struct hs_model_file *file =
        reader->description->file ? reader->description->file : &silent;
    question->system.omega_c = INFINITY;
    if (!read_setting(reader, "omega-c", file->omega_c, file->swept.omega_c,
                      &question->system.omega_c) ||
        !read_setting(reader, "exposure", file->exposure, file->swept.exposure,
                      &question->exposure) ||
        !read_setting(reader, "sensor-noise", file->sensor_noise, file->swept.sensor_noise,
                      &question->sensor_noise))
        return false;
    return question->exposure <= 1 ||
           HS_REFUSE(reader->error, "--exposure is %g, but must be a share of dt, from 0 to 1",
                     question->exposure);
}

static bool read_tolerances(const struct reader *reader, struct hs_question *question)
{
    const struct hs_description *description = reader->description;
    double *t_end = &question->system.t_end;
    *t_end = question->tolerance = NAN;
    if (!hs_argument(reader->arguments, "t-end") && description->file && description->file->t_end &&
        !hs_described_value(description, "model.t_end", description->file->t_end, t_end,
                            reader->error))
        return false;
    if (!read_number(reader, "t-end", false, t_end))
        return false;
    question->asks_for_rate = hs_argument(reader->arguments, "rate-tolerance") != NULL;
    if (question->asks_for_rate) {
        if (!read_number(reader, "rate-tolerance", false, &question->rate_tolerance))
            return false;
        question->tolerance = question->rate_tolerance * *t_end;
    }
    if (!read_number(reader, "tolerance", false, &question->tolerance))
        return false;
    if (!question->asks_for_rate)
        question->rate_tolerance = question->tolerance / *t_end;
    return true;
}

static bool read_bath(const struct reader *reader, const struct hs_model *model, int *bath)
{
    const char *names[HS_MAX_COORDINATES + 1];
    const size_t count = hs_coordinate_count(model);
    for (size_t c = 0; c < count; c++)
        names[c] = hs_coordinate_name(model, c);
    names[count] = "total";
    *bath = HS_EVERY_HEAT;
    if (!hs_argument_choice(reader->arguments, "bath", names, count + 1, bath, reader->error))
        return false;
    if (*bath == (int)count)
        *bath = HS_ALL_BATHS;
    return true;
}

/* The plainest question is answered by Boltzmann's distribution alone, unless it asks for more. */
static bool prefers_simulation(const struct hs_arguments *arguments,
                               const struct hs_question *question)
{
    return hs_argument(arguments, "simulate") || hs_argument(arguments, "model") ||
           hs_argument(arguments, "mass") || hs_argument(arguments, "kT") ||
           hs_argument(arguments, "friction") || isfinite(question->system.omega_c) ||
           question->exposure > 0 || question->sensor_noise > 0;
}

static bool read_question(const struct hs_arguments *arguments, struct hs_description *description,
                          struct hs_question *question, struct hs_error *error)
{
    const struct reader reader = {arguments, description, error};
    if (!hs_argument(arguments, "potential") && !hs_argument(arguments, "model") &&
        !hs_argument(arguments, "applied-force"))
        return missing("potential", error);
    if (!hs_describe(description, &(struct hs_description_request){.arguments = arguments}, error))
        return false;
    if (!description->has_kT)
        return description->file && description->file->swept.d ? swept(arguments, "d", error)
                                                               : missing("d", error);
    if (hs_argument(arguments, "d") && description->d == 0)
        return HS_REFUSE(error, "--d is 0, but must be above 0");
    description->model.start.equilibrium |= !description->file;
    question->system = (struct hs_system){.model = &description->model, .d = description->d};
    memcpy(question->system.parameters, description->parameters, sizeof description->parameters);
    if (!read_tolerances(&reader, question) || !read_instrument(&reader, question) ||
        !read_bath(&reader, &description->model, &question->bath))
        return false;
    question->prefers_simulation = prefers_simulation(arguments, question);
    return true;
}

bool hs_answer(const struct hs_arguments *arguments, FILE *out, bool (*should_stop)(void *context),
               void *context, struct hs_error *error)
{
    struct hs_description description = {0};
    struct hs_question question = {.should_stop = should_stop, .context = context};
    struct hs_advice advice;
    enum hs_format format = HS_TABLE;
    const bool ok = read_question(arguments, &description, &question, error) &&
                    hs_argument_format(arguments, &format, error) &&
                    hs_advise(&question, &advice, error);
    if (ok)
        hs_put_advice(out, format, &question, &advice);
    hs_description_free(&description);
    return ok;
}
