/* How many points of a sweep carry each mark of doubt. */
#ifndef HS_ANALYSIS_MARKS_H
#define HS_ANALYSIS_MARKS_H

#include "analysis/points.h"

/* Starts zeroed. */
struct hs_marks {
    size_t points, unresolved, short_ramps;
    bool omits_kinetic_heat;
    /* Of the unresolved point that needs the step cut the most. */
    struct hs_verdict worst;
    double finer;     /* by so many times; INFINITY if no step would do */
    double fine_step; /* that would do */
    /* The RMS error that misses the campaign's `precision` by the most, if any does. */
    struct hs_imprecision {
        size_t point;
        const char *rule; /* NULL if none does */
        double share;     /* its relative standard error */
    } imprecise;
};

void hs_count_marks(struct hs_marks *marks, const struct hs_reference *reference,
                    const struct hs_task *task);

/* Only where a pilot chose the paths, which may have drawn none of the rare ones that count. */
void hs_note_imprecision(struct hs_marks *marks, const struct hs_campaign *campaign,
                         const struct hs_point_summary *point);

/* Counts those of the selected points, and reads nothing but their references. */
bool hs_read_marks(struct hs_marks *marks, const struct hs_store *store,
                   const struct hs_selection *selection, struct hs_error *error);

#endif
