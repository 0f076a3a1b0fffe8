/* A cycle as an engine: each stroke's heat and work, and the power and efficiency that follow. */
#ifndef HS_ANALYSIS_CYCLE_H
#define HS_ANALYSIS_CYCLE_H

#include "analysis/reader.h"

struct hs_cycle_summary {
    struct hs_spread heat[HS_MAX_STROKES], work[HS_MAX_STROKES];
    double power, power_se; /* the work given out, over the period */
    /* The mean work given out, over the mean heat taken in by the strokes that truly absorb heat.
     * NaN unless the true cycle is an engine. */
    double efficiency, efficiency_se;
};

struct hs_cycle_summary hs_read_true_cycle(struct hs_reader *reader, double period);

/* As one rule sees it. The row counts coarse runs and rules. */
struct hs_cycle_summary hs_read_cycle_by_rule(struct hs_reader *reader, double period, size_t row,
                                              const struct hs_cycle_summary *truth);

#endif
