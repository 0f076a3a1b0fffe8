/* What a finished measurement says: each track's figures, and their means. */
#ifndef HS_MEASURE_OUTCOME_H
#define HS_MEASURE_OUTCOME_H

#include "measure/measurement.h"

/* Sets each track's error bars, and notes what the user should know of them. */
bool hs_conclude(struct hs_measurement *measurement, struct hs_error *error);

enum hs_figure {
    HS_FIGURE_SAMPLES,
    HS_FIGURE_HEAT,
    HS_FIGURE_WORK,
    HS_FIGURE_ENERGY_CHANGE,
    HS_FIGURE_HEAT_ERROR,
    HS_FIGURE_WORK_ERROR,
    HS_FIGURE_QUADRATURE_ERROR,
    HS_FIGURE_SAMPLING_ERROR,
    HS_FIGURE_TOO_COARSE,
    HS_FIGURE_T_START,
    HS_FIGURE_T_END,
    HS_FIGURE_GAPS,
    HS_FIGURE_MISSING,
    HS_FIGURE_COUNT,
};

/* This table drives the CSV, the JSON and the HDF5 file. */
struct hs_figure_info {
    const char *name, *long_name;
};

extern const struct hs_figure_info hs_figures[HS_FIGURE_COUNT];

/* Energies are in kT if the request has one. */
struct hs_figures {
    double value[HS_FIGURE_COUNT];
};

/* Heat and work are by this rule; the error bars are always those of the request's. */
struct hs_figures hs_track_figures(const struct hs_request *request, const struct hs_track *track,
                                   int rule);

/* Over the tracks that have an interval. The standard errors of one track are NaN. */
struct hs_means {
    size_t count;
    struct hs_figures mean, standard_error;
};

struct hs_means hs_track_means(const struct hs_measurement *measurement, int rule);

/* What energies are divided by, and what that is called: "kT" or "potential". */
double hs_energy_unit(const struct hs_request *request);
const char *hs_energy_unit_name(const struct hs_request *request);

#endif
