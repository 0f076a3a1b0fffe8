/* All that is summed along one track. Its size does not depend on the track's length. */
#ifndef HS_HEAT_TOTALS_H
#define HS_HEAT_TOTALS_H

#include "heat/jumps.h"
#include "heat/motion.h"
#include "heat/sampling.h"

/* How a track is summed. */
struct hs_method {
    const struct hs_energy *energy;
    int rule;
    bool uses[HS_RULE_COUNT];
    int highest, trapezoid;        /* rules that the error bars need */
    double sensor_noise, exposure; /* as in a campaign; 0 if they are not known */
    bool kT_is_known;
};

/* With all_rules it uses the default rules too. The last three members are left 0. */
struct hs_method hs_method_for(const struct hs_energy *energy, int rule, bool all_rules);

static inline bool hs_knows_sensor(const struct hs_method *method)
{
    return method->sensor_noise > 0 || method->exposure > 0;
}

/* For a heat or the work. */
struct hs_total {
    double by_rule[HS_RULE_COUNT];
    struct hs_thinning second, fourth;
};

/* Only for a method that has jumps, inertia or a known sensor. */
struct hs_details {
    struct hs_jump_tally jumps;
    double kick_squares[HS_MAX_COORDINATES];      /* of each force's change at the jumps */
    double end_force_squares[HS_MAX_COORDINATES]; /* at the two ends of each stretch */
    struct hs_motion motion[];                    /* of each coordinate */
};

enum {
    HS_SETTLED_TOGETHER = 4, /* intervals: the longest chord of the thinning */
};

struct hs_totals {
    size_t samples, intervals;
    double first_time, last_time;
    double duration, earlier_duration, stretch_start; /* without the skipped gaps */
    double energy_change;
    double energy_origin;              /* the energy less energy_change, along this stretch */
    double energy_sum, energy_squares; /* of energy_change, over the samples */
    bool starts_track;                 /* not a later part of it; for the caller to set */
    bool has_unpaired;                 /* intervals that a rule in pairs could not take */
    /* The samples that wait for the next chunk, after those of their history. */
    size_t history, waiting_count;
    double *waiting;
    struct hs_details *details; /* or NULL */
    struct hs_total sums[];
};

/* To be released with free(). */
struct hs_totals *hs_totals_create(const struct hs_method *method, struct hs_error *error);

#endif
