/* Every key of a campaign file, in one table. It drives the search for unknown keys, the checks of
 * values and their messages, the defaults, --set, and the resolved text. */
#ifndef HS_CONFIG_KEYS_H
#define HS_CONFIG_KEYS_H

#include <stdbool.h>

/* In the order of the resolved text, which ends before the slurm group. */
enum hs_key {
    HS_KEY_MODEL,
    HS_KEY_COORDINATES,
    HS_KEY_POTENTIAL,
    HS_KEY_PARAMETERS,
    HS_KEY_FRICTION,
    HS_KEY_MASS,
    HS_KEY_KT,
    HS_KEY_APPLIED_FORCE,
    HS_KEY_X0,
    HS_KEY_X0_MEAN,
    HS_KEY_X0_VARIANCE,
    HS_KEY_BURN_IN,
    HS_KEY_T_END,
    HS_KEY_FEEDBACK,
    HS_KEY_EVERY,
    HS_KEY_DELAY,
    HS_KEY_FEEDBACK_NOISE,
    HS_KEY_CONTROLS,
    HS_KEY_CYCLE,
    HS_KEY_STROKES,
    HS_KEY_SKIP,
    HS_KEY_SWEEP,
    HS_KEY_DT, /* this and the next four are in the order of the axes */
    HS_KEY_D,
    HS_KEY_OMEGA_C,
    HS_KEY_EXPOSURE,
    HS_KEY_SENSOR_NOISE,
    HS_KEY_SWEPT_PARAMETERS,
    HS_KEY_SEED,
    HS_KEY_PRECISION,
    HS_KEY_CHOSEN,
    HS_KEY_PATHS,
    HS_KEY_REFERENCE,
    HS_KEY_REFINE,
    HS_KEY_STEP,
    HS_KEY_INTEGRATOR,
    HS_KEY_GENERATOR,
    HS_KEY_NORMALS,
    HS_KEY_RULES,
    HS_KEY_COARSE,
    HS_KEY_RECORD,
    HS_KEY_RECORD_PATHS,
    HS_KEY_RECORD_POINTS,
    HS_KEY_MOMENTS,
    HS_KEY_MOMENT_TIMES,
    HS_KEY_MOMENT_REFINE,
    HS_KEY_SLURM,
    HS_KEY_PARTITION,
    HS_KEY_ACCOUNT,
    HS_KEY_NODES,
    HS_KEY_RANKS,
    HS_KEY_TIME,
    HS_KEY_MODULES,
    HS_KEY_LAUNCHER,
    HS_KEY_FROM,
    HS_KEY_TO,
    HS_KEY_RANGE_COUNT,
    HS_KEY_SPACING,
    HS_KEY_CONTROL_START,
    HS_KEY_UPDATE,
    HS_KEY_COUNT,
};

enum hs_key_type {
    HS_TYPE_GROUP,
    HS_TYPE_NUMBER,
    HS_TYPE_TEXT,
    HS_TYPE_TEXTS,         /* one, or a list */
    HS_TYPE_AXIS,          /* a number, a list or a range */
    HS_TYPE_FORMULA,       /* a number or a formula */
    HS_TYPE_BY_COORDINATE, /* one value for all, or a group by their names */
    HS_TYPE_FORMULAS,      /* a group of formulas that the user names */
    HS_TYPE_CONTROLS,      /* a group of controls that the user names */
    HS_TYPE_CONSTANTS,     /* a group of numbers that the user names */
    HS_TYPE_AXES,          /* a group of axes that the user names */
};

#define HS_MAX_FINE_STEPS 1e13 /* of one path */

/* The numbers that a key takes. */
struct hs_domain {
    double low, high; /* both allowed */
    double multiple;  /* 1 for whole numbers, 2 for even ones, 0 for any */
    const char *words;
    const char *infinity; /* the text that stands for it, or NULL */
};

/* The groups of the keys that every range has, and every control. */
#define HS_RANGE_GROUP "range"
#define HS_CONTROL_GROUP "control"

struct hs_key_info {
    const char *group; /* its path; "" at the top */
    const char *name;
    enum hs_key_type type;
    const char *help;
    const struct hs_domain *domain; /* NULL for a key that holds no numbers */
    double fallback;                /* a number's or an axis's default; NaN if it must be given */
};

extern const struct hs_key_info hs_keys[HS_KEY_COUNT];

struct hs_key_path {
    char text[128];
};

/* "sweep.dt". */
struct hs_key_path hs_key_path(enum hs_key key);

/* The key with this path, or HS_KEY_COUNT. */
enum hs_key hs_key_find(const char *path);

bool hs_domain_has(const struct hs_domain *domain, double value);

#endif
