/* How many points of a sweep carry each mark of doubt. */
#ifndef HS_ANALYSIS_MARKS_H
#define HS_ANALYSIS_MARKS_H

#include "analysis/reference.h"

/* Starts zeroed. */
struct hs_marks {
    size_t points, unresolved, short_ramps;
    bool omits_kinetic_heat;
    /* Of the unresolved point that needs the step cut the most. */
    struct hs_verdict worst;
    double finer;     /* by so many times; INFINITY if no step would do */
    double fine_step; /* that would do */
};

void hs_count_marks(struct hs_marks *marks, const struct hs_reference *reference,
                    const struct hs_task *task);

/* Counts those of the selected points, and reads nothing but their references. */
bool hs_read_marks(struct hs_marks *marks, const struct hs_store *store,
                   const struct hs_selection *selection, struct hs_error *error);

#endif
