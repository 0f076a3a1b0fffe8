/* The statistics of each point of a sweep, pooled over its seeds, beside the laws' predictions.
 * They cover the paths that are done and did not diverge. */
#ifndef HS_ANALYSIS_POINTS_H
#define HS_ANALYSIS_POINTS_H

#include "analysis/laws.h"
#include "analysis/selection.h"
#include "analysis/statistics.h"
#include "store/store.h"

enum {
    HS_MAX_RULE_ROWS = HS_COARSE_COUNT * HS_RULE_COUNT
};

/* One rule on one coarse run. */
struct hs_rule_summary {
    enum hs_coarse coarse;
    const struct hs_rule *rule;
    size_t diverged;
    double max_error[HS_QUANTILE_COUNT];
    struct hs_spread final_error, heat, work;
    bool round_off;
    struct hs_prediction prediction;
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
    size_t paths; /* that are done */
    bool driven;
    struct hs_spread heat, work; /* of the fine reference */
    bool has_free_energy;        /* driven, in white noise, from equilibrium */
    struct hs_free_energy free_energy;
    double predicted_free_energy;
    bool has_integrator_error;
    struct hs_spread x_error, square_error; /* at the end: `integrated` less the reference */
    size_t row_count;                       /* coarse runs times rules, in C order */
    struct hs_rule_summary rows[HS_MAX_RULE_ROWS];
    size_t probe_count;
    struct hs_probe_summary probes[HS_MAX_PROBES];
};

typedef void hs_point_visitor(const struct hs_point_summary *summary, void *context);

/* Visits each selected point in turn. Only one summary exists at a time. */
bool hs_summarise_points(const struct hs_store *store, const struct hs_selection *selection,
                         hs_point_visitor *visit, void *context, struct hs_error *error);

/* The RMS error that rounding alone may leave, given the reference's heat and work. */
double hs_round_off_level(const struct hs_task *task, struct hs_spread heat, struct hs_spread work);

#endif
