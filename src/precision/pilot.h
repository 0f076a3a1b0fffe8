/* Some paths of one task, kept only as running sums. */
#ifndef HS_PRECISION_PILOT_H
#define HS_PRECISION_PILOT_H

#include "kernel/bundle.h"
#include "kernel/verdict.h"
#include "precision/precision.h"

enum {
    HS_MAX_PILOT_ROWS = HS_COARSE_COUNT * HS_RULE_COUNT * (1 + HS_MAX_COORDINATES),
    HS_PILOT_SEED = 1905518,   /* apart from those that people choose, so that no run repeats it */
    HS_FULL_PILOT_PATHS = 256, /* the fewest that tell the tails, or a small bias */
    HS_CHANCE = 3,             /* standard errors, within which a finding is put down to chance */
};

typedef unsigned hs_rule_set; /* a bit for each of hs_rules */

/* Of the finite values so far, by Welford's updates. */
struct hs_running_mean {
    double count, mean, squares;
};

struct hs_pilot {
    struct hs_outputs outputs;
    struct hs_kernel *kernel;
    const struct hs_precision_options *options;
    struct hs_task task;
    struct hs_pilot_sums {
        size_t paths;
        struct hs_running_mean fields[HS_FIELD_COUNT][HS_MAX_COORDINATES]; /* of the reference */
        struct hs_running_mean squared_errors[HS_MAX_PILOT_ROWS]; /* the totals, then each bath's */
        double low[HS_MAX_COORDINATES], high[HS_MAX_COORDINATES];
    } sums;
};

/* The campaign's, less the time series and the moments study. */
struct hs_outputs hs_pilot_outputs(const struct hs_campaign *campaign);

/* The most that rounding may leave in a sum of energies of this size. */
double hs_round_off(double energy, int64_t intervals);

/* The campaign and the options must outlive it. */
struct hs_pilot *hs_pilot_create(const struct hs_campaign *campaign,
                                 const struct hs_precision_options *options,
                                 struct hs_error *error);
void hs_pilot_free(struct hs_pilot *pilot);

/* Forgets all paths, and turns to this task. Its seed does not matter. */
void hs_pilot_begin(struct hs_pilot *pilot, struct hs_task task);

/* Runs further paths, until there are at least so many. */
bool hs_pilot_run(struct hs_pilot *pilot, size_t paths, struct hs_error *error);

/* What a run of so many paths would show of its reference. */
struct hs_evidence hs_pilot_evidence(const struct hs_pilot *pilot, size_t paths);

/* How widely the RMS error of one rule in one coarse run scatters. */
struct hs_tail {
    double scatter; /* its relative variance times the paths: 1/2 for normal errors */
    const char *rule, *coarse;
};

struct hs_tails {
    struct hs_tail within, beyond; /* the worst on each side of the limit; 0 for none */
    hs_rule_set rules_beyond;
    bool has_diverged; /* in some paths of a coarse run */
};

/* Leaves out errors at round-off, and runs that mostly diverge. */
struct hs_tails hs_pilot_tails(const struct hs_pilot *pilot, double limit);

#endif
