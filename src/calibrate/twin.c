#include "calibrate/twin.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "calibrate/protocol.h"
#include "config/model_text.h"
#include "kernel/rules.h"
#include "model/names.h"

enum {
    PATHS = 256,
    FORMULA_SIZE = HS_MAX_FORMULA_LENGTH + 1,
    FASTEST = 4,  /* times the instrument's rate */
    SLOWEST = 16, /* times its dt */
    FEWEST_INTERVALS = 8,
};

/* The most that a control may stray from its protocol, as a share of its standard deviation. */
static const double most_stray = 0.03;
/* Of a control's scale. A stray of this size costs at most 0.01 kT in a relaxation time. */
static const double harmless_stray = 0.1;

#define WRITE_IT_OUT "give it as a formula in t with --param, or as the feedback of a --model"

struct twin {
    struct hs_calibration *calibration;
    const struct hs_segment *segment; /* the longest, whose run it repeats */
    double duration;
    struct hs_model model;
    double parameters[HS_MAX_PARAMETERS];
    struct hs_word friction, start_mean, start_variance;
    /* A campaign has no definitions, so each name is replaced by its text. */
    size_t name_count;
    const char *names[HS_MAX_DEFINITIONS + 1];
    char texts[HS_MAX_DEFINITIONS + 1][FORMULA_SIZE];
    char formulas[3][FORMULA_SIZE];
    struct hs_error *error;
};

/* To ten digits, for a file that people read and edit. */
static double shortened(double value)
{
    char text[sizeof(struct hs_word)];
    snprintf(text, sizeof text, "%.10g", value);
    return strtod(text, NULL);
}

static FILE *open_formula(const struct twin *twin, char text[FORMULA_SIZE])
{
    FILE *out = fmemopen(text, FORMULA_SIZE, "w");
    if (!out)
        hs_error_set(twin->error, HS_FAILED, "out of memory");
    return out;
}

static bool close_formula(const struct twin *twin, FILE *out)
{
    const bool fits = fflush(out) == 0 && !ferror(out) && ftell(out) < HS_MAX_FORMULA_LENGTH;
    fclose(out);
    return fits || HS_REFUSE(twin->error,
                             "with its controls written out, a formula has over %d "
                             "characters",
                             HS_MAX_FORMULA_LENGTH);
}

static bool expand(const struct twin *twin, const char *text, char expanded[FORMULA_SIZE])
{
    FILE *out = open_formula(twin, expanded);
    if (!out)
        return false;
    while (*text) {
        size_t length = 0;
        while (isalnum((unsigned char)text[length]) || text[length] == '_' || text[length] == '.')
            length++;
        const bool is_call = text[length + strspn(text + length, " \t\r\n")] == '(';
        length += !length;
        char word[HS_NAME_SIZE + 1];
        snprintf(word, sizeof word, "%.*s", (int)length, text);
        const int name = is_call ? -1 : hs_find_name(word, twin->names, twin->name_count);
        if (name >= 0)
            fprintf(out, "(%s)", twin->texts[name]);
        else
            fwrite(text, 1, length, out);
        text += length;
    }
    return close_formula(twin, out);
}

static bool model_needs(const struct hs_model *model, const char *name)
{
    bool needs = hs_model_uses(model, name);
    for (size_t n = 0; n < model->definition_count; n++)
        needs |= hs_formula_uses(model->definitions[n].text, name);
    return needs;
}

static bool is_fed_back(const struct twin *twin, const char *name)
{
    for (size_t c = 0; c < twin->model.feedback.control_count; c++)
        if (strcmp(twin->model.feedback.controls[c].name, name) == 0)
            return true;
    return false;
}

static bool write_control(struct twin *twin, const char *name, char text[FORMULA_SIZE])
{
    const struct hs_description *description = &twin->calibration->description;
    const size_t channel = (size_t)hs_channel_named(&description->channels, name);
    const double scale = twin->calibration->fit.control_scales[channel];
    const struct hs_control_series control = {
        twin->segment, hs_row_width(&twin->calibration->recording), HS_ROW_X + channel,
        description->holds[channel - description->channels.position_count],
        scale > 0 ? harmless_stray * scale : INFINITY};
    FILE *out = open_formula(twin, text);
    if (!out)
        return false;
    const struct hs_protocol_flaws flaws = hs_put_protocol(out, &control);
    if (!close_formula(twin, out))
        return false;
    if (flaws.stray > most_stray * flaws.deviation)
        return HS_REFUSE(
            twin->error,
            "the control '%s' turns too often to be written as a protocol; " WRITE_IT_OUT, name);
    if (flaws.lacks_jumps)
        hs_note_of(
            &twin->calibration->notes, name,
            "the control '%s' jumps too often for a protocol, so it moves evenly in the twin, "
            "whose work and errors may be unlike the instrument's; " WRITE_IT_OUT,
            name);
    else if (flaws.stray > control.tolerance)
        hs_note_of(
            &twin->calibration->notes, name,
            "the control '%s' strays by %.2g from its protocol in the twin, which the particle "
            "would feel. Unless that is noise in its reading, the twin's work and errors are "
            "too low; " WRITE_IT_OUT,
            name, flaws.stray);
    return true;
}

static bool define_names(struct twin *twin)
{
    const struct hs_model *model = &twin->calibration->description.model;
    const double start = twin->segment->rows[HS_ROW_T];
    if (start != 0) {
        twin->names[twin->name_count] = "t";
        snprintf(twin->texts[twin->name_count++], FORMULA_SIZE, "t + %s",
                 hs_format_number(start).text);
    }
    for (size_t n = 0; n < model->definition_count; n++) {
        const struct hs_definition *definition = &model->definitions[n];
        char *text = twin->texts[twin->name_count];
        if (is_fed_back(twin, definition->name) || !model_needs(model, definition->name))
            continue;
        if (definition->text ? !expand(twin, definition->text, text)
                             : !write_control(twin, definition->name, text))
            return false;
        twin->names[twin->name_count++] = definition->name;
    }
    return true;
}

/* Paths start where the tracks did. Measured controls belong to one track, and so does its start.
 */
static void set_start(struct twin *twin)
{
    const struct hs_recording *recording = &twin->calibration->recording;
    double count = 0;
    double mean = 0;
    double squares = 0;
    for (size_t s = 0; s < recording->segment_count; s++) {
        if (recording->channel_count > 1 && &recording->segments[s] != twin->segment)
            continue;
        const double x = recording->segments[s].rows[HS_ROW_X];
        const double away = x - mean;
        mean += away / ++count;
        squares += away * (x - mean);
    }
    twin->start_mean = hs_format_number(shortened(mean));
    twin->start_variance = hs_format_number(shortened(squares / count));
    twin->model.start.equilibrium = false;
    twin->model.burn_in = NULL;
    twin->model.coordinates[0].start_mean = twin->start_mean.text;
    twin->model.coordinates[0].start_variance = count > 1 ? twin->start_variance.text : NULL;
}

static void choose_run(struct twin *twin)
{
    const struct hs_recording *recording = &twin->calibration->recording;
    twin->segment = recording->segments;
    for (size_t s = 1; s < recording->segment_count; s++)
        if (recording->segments[s].count > twin->segment->count)
            twin->segment = &recording->segments[s];
    const double *rows = twin->segment->rows;
    twin->duration =
        rows[(twin->segment->count - 1) * hs_row_width(recording) + HS_ROW_T] - rows[HS_ROW_T];
}

static bool build_model(struct twin *twin)
{
    const struct hs_description *description = &twin->calibration->description;
    const struct hs_fit *fit = &twin->calibration->fit;
    const struct hs_fit_request *request = &twin->calibration->request;
    twin->model = description->model;
    twin->model.definition_count = 0;
    if (description->file)
        twin->model.feedback = description->file->model.feedback;
    memcpy(twin->parameters, description->parameters, sizeof twin->parameters);
    for (size_t p = 0; p < request->parameter_count; p++)
        twin->parameters[hs_parameter_named(description, request->parameters[p])] =
            shortened(fit->unknowns[p].value);
    set_start(twin);

    struct hs_coordinate *x = &twin->model.coordinates[0];
    twin->friction = hs_format_number(shortened(fit->friction));
    x->friction = twin->friction.text;
    x->mass = NULL;
    if (description->unit > 0 && description->unit == description->d)
        x->kT = NULL;
    const char **formulas[] = {&twin->model.potential, &x->applied_force, &x->kT};
    bool ok = define_names(twin);
    for (size_t f = 0; ok && f < HS_COUNT(formulas); f++)
        if (*formulas[f]) {
            ok = expand(twin, *formulas[f], twin->formulas[f]);
            *formulas[f] = twin->formulas[f];
        }
    return ok;
}

/* A short decimal, and no greater, so that all the track's intervals fit into its duration. */
static double rounded_down(double value)
{
    const double unit = pow(10, floor(log10(value)) - 6);
    char text[sizeof(struct hs_word)];
    snprintf(text, sizeof text, "%.7g", floor(value / unit + 1e-6) * unit);
    return strtod(text, NULL);
}

static void put_heading(FILE *out, const struct twin *twin, double dt)
{
    const struct hs_fit *fit = &twin->calibration->fit;
    fprintf(
        out,
        "# A twin, written by heatsweep calibrate: the instrument as it was fitted, sampled\n"
        "# at its own dt of %s and at others. A path stands for one track, so the RMS\n"
        "# final_error of `heatsweep summary` is how well its heat is measured at each dt.\n#\n",
        hs_format_number(dt).text);
    for (size_t u = 0; u < fit->count; u++)
        fprintf(out, "#   %s = %.6g +- %.2g%s\n", fit->unknowns[u].name, fit->unknowns[u].value,
                fit->unknowns[u].error, fit->unknowns[u].is_told ? "" : ", which cannot be told");
    if (!fit->goodness.passes)
        fputs("#\n# THE MODEL DID NOT FIT the tracks, so this twin may be unlike the instrument.\n",
              out);
    fputc('\n', out);
}

static void put_twin(FILE *out, const struct twin *twin)
{
    const struct hs_fit *fit = &twin->calibration->fit;
    const double d = twin->calibration->description.d;
    const double dt = rounded_down(fit->dt);
    put_heading(out, twin, dt);
    hs_put_model(out, &twin->model, twin->parameters,
                 hs_format_number(shortened(twin->duration)).text);

    double longest = dt / FASTEST;
    fprintf(out, "\nsweep = {\n  dt = [%s", hs_format_number(longest).text);
    const double most =
        fmin(fmin(SLOWEST * dt, 2 * fit->relaxation_time), twin->duration / FEWEST_INTERVALS);
    while (2 * longest <= fmax(dt, most)) {
        longest *= 2;
        fprintf(out, ", %s", hs_format_number(longest).text);
    }
    fprintf(out, "];\n  d = %s;\n", hs_format_number(d > 0 ? d : fit->mean_kT).text);
    fprintf(out, "  exposure = %s;\n", hs_format_number(fit->exposure).text);
    fprintf(out, "  sensor_noise = %.6g;\n};\n\n", fit->sensor_noise);

    /* Fine steps must resolve the exposure, and the well at the longest dt. */
    const double steps = fmax(fmax(20, 25 * longest / fit->relaxation_time),
                              fit->exposure > 0 ? 10 / fit->exposure : 0);
    fprintf(out, "paths = %d;\nreference = { refine = %.0f; };\n", PATHS,
            2 * ceil(fmin(steps, 1000) / 2));
    fprintf(out, "rules = [\"%s\"];\ncoarse = \"sampled\";\n", hs_rules[HS_SIMPSON_LIKE].name);
}

/* A name that the options allow may be one that a campaign does not. */
static bool reads_back(const char *text, struct hs_error *error)
{
    struct hs_model_file *file = hs_model_file_parse(text, "its text", error);
    struct hs_equations equations = {0};
    const bool ok =
        file && hs_equations_build(&equations, &file->model, file->d, file->parameters, error);
    hs_equations_free(&equations);
    hs_model_file_free(file);
    return ok;
}

char *hs_twin_text(struct hs_calibration *calibration, struct hs_error *error)
{
    struct twin *twin = hs_allocate(1, sizeof *twin, error);
    if (!twin)
        return NULL;
    twin->calibration = calibration;
    twin->error = error;
    choose_run(twin);
    char *text = NULL;
    size_t size = 0;
    bool ok = build_model(twin);
    if (ok) {
        FILE *out = open_memstream(&text, &size);
        if (out)
            put_twin(out, twin);
        ok = ((out && fclose(out) == 0) || HS_FAIL(error, "out of memory")) &&
             reads_back(text, error);
    }
    if (ok && calibration->recording.segment_count > 1 && calibration->recording.channel_count > 1)
        hs_note(&calibration->notes, "the twin follows the controls of the longest track, %s",
                calibration->list.tracks[twin->segment->track].name);
    free(twin);
    if (ok)
        return text;
    hs_error_prefix(error, "no twin can be written: ");
    free(text);
    return NULL;
}
