#include "measure/measurement.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "measure/cautions.h"

/* Of a fitted parameter's error, or if that is less, of its value. */
static const double variation_share = 1e-3;

static int direction_count(const struct hs_measurement *measurement)
{
    return measurement->request.has_reverse ? HS_DIRECTION_COUNT : 1;
}

static bool describe(struct hs_measurement *measurement, enum hs_direction direction,
                     const struct hs_measurement_setup *setup, struct hs_error *error)
{
    const char *overrides[HS_MAX_GIVEN];
    const size_t count = hs_argument_list(setup->arguments, "reverse-param", overrides);
    const struct hs_description_request wanted = {
        setup->arguments,
        setup->reading,
        {direction == HS_REVERSE_RUNS ? count : 0, overrides},
        measurement->fit_request.parameter_count,
        measurement->fit_request.parameters};
    struct hs_runs *runs = &measurement->runs[direction];
    *runs = (struct hs_runs){.request = &measurement->request,
                             .cutting = direction == HS_REVERSE_RUNS
                                            ? &measurement->request.reverse_cutting
                                            : &measurement->request.cutting,
                             .input = *setup->input,
                             .reading = setup->reading,
                             .stop = setup->stop};
    return hs_describe(&runs->description, &wanted, error);
}

static bool reads_standard_input(const struct hs_input *input)
{
    for (size_t i = 0; i < input->path_count; i++)
        if (strcmp(input->paths[i], "-") == 0)
            return true;
    return false;
}

static bool prepare_reverse(struct hs_measurement *measurement,
                            const struct hs_measurement_setup *setup, struct hs_error *error)
{
    struct hs_runs *reverse = &measurement->runs[HS_REVERSE_RUNS];
    if (!describe(measurement, HS_REVERSE_RUNS, setup, error)) {
        hs_error_prefix(error, "--reverse-param: ");
        return false;
    }
    const size_t count = hs_argument_list(setup->arguments, "reverse", measurement->reverse_paths);
    if (count)
        reverse->input =
            (struct hs_input){.path_count = count, .paths = measurement->reverse_paths};
    if (setup->reverse_input)
        reverse->input = *setup->reverse_input;
    return !(reads_standard_input(setup->input) && reads_standard_input(&reverse->input)) ||
           HS_REFUSE(error,
                     "standard input cannot be read again for the reverse runs; name a file");
}

static bool check_models(struct hs_measurement *measurement, struct hs_error *error)
{
    const struct hs_runs *forward = &measurement->runs[HS_FORWARD_RUNS];
    const struct hs_arguments *arguments = measurement->arguments;
    for (int direction = 0; direction < direction_count(measurement); direction++)
        if (!hs_runs_check(&measurement->runs[direction], &measurement->notes, error))
            return false;
    if (!measurement->request.has_reverse)
        return true;
    if (!(forward->kT > 0))
        return HS_REFUSE(error,
                         "reverse runs give a free energy at one temperature; add --kT VALUE");
    return !forward->uses_time || hs_argument(arguments, "reverse-param") ||
           hs_argument(arguments, "reverse-stroke") ||
           HS_REFUSE(error, "the model depends on t, so the reverse runs need their own protocol, "
                            "as in --param 'c=t' --reverse-param 'c=1-t'");
}

static bool prepare(struct hs_measurement *measurement, const struct hs_measurement_setup *setup,
                    struct hs_error *error)
{
    const struct hs_description *description = hs_measured_system(measurement);
    measurement->arguments = setup->arguments;
    measurement->has_fit = hs_argument(setup->arguments, "fit");
    measurement->request.has_reverse = setup->reverse_input;
    if (!hs_argument_fit(setup->arguments, &measurement->fit_request, error) ||
        !describe(measurement, HS_FORWARD_RUNS, setup, error) ||
        !hs_request_read(&measurement->request, setup->arguments, description, error) ||
        (measurement->request.has_reverse && !prepare_reverse(measurement, setup, error)))
        return false;
    return measurement->has_fit ? hs_fit_check(&measurement->fit_request, description, error)
                                : check_models(measurement, error);
}

struct hs_measurement *hs_measurement_create(const struct hs_measurement_setup *setup,
                                             struct hs_error *error)
{
    struct hs_measurement *measurement = hs_allocate(1, sizeof *measurement, error);
    if (measurement && prepare(measurement, setup, error))
        return measurement;
    hs_measurement_free(measurement);
    return NULL;
}

void hs_measurement_free(struct hs_measurement *measurement)
{
    if (!measurement)
        return;
    hs_findings_free(&measurement->findings);
    for (int direction = 0; direction < HS_DIRECTION_COUNT; direction++)
        hs_runs_free(&measurement->runs[direction]);
    free(measurement);
}

/* Free the findings whatever the outcome. There are notes for each direction. */
static bool find(struct hs_measurement *measurement, struct hs_sums_sink sums,
                 struct hs_findings *findings, struct hs_notes *const *notes,
                 struct hs_error *error)
{
    for (int direction = 0; direction < direction_count(measurement); direction++) {
        struct hs_runs *runs = &measurement->runs[direction];
        struct hs_figure_table *table = &findings->tables[direction];
        const bool is_forward = direction == HS_FORWARD_RUNS;
        if (!hs_runs_tabulate(runs, is_forward ? sums : (struct hs_sums_sink){0}, table,
                              notes[direction], error) ||
            !hs_review_table(table, &measurement->request, notes[direction], error) ||
            !hs_ensemble_of(&findings->ensembles[direction], table, runs->kT, error)) {
            if (!is_forward && error->status == HS_BAD_INPUT)
                hs_error_prefix(error, "the reverse runs: ");
            return false;
        }
        hs_review_ensemble(&findings->ensembles[direction], table, &measurement->request,
                           notes[direction]);
    }
    return !measurement->request.has_reverse ||
           hs_compare_directions(&findings->comparison, &findings->tables[HS_FORWARD_RUNS],
                                 &findings->tables[HS_REVERSE_RUNS],
                                 measurement->runs[HS_FORWARD_RUNS].kT, error);
}

static void set_fitted(struct hs_measurement *measurement, size_t parameter, double value)
{
    for (int direction = 0; direction < direction_count(measurement); direction++) {
        struct hs_description *description = &measurement->runs[direction].description;
        const int place =
            hs_parameter_named(description, measurement->fit.unknowns[parameter].name);
        if (place >= 0)
            description->parameters[place] = value;
    }
}

/* The forward runs are fitted, and their values serve the reverse ones too. */
static bool fit(struct hs_measurement *measurement, struct hs_notes *const *notes,
                struct hs_error *error)
{
    struct hs_runs *forward = &measurement->runs[HS_FORWARD_RUNS];
    for (int direction = 0; direction < direction_count(measurement); direction++)
        if (!hs_runs_record(&measurement->runs[direction], notes[direction], error))
            return false;
    if (!hs_fit_description(&measurement->fit, &measurement->fit_request, &forward->description,
                            &forward->recording, forward->stop, &measurement->notes, error))
        return false;
    for (size_t p = 0; p < measurement->fit_request.parameter_count; p++)
        set_fitted(measurement, p, measurement->fit.unknowns[p].value);
    measurement->request.sensor_noise = measurement->fit.sensor_noise;
    return check_models(measurement, error);
}

static bool carry_fit_errors(struct hs_measurement *measurement, struct hs_error *error)
{
    const size_t count = measurement->fit_request.parameter_count;
    struct hs_findings *moved = hs_allocate(count + 1, sizeof *moved, error);
    struct hs_notes *unheard = hs_allocate(1, sizeof *unheard, error);
    double steps[HS_MAX_PARAMETERS];
    bool ok = moved && unheard;
    for (size_t p = 0; ok && p < count; p++) {
        const double value = measurement->fit.unknowns[p].value;
        const double spread = sqrt(measurement->fit.covariance[p][p]);
        const double step = variation_share * (value == 0 ? spread : fmin(spread, fabs(value)));
        const double other = nextafter(value + step, INFINITY);
        steps[p] = other - value;
        set_fitted(measurement, p, other);
        ok = find(measurement, (struct hs_sums_sink){0}, &moved[p],
                  (struct hs_notes *[]){unheard, unheard}, error);
        set_fitted(measurement, p, value);
    }
    if (ok)
        hs_add_fit_errors(&measurement->findings,
                          &(struct hs_variations){count, moved, steps, &measurement->fit});
    for (size_t p = 0; moved && p < count; p++)
        hs_findings_free(&moved[p]);
    free(moved);
    free(unheard);
    return ok;
}

bool hs_measurement_run(struct hs_measurement *measurement, struct hs_sums_sink sums,
                        struct hs_error *error)
{
    struct hs_notes *notes[] = {&measurement->notes, hs_allocate(1, sizeof **notes, error)};
    if (!notes[HS_REVERSE_RUNS])
        return false;
    const bool ok = (!measurement->has_fit || fit(measurement, notes, error)) &&
                    find(measurement, sums, &measurement->findings, notes, error) &&
                    (!measurement->has_fit || carry_fit_errors(measurement, error));
    for (size_t i = 0; i < notes[HS_REVERSE_RUNS]->count; i++)
        hs_note_of(&measurement->notes, notes[HS_REVERSE_RUNS]->text[i], "the reverse runs: %.600s",
                   notes[HS_REVERSE_RUNS]->text[i]);
    if (ok && measurement->request.has_reverse)
        hs_review_comparison(&measurement->findings.comparison, &measurement->notes);
    free(notes[HS_REVERSE_RUNS]);
    return ok;
}

const char *hs_energy_unit_name(const struct hs_measurement *measurement)
{
    return hs_measured_system(measurement)->unit > 0 ? "kT" : "potential";
}
