/* Heat and work along measured tracks: the interface of this folder. Nothing here prints or exits,
 * so the library gives the command's numbers.
 *
 *     options -> model -> [fit] -> figures of each track or window -> ensembles -> cautions
 *
 * Without a fit it takes one pass, and memory only for the figures. */
#ifndef HS_MEASURE_MEASUREMENT_H
#define HS_MEASURE_MEASUREMENT_H

#include "measure/findings.h"
#include "measure/runs.h"

/* All that it points to must outlive the measurement. */
struct hs_measurement_setup {
    const struct hs_arguments *arguments; /* HS_MODEL_OPTIONS and HS_MEASURE_OPTIONS */
    const struct hs_input *input;
    const struct hs_reading *reading;
    const struct hs_input *reverse_input; /* in place of --reverse FILE; may be NULL */
    struct hs_stop_check stop;
};

struct hs_measurement {
    const struct hs_arguments *arguments;
    struct hs_request request;
    struct hs_fit_request fit_request;
    bool has_fit;
    struct hs_fit fit;
    struct hs_runs runs[HS_DIRECTION_COUNT];
    struct hs_findings findings;
    struct hs_notes notes; /* also after a failure of hs_measurement_run */
    const char *reverse_paths[HS_MAX_GIVEN];
};

/* Checks the options and the model, and reads no data. */
struct hs_measurement *hs_measurement_create(const struct hs_measurement_setup *setup,
                                             struct hs_error *error);

/* Once. The sink gets the running sums of the forward runs. */
bool hs_measurement_run(struct hs_measurement *measurement, struct hs_sums_sink sums,
                        struct hs_error *error);

/* Safe on NULL. */
void hs_measurement_free(struct hs_measurement *measurement);

/* What the energies are in: "kT" or "potential". */
const char *hs_energy_unit_name(const struct hs_measurement *measurement);

static inline const struct hs_description *
hs_measured_system(const struct hs_measurement *measurement)
{
    return &measurement->runs[HS_FORWARD_RUNS].description;
}

#endif
