/* What the averages are asked of, and the workspace that their sources share. */
#ifndef HS_LAWS_SYSTEM_H
#define HS_LAWS_SYSTEM_H

#include "laws/quantities.h"

struct hs_system {
    const struct hs_model *model;
    double d, omega_c, t_end;
    double parameters[HS_MAX_PARAMETERS];
};

/* How much a simulation may take. */
struct hs_effort {
    int steps;                          /* of one path */
    int64_t path_steps;                 /* about this many in all */
    bool (*should_stop)(void *context); /* or NULL */
    void *context;
};

struct hs_averaging {
    const struct hs_system *system;
    struct hs_equations equations;
    struct hs_knots knots;
    struct hs_quantities quantities;
    struct hs_averages *averages;
};

/* The end of the run, before any jump of kT there. */
static inline double hs_last_instant(double t_end)
{
    return t_end * (1 - 1e-12);
}

#endif
