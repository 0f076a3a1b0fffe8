/* Every rule, applied to one series of samples and held against the true heat. */
#ifndef HS_KERNEL_OBSERVER_H
#define HS_KERNEL_OBSERVER_H

#include "kernel/loops.h"

/* What an instrument reads of each coordinate at a multiple of dt/2, and the state behind it. It
 * knows the controls without error. */
struct hs_sample {
    const struct hs_row *readings, *state;
};

/* The heat into one bath, or into all. */
struct hs_heat_sums {
    struct hs_row by_rule[HS_RULE_COUNT], max_error[HS_RULE_COUNT];
    struct hs_row truth;
};

/* What the rules need of one interval. */
struct hs_nodes {
    struct hs_flows flows;
    struct hs_row end_energy; /* the true one */
    struct hs_row jump_work;
    struct hs_row kinetic_change[HS_MAX_COORDINATES]; /* as the observer knows it */
};

struct hs_observer {
    struct hs_system *system;
    double dt;
    bool sees_velocity;     /* if not, it takes the mean over the nearest interval */
    struct hs_loops *loops; /* NULL unless a rule that adds them is wanted */
    int64_t sample_count;

    struct hs_row survived; /* how many intervals passed before the path blew up */
    struct hs_row first_energy, work[HS_RULE_COUNT];
    struct hs_heat_sums total;

    struct hs_row start[HS_MAX_COORDINATES], middle[HS_MAX_COORDINATES]; /* of this interval */
    struct hs_row controls[HS_MAX_CONTROLS];                             /* held through it */
    struct hs_row escape[HS_MAX_COORDINATES]; /* a path that is further out has blown up */
    struct hs_row kinetic[HS_MAX_COORDINATES], true_first_kinetic[HS_MAX_COORDINATES];
    struct hs_heat_sums baths[HS_MAX_COORDINATES]; /* unused by the tuned stages */
};

/* Empties the sums of an observer whose first four members and `escape` are set. */
void hs_observer_start(struct hs_observer *observer);

void hs_observe(struct hs_observer *observer, struct hs_sample sample);

#endif
