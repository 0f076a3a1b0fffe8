/* From a command's options and its model to a fit. `calibrate` and `measure --fit` share this:
 *
 *     hs_argument_fit -> hs_describe, with its names as unknowns -> hs_fit_check
 *         -> read the tracks into a recording -> hs_fit_description */
#ifndef HS_CALIBRATE_REQUEST_H
#define HS_CALIBRATE_REQUEST_H

#include "calibrate/fit.h"
#include "description/description.h"

/* Rows for a command's table of options. */
// clang-format off
#define HS_FIT_OPTIONS                                                                             \
    {"fit", 0, "NAME,...", "parameters of the force, friction and sensor_noise"},                  \
    {"exposure", 0, "SHARE", "of dt that the sensor averages over; 0 by default"},                 \
    {"sensor-noise", 0, "VALUE", "its standard deviation, if not fitted; 0 by default"}
// clang-format on

/* It points into itself and into the arguments' words, so it must stay in place. */
struct hs_fit_request {
    size_t parameter_count;
    const char *parameters[HS_MAX_PARAMETERS];
    bool fits_friction, fits_sensor_noise;
    const char *exposure, *sensor_noise; /* formulas, or NULL */
    char names[HS_MAX_PARAMETERS][HS_NAME_SIZE];
};

/* Takes HS_FIT_OPTIONS. */
bool hs_argument_fit(const struct hs_arguments *arguments, struct hs_fit_request *request,
                     struct hs_error *error);

/* Refuses, by name, a model that no fit serves. It needs no data. */
bool hs_fit_check(const struct hs_fit_request *request, const struct hs_description *description,
                  struct hs_error *error);

/* The model less what plays no part in a fit, such as its start, which may not suit fitted values.
 */
struct hs_model hs_model_of_motion(const struct hs_model *model, bool drops_friction);

/* The recording has the description's channels. The fit's names point into the request. */
bool hs_fit_description(struct hs_fit *fit, const struct hs_fit_request *request,
                        const struct hs_description *description,
                        const struct hs_recording *recording, struct hs_stop_check stop,
                        struct hs_notes *notes, struct hs_error *error);

/* For hs_channels.time_need. */
#define HS_FIT_TIME_NEED "a fit follows the motion in time"

#endif
