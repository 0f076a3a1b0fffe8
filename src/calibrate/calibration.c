#include "calibrate/calibration.h"

#include <math.h>
#include <string.h>

#include "base/text.h"
#include "calibrate/holds.h"
#include "table/tracks.h"

struct reader {
    struct hs_recording *recording;
    struct hs_stop_check stop;
};

static bool take_chunk(void *context, const struct hs_chunk *chunk, struct hs_error *error)
{
    const struct reader *reader = context;
    return hs_recording_take(reader->recording, chunk, error);
}

static bool should_stop(void *context)
{
    const struct reader *reader = context;
    return reader->stop.should_stop && reader->stop.should_stop(reader->stop.context);
}

bool hs_calibration_run(struct hs_calibration *calibration, const struct hs_arguments *arguments,
                        const struct hs_input *input, const struct hs_reading *reading,
                        struct hs_stop_check stop, struct hs_error *error)
{
    memset(calibration, 0, sizeof *calibration);
    struct hs_fit_request *request = &calibration->request;
    struct hs_description *description = &calibration->description;
    if (!hs_argument(arguments, "fit"))
        return HS_REFUSE(error, "calibrate needs --fit NAME,..., such as k,friction,sensor_noise");
    if (!hs_argument_fit(arguments, request, error))
        return false;
    const struct hs_description_request wanted = {arguments, reading,
                                                  .unknown_count = request->parameter_count,
                                                  .unknowns = request->parameters};
    if (!hs_describe(description, &wanted, error) || !hs_fit_check(request, description, error))
        return false;

    description->channels.time_need = HS_FIT_TIME_NEED;
    calibration->recording.channel_count = description->channels.count;
    struct reader reader = {&calibration->recording, stop};
    const struct hs_chunk_sink sink = {take_chunk, should_stop, &reader};
    return hs_read_tracks(input, reading, &description->channels, sink, &calibration->list,
                          &calibration->notes, error) &&
           hs_fit_description(&calibration->fit, request, description, &calibration->recording,
                              stop, &calibration->notes, error) &&
           hs_review_holds(description, &calibration->fit, &calibration->recording,
                           &calibration->notes, error);
}

void hs_calibration_free(struct hs_calibration *calibration)
{
    hs_description_free(&calibration->description);
    hs_recording_free(&calibration->recording);
    hs_track_list_free(&calibration->list);
}

static void put_member(FILE *out, const char *before, const char *name, double value)
{
    fputs(before, out);
    hs_put_json_string(out, name);
    fputs(": ", out);
    hs_put_json_number(out, value);
}

static void put_unknowns(FILE *out, const struct hs_fit *fit)
{
    fputs("  \"fit\": {", out);
    for (size_t u = 0; u < fit->count; u++) {
        const struct hs_fitted *fitted = &fit->unknowns[u];
        fputs(u ? ",\n    " : "\n    ", out);
        hs_put_json_string(out, fitted->name);
        put_member(out, ": {", "value", fitted->value);
        put_member(out, ", ", "error", fitted->error);
        fprintf(out, ", \"told\": %s}", fitted->is_told ? "true" : "false");
    }
    fputs("\n  },\n  \"covariance\": [", out);
    for (size_t u = 0; u < fit->count; u++) {
        fputs(u ? "],\n    [" : "\n    [", out);
        for (size_t v = 0; v < fit->count; v++) {
            const bool is_open = isinf(fit->unknowns[u].error + fit->unknowns[v].error);
            fputs(v ? ", " : "", out);
            hs_put_json_number(out, is_open ? NAN : fit->covariance[u][v]);
        }
    }
    fputs("]\n  ]", out);
}

static void put_goodness(FILE *out, const struct hs_goodness *goodness)
{
    fprintf(out, ",\n  \"test\": {\"passes\": %s", goodness->passes ? "true" : "false");
    put_member(out, ", ", "p_value", goodness->p_value);
    put_member(out, ", ", "outliers", (double)goodness->outliers);
    put_member(out, ", ", "skewness", goodness->skew);
    for (size_t test = 0; test < HS_FIT_TEST_COUNT; test++)
        put_member(out, test ? ", " : ",\n    \"p_values\": {", hs_fit_test_names[test],
                   goodness->p_values[test]);
    fputs("}}", out);
}

void hs_put_calibration_json(FILE *out, const struct hs_calibration *calibration)
{
    const struct hs_fit *fit = &calibration->fit;
    fputs("{\n", out);
    put_unknowns(out, fit);
    fprintf(out, ",\n  \"tracks\": %zu,\n  \"samples\": %zu", calibration->list.count,
            fit->samples);
    put_member(out, ",\n  ", "dt", fit->dt);
    put_member(out, ",\n  ", "exposure", fit->exposure);
    put_member(out, ",\n  ", "relaxation_time", fit->relaxation_time);
    put_member(out, ",\n  ", "log_likelihood", fit->log_likelihood);
    put_goodness(out, &fit->goodness);
    fputs(",\n  \"warnings\": [", out);
    for (size_t n = 0; n < calibration->notes.count; n++) {
        fputs(n ? ",\n    " : "\n    ", out);
        hs_put_json_string(out, calibration->notes.text[n]);
    }
    fputs(calibration->notes.count ? "\n  ]\n}\n" : "]\n}\n", out);
}
