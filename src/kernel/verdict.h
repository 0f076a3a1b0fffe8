/* Whether a task's fine reference can be trusted, judged from plain statistics of its paths and
 * from the model's own time scales. docs/reference.md gives the method. The verdict is the
 * same in any units and on any machine. */
#ifndef HS_KERNEL_VERDICT_H
#define HS_KERNEL_VERDICT_H

#include "kernel/task.h"
#include "model/equations.h"

/* Of one field, over the paths that did not fail. */
struct hs_scatter {
    double mean, sd;
};

/* A zeroed struct stands for a run that has not begun, of which only the model is judged. */
struct hs_evidence {
    size_t paths;  /* that the means will rest on, and so their standard errors */
    size_t failed; /* reference paths that blew up or crossed a wall */
    struct hs_scatter heat, work, imbalance;
    struct hs_scatter bath_heat[HS_MAX_COORDINATES];          /* with several coordinates */
    double stiffness, max_stiffness;                          /* the means of those fields */
    double kinetic_energy;                                    /* its mean; 0 without inertia */
    double low[HS_MAX_COORDINATES], high[HS_MAX_COORDINATES]; /* of the starts and the ends */
};

enum hs_cause {
    HS_RESOLVED,
    HS_CLIFF,
    HS_FAILED_PATHS,
    HS_FAST_IN_TIME,
    HS_FAST_IN_SPACE,
    HS_STIFF_FORCE,
    HS_LIGHT_MASS,
    HS_FAST_NOISE,
    HS_NUMERICAL_HEATING,
    HS_FEEDBACK_OFF_GRID,
    HS_IMBALANCE,
    HS_CAUSE_COUNT,
};

struct hs_cause_words {
    const char *name, *meaning;
};

extern const struct hs_cause_words hs_cause_words[HS_CAUSE_COUNT];

struct hs_verdict {
    enum hs_cause cause;
    int64_t refine;  /* that would do, with a margin: the task's own if resolved, 0 if none would */
    bool short_ramp; /* the driving changes within dt, where no rule can follow it */
};

/* The equations are the model's, at the task's d and parameters. */
bool hs_judge_reference(struct hs_verdict *verdict, const struct hs_equations *equations,
                        enum hs_integrator integrator, const struct hs_task *task,
                        const struct hs_evidence *evidence, struct hs_error *error);

#endif
