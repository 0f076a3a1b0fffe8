/* The error laws turned round: the largest dt that keeps a rule's error under a tolerance. */
#ifndef HS_ADVICE_ADVICE_H
#define HS_ADVICE_ADVICE_H

#include "laws/averaging.h"
#include "laws/laws.h"

/* In the place of a bath: whichever heat has the largest error, of the total and each bath's. */
enum {
    HS_EVERY_HEAT = HS_ALL_BATHS - 1
};

struct hs_question {
    struct hs_system system;
    double exposure, sensor_noise;
    double tolerance;      /* of one path's heat, as an RMS */
    double rate_tolerance; /* of the mean heat rate, as a bias */
    bool asks_for_rate;
    int bath;
    bool prefers_simulation; /* to a Boltzmann distribution that is known to be unsound */
    bool (*should_stop)(void *context); /* or NULL */
    void *context;
};

struct hs_rule_advice {
    const struct hs_rule *rule;
    struct hs_law law; /* at dt, or else at the best */
    int bath;          /* whose law that is */
    bool simulated;
    double dt;   /* INFINITY for an exact rule, 0 if none will do, NaN with no law */
    double bias; /* that no dt removes */
    /* The least RMS within the law's range, and its dt: 0 where faster is always better. */
    double least_error, best_dt;
    double rate_dt, rate_bias; /* the first as dt is, but never outside the law's range */
};

struct hs_advice {
    size_t rule_count;
    struct hs_rule_advice rules[HS_RULE_COUNT];
    bool has_curl;      /* so that some heat is no function of state */
    bool has_boltzmann; /* else a start in "equilibrium" is one in the steady state */
    bool simulated;
};

/* A rule that must be asked for by name is listed only where it helps. Refuses a system that no law
 * covers. */
bool hs_advise(const struct hs_question *question, struct hs_advice *advice,
               struct hs_error *error);

#endif
