/* The model of a config file, for the commands that run no campaign. The file needs no more than
 * its model group, and may be a whole campaign. */
#ifndef HS_CONFIG_MODEL_FILE_H
#define HS_CONFIG_MODEL_FILE_H

#include "model/model.h"

/* A number is NaN where the file is silent, or sweeps it over several values. */
struct hs_model_file {
    struct hs_model model;                /* its parameters are sorted by name */
    double parameters[HS_MAX_PARAMETERS]; /* in that order */
    const char *t_end;                    /* a formula for hs_model_value, or NULL */
    double dt, d, omega_c, exposure, sensor_noise;
    struct {
        bool d, omega_c, exposure, sensor_noise;
    } swept;              /* which tells those two cases apart */
    struct hs_pool *pool; /* owns the texts */
};

/* Checks keys, names and plain numbers. The formulas are left to hs_equations_build, since the
 * caller's options may yet change their values. */
struct hs_model_file *hs_model_file_load(const char *path, struct hs_error *error);

/* The same for text with no @include. Messages call it `origin`. */
struct hs_model_file *hs_model_file_parse(const char *text, const char *origin,
                                          struct hs_error *error);

void hs_model_file_free(struct hs_model_file *file);

#endif
