/* The error laws of docs/laws.md: a rule's final error, from a system's averages. Each law follows
 * from the rule's weights, so a new rule brings its own. */
#ifndef HS_LAWS_LAWS_H
#define HS_LAWS_LAWS_H

#include "kernel/rules.h"
#include "laws/averages.h"
#include "laws/motion.h"

/* One rule on one run. */
struct hs_trial {
    const struct hs_rule *rule;
    int bath; /* a coordinate's number, or HS_ALL_BATHS */
    struct hs_sampling sampling;
    double omega_c, t_end;
    /* The truth that the rule is held against. With no refine, it is that of the continuous path.
     */
    int64_t refine;
    bool is_exact_in_noise; /* its integrator follows the velocity within a step */
    bool knows_velocities;
};

/* The numbers stand outside the law's range too, and are NaN only where there is no law at all. */
struct hs_law {
    enum hs_law_status status;
    bool wants_simulation; /* the averages of one would serve better */
    double rms, bias, bias_doubt;
    double rate_bias,
        rate_doubt; /* of the mean heat rate: what is left of the bias in a long run */
    double median_max_error;
    double order;           /* of the RMS in dt, in Brownian motion and with no sensor; else NaN */
    double relaxation_time; /* the shortest that this rule feels */
    double dt_limit;        /* the largest dt that is small against it */
};

struct hs_law hs_law_of(const struct hs_averages *averages, const struct hs_trial *trial);

/* Replaces a law that wants a simulation, unless the simulation came to nothing. */
bool hs_try_simulated(struct hs_law *law, const struct hs_averages *simulated,
                      const struct hs_trial *trial);

#endif
