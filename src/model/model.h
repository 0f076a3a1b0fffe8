/* A system as its user describes it. Every command, and the library, takes this one description.
 *
 * For each coordinate q, with F = -dH/dq + f,
 *
 *     m q'' = -friction q' + F + sqrt(2 friction kT(t)) xi.
 *
 * Each value is the text of a formula in the parameters and d. NULL stands for the default, so a
 * zeroed model with a potential is one overdamped coordinate x with friction 1 and kT = d. */
#ifndef HS_MODEL_MODEL_H
#define HS_MODEL_MODEL_H

#include "model/parse.h"
#include "noise/generators.h"

enum {
    HS_MAX_COORDINATES = 6,
    HS_MAX_CONTROLS = 8,
    HS_MAX_MEASURED_CONTROLS = 16,
    HS_MAX_DEFINITIONS = 64 + HS_MAX_MEASURED_CONTROLS,
    HS_MAX_STROKES = 8,
    HS_MAX_PENDING_READINGS = 4096, /* the feedback's delay over its period */
};

struct hs_coordinate {
    const char *name;                        /* "x" */
    const char *friction, *mass;             /* 1, and 0 for overdamped */
    const char *kT;                          /* d; may depend on t */
    const char *applied_force;               /* 0; may depend on the coordinates, controls and t */
    const char *start_mean, *start_variance; /* 0, 0; such a start is at rest */
    const char *feedback_noise;              /* 0: what the controller adds to its reading */
};

/* A name in the potential and the applied forces that holds its value between updates. */
struct hs_control {
    const char *name, *start;
    const char *update; /* in t, the readings and the old controls */
};

/* At t = every, 2 every, ... all controls are updated from the coordinates of `delay` earlier. */
struct hs_feedback {
    const char *every, *delay;
    size_t control_count; /* 0 without feedback */
    struct hs_control controls[HS_MAX_CONTROLS];
};

/* A name for a formula in the state, t and the earlier definitions; or, with no text, for a control
 * that is measured along with the coordinates. Only the commands that read tracks have any. */
struct hs_definition {
    const char *name, *text;
};

struct hs_stroke {
    const char *name, *duration;
};

/* Strokes that repeat from t = 0. They only sort heat and work, and change no path. */
struct hs_cycle {
    size_t stroke_count; /* 0 without a cycle */
    struct hs_stroke strokes[HS_MAX_STROKES];
    int64_t skip; /* the first cycles, which are left out of the means */
};

enum hs_integrator {
    HS_TAYLOR2,
    HS_EULER,
    HS_HEUN,
    HS_INTEGRATOR_COUNT,
};

static const char *const hs_integrator_names[HS_INTEGRATOR_COUNT] = {"taylor2", "euler", "heun"};

enum hs_normals {
    HS_DOUBLE_NORMALS,
    HS_SINGLE_NORMALS,
    HS_NORMALS_COUNT,
};

static const char *const hs_normals_names[HS_NORMALS_COUNT] = {"double", "single"};

/* Where paths start: Boltzmann's distribution at t = 0, or else a normal one. */
struct hs_start {
    bool equilibrium;
    double mean, variance; /* of a first coordinate that gives none of its own */
};

struct hs_model {
    const char *potential;
    size_t parameter_count;
    const char *parameter_names[HS_MAX_PARAMETERS];
    struct hs_start start;
    enum hs_integrator integrator;
    enum hs_generator generator;
    enum hs_normals normals;
    size_t coordinate_count; /* 0 is taken for 1 */
    struct hs_coordinate coordinates[HS_MAX_COORDINATES];
    const char *burn_in; /* 0 */
    struct hs_feedback feedback;
    struct hs_cycle cycle;
    size_t definition_count;
    const struct hs_definition *definitions;
};

static inline size_t hs_coordinate_count(const struct hs_model *model)
{
    return model->coordinate_count ? model->coordinate_count : 1;
}

static inline const char *hs_coordinate_name(const struct hs_model *model, size_t coordinate)
{
    return model->coordinates[coordinate].name ? model->coordinates[coordinate].name : "x";
}

#endif
