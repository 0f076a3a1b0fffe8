/* The statistics of each point of a sweep, pooled over its seeds, beside the laws' predictions.
 * They cover the paths that are done and did not diverge. */
#ifndef HS_ANALYSIS_POINTS_H
#define HS_ANALYSIS_POINTS_H

#include "analysis/cycle.h"
#include "analysis/reference.h"
#include "laws/prediction.h"

enum {
    HS_MAX_RULE_ROWS = HS_COARSE_COUNT * HS_RULE_COUNT
};

/* What the rules of one coarse run share. */
struct hs_run_summary {
    enum hs_coarse coarse;
    size_t diverged;
    struct hs_spread kinetic_energy, kinetic_error; /* at the end; the error is less the true one */
};

/* The heat by one rule, into one bath or into all. */
struct hs_heat_summary {
    double max_error[HS_QUANTILE_COUNT];
    struct hs_spread final_error, heat;
    bool round_off;
    struct hs_prediction prediction;
};

/* One rule on one coarse run. */
struct hs_rule_summary {
    const struct hs_run_summary *run;
    const struct hs_rule *rule;
    struct hs_heat_summary total, baths[HS_MAX_COORDINATES];
    struct hs_spread work, work_error; /* the error is less the reference's work */
    struct hs_cycle_summary cycle;
};

/* The paper's R1 or R2 at one probe. */
struct hs_moment_summary {
    double measured[HS_QUANTILE_COUNT], predicted[HS_QUANTILE_COUNT];
};

struct hs_probe_summary {
    double t; /* the probe's time, cut to whole steps */
    struct hs_moment_summary moments[HS_MOMENT_COUNT];
};

struct hs_point_summary {
    size_t index, point; /* in the selection, and in the campaign */
    struct hs_task task;
    struct hs_reference reference;
    struct hs_cycle_summary cycle;     /* of the reference */
    struct hs_free_energy free_energy; /* NaN unless the system obeys Jarzynski's equality */
    double predicted_free_energy;
    bool has_integrator_error;
    struct hs_spread x_error, square_error; /* at the end: `integrated` less the reference */
    struct hs_run_summary runs[HS_COARSE_COUNT];
    size_t row_count; /* coarse runs times rules, in C order */
    struct hs_rule_summary rows[HS_MAX_RULE_ROWS];
    size_t probe_count;
    struct hs_probe_summary probes[HS_MAX_PROBES];
};

typedef void hs_point_visitor(const struct hs_point_summary *summary, void *context);

enum hs_predicting {
    HS_WITH_LAWS,
    HS_WITHOUT_LAWS, /* quicker, and leaves the predictions zeroed */
};

/* Visits each selected point in turn. Only one summary exists at a time. */
bool hs_summarise_points(const struct hs_store *store, const struct hs_selection *selection,
                         enum hs_predicting predicting, hs_point_visitor *visit, void *context,
                         struct hs_error *error);

#endif
