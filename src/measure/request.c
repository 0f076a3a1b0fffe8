#include "measure/request.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#include "heat/quadrature.h"

struct reader {
    const struct hs_arguments *arguments;
    const struct hs_description *description;
    struct hs_error *error;
};

static const char *text_of(const struct reader *reader, const char *option)
{
    return hs_argument(reader->arguments, option + strlen("--"));
}

/* Leaves alone an end that is left out. */
static bool read_span(const struct reader *reader, const char *option, struct hs_span *span)
{
    const char *text = text_of(reader, option);
    if (!text)
        return true;
    const char *colon = strchr(text, ':');
    if (!colon)
        return HS_REFUSE(reader->error, "%s is '%.100s', but must be FROM:TO, as in 2:10", option,
                         text);
    char from[HS_MAX_FORMULA_LENGTH + 2];
    snprintf(from, sizeof from, "%.*s", (int)(colon - text), text);
    if ((*from &&
         !hs_described_value(reader->description, option, from, &span->from, reader->error)) ||
        (colon[1] &&
         !hs_described_value(reader->description, option, colon + 1, &span->to, reader->error)))
        return false;
    return span->from < span->to ||
           HS_REFUSE(reader->error, "%s is '%.100s', but must end after it begins", option, text);
}

static bool read_period(const struct reader *reader, struct hs_cutting *cutting)
{
    cutting->is_from_zero = text_of(reader, "--cycle");
    if (cutting->is_from_zero && text_of(reader, "--window"))
        return HS_REFUSE(reader->error, "give --window or --cycle, not both");
    const char *option = cutting->is_from_zero ? "--cycle" : "--window";
    const char *text = text_of(reader, option);
    if (text &&
        !hs_described_value(reader->description, option, text, &cutting->period, reader->error))
        return false;
    cutting->stroke = (struct hs_span){0, cutting->period};
    return !text || cutting->period > 0 ||
           HS_REFUSE(reader->error, "%s is %.100s, but must be above 0", option, text);
}

static bool read_stroke(const struct reader *reader, const char *option, struct hs_cutting *cutting)
{
    if (!text_of(reader, option))
        return true;
    if (cutting->period == 0)
        return HS_REFUSE(reader->error, "%s needs --cycle or --window", option);
    cutting->stroke = (struct hs_span){0, cutting->period};
    if (!read_span(reader, option, &cutting->stroke))
        return false;
    return cutting->stroke.to - cutting->stroke.from <= cutting->period * (1 + 1e-12) ||
           HS_REFUSE(reader->error, "%s is '%.100s', which is longer than the period of %g", option,
                     text_of(reader, option), cutting->period);
}

/* The option's value, or else the campaign's, or else 0. */
static bool read_sensor(const struct reader *reader, const char *option, double filed, double most,
                        double *value)
{
    const char *text = text_of(reader, option);
    *value = isnan(filed) ? 0 : filed;
    if (text && !hs_described_value(reader->description, option, text, value, reader->error))
        return false;
    return (*value >= 0 && *value <= most) ||
           HS_REFUSE(reader->error, "%s is %g, but must be %s", option, *value,
                     isfinite(most) ? "from 0 to 1" : "0 or more");
}

bool hs_request_read(struct hs_request *request, const struct hs_arguments *arguments,
                     const struct hs_description *description, struct hs_error *error)
{
    const struct reader reader = {arguments, description, error};
    const char *rule = hs_argument(arguments, "rule");
    *request = (struct hs_request){
        .all_rules = rule && strcmp(rule, "all") == 0,
        .cutting.range = {-INFINITY, INFINITY},
        .has_reverse = request->has_reverse || text_of(&reader, "--reverse") ||
                       text_of(&reader, "--reverse-stroke"),
    };
    request->rule = hs_rule_named(rule && !request->all_rules ? rule : HS_DEFAULT_RULE, error);
    if (request->rule < 0 || !read_span(&reader, "--range", &request->cutting.range) ||
        !read_period(&reader, &request->cutting) ||
        !read_stroke(&reader, "--stroke", &request->cutting))
        return false;
    const struct hs_model_file *file = description->file;
    if (!read_sensor(&reader, "--exposure", file ? file->exposure : 0, 1, &request->exposure) ||
        !read_sensor(&reader, "--sensor-noise", file ? file->sensor_noise : 0, INFINITY,
                     &request->sensor_noise))
        return false;
    if (text_of(&reader, "--reverse-param") && !request->has_reverse)
        return HS_REFUSE(error, "--reverse-param needs --reverse FILE");
    request->reverse_cutting = request->cutting;
    if (text_of(&reader, "--reverse-stroke") && !text_of(&reader, "--stroke"))
        return HS_REFUSE(error, "--reverse-stroke needs --stroke, the part that runs forward");
    return read_stroke(&reader, "--reverse-stroke", &request->reverse_cutting);
}
