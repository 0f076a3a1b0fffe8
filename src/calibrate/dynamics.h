/* What a fit takes: one overdamped coordinate HS_X, and the sensor that reads it.
 *
 *     friction x' = force + sqrt(2 friction kT) xi
 *
 * A reading is the mean of x over an exposure that is centred on its time, plus normal noise. */
#ifndef HS_CALIBRATE_DYNAMICS_H
#define HS_CALIBRATE_DYNAMICS_H

#include "model/model.h"

enum {
    HS_MAX_UNKNOWNS = HS_MAX_PARAMETERS + 2,
};

/* A variable of the graph that is a measured column. */
struct hs_measured_control {
    hs_node variable;
    size_t channel;
    /* Between two rows it goes straight from one value to the other, unless one of these is set. */
    bool keeps_earlier, takes_later;
};

/* A variable of the graph that is to be fitted. */
struct hs_free_parameter {
    const char *name;
    hs_node variable;
    double guess; /* NaN for none */
};

struct hs_dynamics {
    struct hs_graph *graph; /* a fit adds nodes to it */
    hs_node force;          /* in HS_X, time, the controls and the free parameters */
    hs_node kT;             /* in time */
    size_t control_count, parameter_count;
    struct hs_measured_control controls[HS_MAX_CONTROLS];
    struct hs_free_parameter parameters[HS_MAX_PARAMETERS];
    double exposure;               /* a share of dt */
    double friction, sensor_noise; /* ignored if fitted */
    bool fits_friction, fits_sensor_noise;
};

/* Refuses what no fit can serve. It needs no data, so call it before reading any. */
bool hs_dynamics_check(const struct hs_dynamics *dynamics, struct hs_error *error);

/* True if the node jumps or has a kink as one of these variables, a bit each, changes. */
bool hs_has_corner(struct hs_graph *graph, hs_node node, uint64_t variables);

/* Values for all that can be fitted. */
struct hs_trial {
    double parameters[HS_MAX_PARAMETERS];
    double friction, noise_variance;
};

#endif
