/* Adding up heat and work along a track that arrives in parts, in constant memory.
 *
 * An account holds one track's sums. The bookkeeper is the workspace, which serves one account at a
 * time. The sums do not depend on how a track is cut into parts. */
#ifndef HS_MEASURE_BOOKKEEPER_H
#define HS_MEASURE_BOOKKEEPER_H

#include "measure/energy.h"
#include "measure/sampling.h"

enum {
    HS_BOOKKEEPER_GROUP = 4, /* intervals that are settled together: the longest stride */
};

/* Starts zeroed, but for `held`. */
struct hs_account {
    size_t samples, intervals;
    double first_time, last_time;
    double heat[HS_RULE_COUNT], work[HS_RULE_COUNT];
    double energy_change;
    double energy_origin;              /* H less energy_change, along this stretch */
    double energy_sum, energy_squares; /* of energy_change, over the samples */
    struct hs_thinning second, fourth;
    bool is_within_stretch; /* the first held sample has been counted */
    bool has_odd_stretch;   /* of an odd number of intervals */
    size_t held_count;
    double *held; /* the caller's room for HS_BOOKKEEPER_GROUP points */
};

/* The running sums at some consecutive samples. A rule that takes pairs of intervals has NaN in the
 * middle of each. */
struct hs_running_sums {
    size_t count;
    const double *t, *x, *energy_change;
    const double *heat[HS_RULE_COUNT], *work[HS_RULE_COUNT];
};

struct hs_bookkeeper_setup {
    const struct hs_energy *energy;
    int rule;
    bool all_rules;
    const char *line_word;
    bool (*report)(void *context, const struct hs_running_sums *sums, struct hs_error *error);
    void *context; /* report may be NULL */
};

struct hs_bookkeeper;

struct hs_bookkeeper *hs_bookkeeper_create(struct hs_bookkeeper_setup setup,
                                           struct hs_error *error);

/* Safe on NULL. */
void hs_bookkeeper_free(struct hs_bookkeeper *keeper);

/* The calls up to hs_bookkeeper_close go to this account. */
void hs_bookkeeper_open(struct hs_bookkeeper *keeper, struct hs_account *account);

/* A point is the coordinates, and then the number of its line for messages. */
bool hs_bookkeeper_add(struct hs_bookkeeper *keeper, const double *point, struct hs_error *error);

/* Ends a stretch of samples, at a gap or at the track's end. */
bool hs_bookkeeper_end_stretch(struct hs_bookkeeper *keeper, struct hs_error *error);

bool hs_bookkeeper_close(struct hs_bookkeeper *keeper, struct hs_error *error);

/* An ended account's error bars, each one standard error. */
struct hs_error_bars {
    double heat, work;
    double quadrature, sampling; /* the parts of the heat's */
    bool is_unresolved;          /* the bars themselves are in doubt */
    bool is_too_coarse;          /* that, or they are large */
};

struct hs_error_bars hs_bookkeeper_error_bars(const struct hs_bookkeeper *keeper,
                                              const struct hs_account *account);

#endif
