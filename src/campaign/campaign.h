/* A validated campaign: from config text, to tasks, and back to text.
 *
 * A *point* is one choice from every axis. Points are counted in C order over axes[], dt slowest,
 * and task = point * seeds.count + the seed's position: the tasks that a summary pools are
 * neighbours. Nothing here takes memory in proportion to the number of tasks. */
#ifndef HS_CAMPAIGN_CAMPAIGN_H
#define HS_CAMPAIGN_CAMPAIGN_H

#include "config/axis.h"
#include "config/pool.h"
#include "kernel/fields.h"
#include "kernel/task.h"

enum {
    HS_AXIS_DT,
    HS_AXIS_D,
    HS_AXIS_OMEGA_C,
    HS_AXIS_EXPOSURE,
    HS_AXIS_SENSOR_NOISE,
    HS_FIRST_PARAMETER_AXIS, /* swept parameters follow, by name */
    HS_MAX_AXES = HS_FIRST_PARAMETER_AXIS + HS_MAX_PARAMETERS,
};

enum {
    HS_MAX_TASKS = 10000000,
    HS_MAX_PATHS_OF_SYSTEM = 1 << 25, /* where a path takes further streams of noise */
    HS_MAX_WARNINGS = 24,
    HS_MAX_COMBINATIONS = 100000, /* of swept parameters: each is a formula to compile */
};

#define HS_MAX_STORED_PATHS 2e9 /* tasks times paths */

/* Where to run. No part of a campaign's identity. NULL or 0 where the config is silent. */
struct hs_slurm {
    const char *partition, *account, *time, *launcher;
    int64_t nodes, ranks;
    size_t module_count;
    const char **modules;
};

/* t_end and burn_in, for each choice of the axes that they depend on. */
struct hs_durations {
    size_t strides[HS_MAX_AXES]; /* 0 for the other axes */
    double *t_end, *burn_in;
};

struct hs_campaign {
    struct hs_model model;                /* its parameters are sorted by name */
    double parameters[HS_MAX_PARAMETERS]; /* the values of those that are not swept */
    const char *t_end_formula;            /* a number, or a formula in the parameters and d */
    double t_end, shortest_t_end;         /* its greatest and least value in the sweep */
    double longest_burn_in;
    struct hs_durations durations;
    size_t axis_count;
    struct hs_axis axes[HS_MAX_AXES];
    struct hs_axis seeds;
    size_t paths;
    int64_t refine;                        /* 0 where reference_step is given */
    double reference_step;                 /* 0 where refine is given */
    double precision;                      /* 0 without */
    bool chooses_paths, chooses_reference; /* by its precision */
    bool is_open;     /* that choice is yet to be made: nothing may run before hs_meet_precision */
    bool dt_is_range; /* so its points may move to multiples of the fine step */
    const char *origin;
    struct hs_outputs outputs;
    struct hs_slurm slurm;
    size_t warning_count;
    const char *warnings[HS_MAX_WARNINGS]; /* legal but doubtful choices, one sentence each */
    struct hs_pool *pool;                  /* owns all that the members point to */
};

/* Reads and checks a config file, after applying each "KEY=VALUE" override. */
struct hs_campaign *hs_campaign_load(const char *path, const char *const *overrides,
                                     size_t override_count, struct hs_error *error);

/* The same for a user's text, with no @include. Messages call it `origin`. */
struct hs_campaign *hs_campaign_load_text(const char *text, const char *origin,
                                          struct hs_error *error);

/* The same for text that hs_campaign_text wrote. Every rank and every reader does this, so it skips
 * the checks that evaluate the model across the sweep, and their warnings. */
struct hs_campaign *hs_campaign_parse(const char *text, const char *origin, struct hs_error *error);

/* What a pilot chooses. Of refine and step, one is 0. */
struct hs_choice {
    size_t paths;
    int64_t refine;
    double step;
};

/* Closes an open campaign with as much of the choice as it left out, and checks the outcome. */
bool hs_campaign_settle(struct hs_campaign *campaign, struct hs_choice choice,
                        struct hs_error *error);

/* True if the stored campaign is this open one with its choice made. */
bool hs_campaign_settles(const struct hs_campaign *stored, const struct hs_campaign *open);

static inline struct hs_choice hs_campaign_choice(const struct hs_campaign *campaign)
{
    return (struct hs_choice){campaign->paths, campaign->refine, campaign->reference_step};
}

/* The most that its limits allow a task. */
size_t hs_campaign_most_paths(const struct hs_campaign *campaign);

/* Keeps a sentence that was made in the campaign's pool. False for NULL: memory ran out. */
static inline bool hs_add_warning(struct hs_campaign *campaign, const char *sentence)
{
    if (sentence && campaign->warning_count < HS_MAX_WARNINGS)
        campaign->warnings[campaign->warning_count++] = sentence;
    return sentence;
}

#define HS_WARN(campaign, error, ...)                                                              \
    hs_add_warning(campaign, hs_pool_format(&(campaign)->pool, error, __VA_ARGS__))

void hs_campaign_free(struct hs_campaign *campaign);

/* The resolved campaign as a config, to be freed: every default spelled out, no slurm group. It
 * parses back to the same bits on any machine. */
char *hs_campaign_text(const struct hs_campaign *campaign, struct hs_error *error);

/* True if the two would give the same result file. If not, says which keys differ, with both
 * values: "paths is 64 in the file and 128 now". */
bool hs_campaign_same(const struct hs_campaign *stored, const struct hs_campaign *now,
                      char *difference, size_t size);

/* True if equal tasks of the two have equal paths: the model (but for white space, t_end and the
 * parameters' values), the integrator and the noise agree. If not, says why. */
bool hs_campaign_same_model(const struct hs_campaign *stored, const struct hs_campaign *now,
                            char *difference, size_t size);

/* True if some formula of the campaign mentions the name. */
bool hs_campaign_uses(const struct hs_campaign *campaign, const char *name);

bool hs_campaign_has_coarse(const struct hs_campaign *campaign, enum hs_coarse coarse);

size_t hs_campaign_point_count(const struct hs_campaign *campaign);
size_t hs_campaign_task_count(const struct hs_campaign *campaign);

/* A point's position along each axis. */
void hs_campaign_point(const struct hs_campaign *campaign, size_t point,
                       size_t positions[HS_MAX_AXES]);

struct hs_point_name {
    char text[160];
};

/* "dt = 0.01, d = 5": its dt, and its value on each other axis that has several. */
struct hs_point_name hs_campaign_point_name(const struct hs_campaign *campaign,
                                            const size_t positions[HS_MAX_AXES]);

struct hs_task hs_campaign_task(const struct hs_campaign *campaign, size_t task);

/* The task that stands at these positions along the axes, with the first seed. */
struct hs_task hs_campaign_task_at(const struct hs_campaign *campaign,
                                   const size_t positions[HS_MAX_AXES]);

void hs_campaign_parameters_at(const struct hs_campaign *campaign,
                               const size_t positions[HS_MAX_AXES],
                               double parameters[HS_MAX_PARAMETERS]);

/* The t_end of a task. Its paths end at intervals * dt, which may be earlier. */
double hs_campaign_t_end(const struct hs_campaign *campaign, size_t task);
double hs_campaign_t_end_at(const struct hs_campaign *campaign,
                            const size_t positions[HS_MAX_AXES]);

#endif
