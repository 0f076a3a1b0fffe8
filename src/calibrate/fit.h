/* Fitting a model to tracks by likelihood. docs/calibrate.md gives the method. */
#ifndef HS_CALIBRATE_FIT_H
#define HS_CALIBRATE_FIT_H

#include "calibrate/dynamics.h"
#include "calibrate/goodness.h"
#include "calibrate/recording.h"
#include "table/notes.h"

struct hs_fitted {
    const char *name;
    double value;
    double error; /* one standard error; infinite if the data say nothing of the value */
    bool is_told; /* false if the data say little or nothing */
};

struct hs_fit {
    /* The free parameters in their order, then the friction and the sensor's noise, if fitted. */
    size_t count;
    struct hs_fitted unknowns[HS_MAX_UNKNOWNS];
    /* Finite, but of no use in the row of an unknown whose error is infinite. */
    double covariance[HS_MAX_UNKNOWNS][HS_MAX_UNKNOWNS];
    double friction, sensor_noise; /* fitted or not */
    double exposure, mean_kT;
    double dt;              /* the median interval */
    double relaxation_time; /* friction over the RMS stiffness along the tracks */
    /* For each channel that the force depends on, the change that the particle feels as much as
     * its bath: in a trap's centre, the particle's standard deviation. */
    double control_scales[HS_MAX_CHANNELS];
    size_t samples; /* the readings that were predicted */
    double log_likelihood;
    struct hs_goodness goodness;
};

/* One set of values for all the tracks. A model that does not fit, and a value that cannot be told,
 * are no failures: they get notes. */
bool hs_fit_tracks(struct hs_fit *fit, const struct hs_dynamics *dynamics,
                   const struct hs_recording *recording, struct hs_stop_check stop,
                   struct hs_notes *notes, struct hs_error *error);

#endif
