/* Every key of a campaign file, in one table. It drives the search for unknown keys, the checks of
 * values and their messages, the defaults, --set, and the resolved text. */
#ifndef HS_CAMPAIGN_KEYS_H
#define HS_CAMPAIGN_KEYS_H

#include <stdbool.h>

/* In the order of the resolved text, which ends before the slurm group. */
enum hs_key {
    HS_KEY_MODEL,
    HS_KEY_POTENTIAL,
    HS_KEY_PARAMETERS,
    HS_KEY_X0,
    HS_KEY_X0_MEAN,
    HS_KEY_X0_VARIANCE,
    HS_KEY_T_END,
    HS_KEY_SWEEP,
    HS_KEY_DT, /* this and the next four are in the order of the axes */
    HS_KEY_D,
    HS_KEY_OMEGA_C,
    HS_KEY_EXPOSURE,
    HS_KEY_SENSOR_NOISE,
    HS_KEY_SWEPT_PARAMETERS,
    HS_KEY_SEED,
    HS_KEY_PATHS,
    HS_KEY_REFERENCE,
    HS_KEY_REFINE,
    HS_KEY_STEP,
    HS_KEY_INTEGRATOR,
    HS_KEY_GENERATOR,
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
    HS_KEY_COUNT,
};

enum hs_key_type {
    HS_TYPE_GROUP,
    HS_TYPE_NUMBER,
    HS_TYPE_TEXT,
    HS_TYPE_TEXTS,     /* one, or a list */
    HS_TYPE_AXIS,      /* a number, a list or a range */
    HS_TYPE_START,     /* a number, a word or a group */
    HS_TYPE_CONSTANTS, /* a group of numbers that the user names */
    HS_TYPE_AXES,      /* a group of axes that the user names */
};

/* The numbers that a key takes. */
struct hs_domain {
    double low, high; /* both allowed */
    double multiple;  /* 1 for whole numbers, 2 for even ones, 0 for any */
    const char *words;
    const char *infinity; /* the text that stands for it, or NULL */
};

/* The group of the keys that every range has. */
#define HS_RANGE_GROUP "range"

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
