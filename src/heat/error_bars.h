/* The error bars of a track's totals, from the track alone. docs/error-bars.md derives them. */
#ifndef HS_HEAT_ERROR_BARS_H
#define HS_HEAT_ERROR_BARS_H

#include "heat/totals.h"

/* Each is one standard error of one sum, or NaN if the track is too short to tell. */
struct hs_error_bar {
    double whole;
    double quadrature, sampling; /* its parts */
    double corrected;            /* of the sum with the loops, if the method has it */
};

/* What is wrong with a track, one bit each. */
enum hs_fault {
    HS_UNRESOLVED,       /* neighbouring samples are nearly independent, so the bars are in doubt */
    HS_LARGE_SAMPLING,   /* the heat's bar is large, and mostly from sampling */
    HS_LARGE_QUADRATURE, /* mostly from the rule */
    HS_SLOW_FOR_INERTIA, /* the velocity changes much within a step */
    HS_CROWDED_JUMPS,    /* several within one step */
    HS_LAST_COARSE_FAULT = HS_CROWDED_JUMPS,
    HS_JUMPS_LACK_KT, /* the bar lacks the bias of jumps between samples */
    HS_LOOPS_BROKEN,  /* jumps leave out much of the correction for circulation */
    HS_UNPAIRED,      /* a rule in pairs left intervals to the default one */
    HS_FAR_FROM_KT,   /* energies so far above kT that the units are likely to be wrong */
    HS_FAULT_COUNT,
};

struct hs_error_bars {
    struct hs_error_bar sums[HS_MAX_SUMS];
    unsigned faults;
    bool is_too_coarse; /* it has a fault up to HS_LAST_COARSE_FAULT */
};

struct hs_error_bars hs_find_error_bars(const struct hs_method *method,
                                        const struct hs_totals *totals);

#endif
