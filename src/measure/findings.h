/* All the numbers of a measurement at one choice of the parameters. */
#ifndef HS_MEASURE_FINDINGS_H
#define HS_MEASURE_FINDINGS_H

#include "calibrate/fit.h"
#include "measure/ensemble.h"

enum hs_direction {
    HS_FORWARD_RUNS,
    HS_REVERSE_RUNS,
    HS_DIRECTION_COUNT,
};

/* What belongs to reverse runs stays zeroed without them. */
struct hs_findings {
    struct hs_figure_table tables[HS_DIRECTION_COUNT];
    struct hs_ensemble ensembles[HS_DIRECTION_COUNT];
    struct hs_comparison comparison;
};

void hs_findings_free(struct hs_findings *findings);

/* The findings again, each time with one of the fit's first parameters moved by a small step. */
struct hs_variations {
    size_t count;
    const struct hs_findings *findings;
    const double *steps;
    const struct hs_fit *fit;
};

/* Widens every error by what the fit's covariance gives it. The fit is common to all tracks, so a
 * mean gets its whole share, however many there are. */
void hs_add_fit_errors(struct hs_findings *findings, const struct hs_variations *variations);

#endif
