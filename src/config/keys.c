#include "config/keys.h"

#include <float.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "noise/generators.h"

#define REQUIRED NAN

static const struct hs_domain any = {-DBL_MAX, DBL_MAX, 0, "a number", NULL};
static const struct hs_domain positive = {DBL_MIN, DBL_MAX, 0, "a number above 0", NULL};
static const struct hs_domain not_negative = {0, DBL_MAX, 0, "a number, 0 or more", NULL};
static const struct hs_domain share = {0, 1, 0, "a number from 0 to 1", NULL};
static const struct hs_domain relative = {
    1e-4, 0.5, 0, "a number from 0.0001 to 0.5, such as 0.02 for 2 %", NULL};
static const struct hs_domain cutoff = {DBL_MIN, DBL_MAX, 0, "a number above 0, or \"white\"",
                                        "white"};
static const struct hs_domain seed = {0, HS_MAX_SEED, 1, "a whole number from 0 to 2^31 - 1", NULL};
static const struct hs_domain count = {1, HS_MAX_PATHS, 1, "a whole number from 1 to 2^28", NULL};
static const struct hs_domain tally = {0, HS_MAX_PATHS, 1, "a whole number from 0 to 2^28", NULL};
static const struct hs_domain points = {2, 65536, 1, "a whole number from 2 to 65536", NULL};
static const struct hs_domain even = {2, HS_MAX_FINE_STEPS, 2, "an even number from 2 to 1e13",
                                      NULL};

const struct hs_key_info hs_keys[HS_KEY_COUNT] = {
    [HS_KEY_MODEL] = {"", "model", HS_TYPE_GROUP, "the particle and its potential", NULL, 0},
    [HS_KEY_COORDINATES] = {"model", "coordinates", HS_TYPE_TEXTS, "the names of the coordinates",
                            NULL, 0},
    [HS_KEY_POTENTIAL] = {"model", "potential", HS_TYPE_TEXT, "the formula of H, such as \"x^4\"",
                          NULL, REQUIRED},
    [HS_KEY_PARAMETERS] = {"model", "parameters", HS_TYPE_CONSTANTS, "the formula's constants",
                           &any, 0},
    [HS_KEY_FRICTION] = {"model", "friction", HS_TYPE_BY_COORDINATE,
                         "the drag force over the velocity", &not_negative, 1},
    [HS_KEY_MASS] = {"model", "mass", HS_TYPE_BY_COORDINATE, "the inertia, with 0 for overdamped",
                     &not_negative, 0},
    [HS_KEY_KT] = {"model", "kT", HS_TYPE_BY_COORDINATE, "the bath's thermal energy", &not_negative,
                   REQUIRED},
    [HS_KEY_APPLIED_FORCE] = {"model", "applied_force", HS_TYPE_BY_COORDINATE,
                              "the force that is no part of H", &any, 0},
    [HS_KEY_X0] = {"model", "x0", HS_TYPE_BY_COORDINATE, "where paths start", &any, 0},
    [HS_KEY_X0_MEAN] = {"model.x0", "mean", HS_TYPE_FORMULA, "the start's mean", &any, 0},
    [HS_KEY_X0_VARIANCE] = {"model.x0", "variance", HS_TYPE_FORMULA, "the start's variance",
                            &not_negative, 0},
    [HS_KEY_BURN_IN] = {"model", "burn_in", HS_TYPE_FORMULA, "how long a path runs before t = 0",
                        &not_negative, 0},
    [HS_KEY_T_END] = {"model", "t_end", HS_TYPE_FORMULA, "how long a path lasts", &positive,
                      REQUIRED},
    [HS_KEY_FEEDBACK] = {"model", "feedback", HS_TYPE_GROUP, "the controller", NULL, 0},
    [HS_KEY_EVERY] = {"model.feedback", "every", HS_TYPE_FORMULA, "the time between updates",
                      &positive, REQUIRED},
    [HS_KEY_DELAY] = {"model.feedback", "delay", HS_TYPE_FORMULA,
                      "the age of a reading when it is used", &not_negative, 0},
    [HS_KEY_FEEDBACK_NOISE] = {"model.feedback", "noise", HS_TYPE_BY_COORDINATE,
                               "the standard deviation added to each reading", &not_negative, 0},
    [HS_KEY_CONTROLS] = {"model.feedback", "controls", HS_TYPE_CONTROLS,
                         "what the controller sets, as in { c = { start = 0; update = \"x\"; }; }",
                         NULL, 0},
    [HS_KEY_CYCLE] = {"model", "cycle", HS_TYPE_GROUP, "the strokes of an engine", NULL, 0},
    [HS_KEY_STROKES] = {"model.cycle", "strokes", HS_TYPE_FORMULAS,
                        "each stroke's duration, as in { hot = 1; cold = 1; }", &positive,
                        REQUIRED},
    [HS_KEY_SKIP] = {"model.cycle", "skip", HS_TYPE_NUMBER,
                     "the first cycles, which the means leave out", &tally, 0},

    [HS_KEY_SWEEP] = {"", "sweep", HS_TYPE_GROUP, "the axes of the sweep", NULL, 0},
    [HS_KEY_DT] = {"sweep", "dt", HS_TYPE_AXIS, "the time between samples", &positive, REQUIRED},
    [HS_KEY_D] = {"sweep", "d", HS_TYPE_AXIS, "the noise's strength, which is the bath's kT",
                  &not_negative, REQUIRED},
    [HS_KEY_OMEGA_C] = {"sweep", "omega_c", HS_TYPE_AXIS, "the noise's cut-off frequency", &cutoff,
                        INFINITY},
    [HS_KEY_EXPOSURE] = {"sweep", "exposure", HS_TYPE_AXIS,
                         "the share of dt that the sensor averages over", &share, 0},
    [HS_KEY_SENSOR_NOISE] = {"sweep", "sensor_noise", HS_TYPE_AXIS,
                             "the standard deviation added to each sample", &not_negative, 0},
    [HS_KEY_SWEPT_PARAMETERS] = {"sweep", "parameters", HS_TYPE_AXES,
                                 "the formula's swept parameters", &any, 0},
    [HS_KEY_SEED] = {"sweep", "seed", HS_TYPE_AXIS, "the noise's seeds", &seed, 1},

    [HS_KEY_PRECISION] = {"", "precision", HS_TYPE_NUMBER,
                          "the relative standard error of each RMS error", &relative, 0},
    [HS_KEY_CHOSEN] = {"", "chosen", HS_TYPE_TEXTS, "the keys that a pilot has set", NULL, 0},
    [HS_KEY_PATHS] = {"", "paths", HS_TYPE_NUMBER, "the paths of each task", &count, 64},
    [HS_KEY_REFERENCE] = {"", "reference", HS_TYPE_GROUP, "the fine path's step", NULL, 0},
    [HS_KEY_REFINE] = {"reference", "refine", HS_TYPE_NUMBER, "the fine steps in one dt", &even,
                       100},
    [HS_KEY_STEP] = {"reference", "step", HS_TYPE_NUMBER, "one fine step for every dt", &positive,
                     0},
    [HS_KEY_INTEGRATOR] = {"", "integrator", HS_TYPE_TEXT, "the scheme that steps a path", NULL, 0},
    [HS_KEY_GENERATOR] = {"", "generator", HS_TYPE_TEXT, "the SPRNG generator", NULL, 0},
    [HS_KEY_NORMALS] = {"", "normals", HS_TYPE_TEXT, "the precision of the noise", NULL, 0},
    [HS_KEY_RULES] = {"", "rules", HS_TYPE_TEXTS, "the quadrature rules to apply", NULL, 0},
    [HS_KEY_COARSE] = {"", "coarse", HS_TYPE_TEXTS, "the coarse runs to make", NULL, 0},

    [HS_KEY_RECORD] = {"", "record", HS_TYPE_GROUP, "the time series to keep", NULL, 0},
    [HS_KEY_RECORD_PATHS] = {"record", "paths", HS_TYPE_NUMBER, "the recorded paths of each task",
                             &tally, 1},
    [HS_KEY_RECORD_POINTS] = {"record", "points", HS_TYPE_NUMBER, "the points of a time series",
                              &points, 201},
    [HS_KEY_MOMENTS] = {"", "moments", HS_TYPE_GROUP, "the study of R1 and R2", NULL, 0},
    [HS_KEY_MOMENT_TIMES] = {"moments", "times", HS_TYPE_AXIS, "when to probe R1 and R2", &positive,
                             REQUIRED},
    [HS_KEY_MOMENT_REFINE] = {"moments", "refine", HS_TYPE_NUMBER,
                              "the fine steps in a probed interval", &even, 10000},

    [HS_KEY_SLURM] = {"", "slurm", HS_TYPE_GROUP, "where submit runs the campaign", NULL, 0},
    [HS_KEY_PARTITION] = {"slurm", "partition", HS_TYPE_TEXT, "the job's partition", NULL, 0},
    [HS_KEY_ACCOUNT] = {"slurm", "account", HS_TYPE_TEXT, "the account to charge", NULL, 0},
    [HS_KEY_NODES] = {"slurm", "nodes", HS_TYPE_NUMBER, "the job's nodes", &count, 0},
    [HS_KEY_RANKS] = {"slurm", "ranks", HS_TYPE_NUMBER, "the job's ranks in all", &count, 0},
    [HS_KEY_TIME] = {"slurm", "time", HS_TYPE_TEXT, "the job's time limit, such as \"12:00:00\"",
                     NULL, 0},
    [HS_KEY_MODULES] = {"slurm", "modules", HS_TYPE_TEXTS, "the modules to load", NULL, 0},
    [HS_KEY_LAUNCHER] = {"slurm", "launcher", HS_TYPE_TEXT, "what starts the ranks", NULL, 0},

    [HS_KEY_FROM] = {HS_RANGE_GROUP, "from", HS_TYPE_NUMBER, "the range's first value", &any,
                     REQUIRED},
    [HS_KEY_TO] = {HS_RANGE_GROUP, "to", HS_TYPE_NUMBER, "the range's last value", &any, REQUIRED},
    [HS_KEY_RANGE_COUNT] = {HS_RANGE_GROUP, "count", HS_TYPE_NUMBER, "the range's number of values",
                            &count, REQUIRED},
    [HS_KEY_SPACING] = {HS_RANGE_GROUP, "spacing", HS_TYPE_TEXT, "how a range's values are spread",
                        NULL, 0},

    [HS_KEY_CONTROL_START] = {HS_CONTROL_GROUP, "start", HS_TYPE_FORMULA,
                              "the control's value until its first update", &any, 0},
    [HS_KEY_UPDATE] = {HS_CONTROL_GROUP, "update", HS_TYPE_FORMULA,
                       "the control's new value, from the readings", &any, REQUIRED},
};

struct hs_key_path hs_key_path(enum hs_key key)
{
    struct hs_key_path path;
    const struct hs_key_info *info = &hs_keys[key];
    snprintf(path.text, sizeof path.text, "%s%s%s", info->group, *info->group ? "." : "",
             info->name);
    return path;
}

enum hs_key hs_key_find(const char *path)
{
    enum hs_key key = 0;
    while (key < HS_KEY_COUNT && strcmp(hs_key_path(key).text, path) != 0)
        key++;
    return key;
}

bool hs_domain_has(const struct hs_domain *domain, double value)
{
    return value >= domain->low && value <= domain->high &&
           (domain->multiple == 0 || fmod(value, domain->multiple) == 0);
}
