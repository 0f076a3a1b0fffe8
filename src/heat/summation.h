/* Adding up heat and work along a track that arrives in chunks, in constant memory.
 *
 * A summation is the workspace, which serves the totals of one track at a time. They do not depend
 * on how the track is cut into chunks. */
#ifndef HS_HEAT_SUMMATION_H
#define HS_HEAT_SUMMATION_H

#include "heat/abrupt.h"
#include "heat/totals.h"

/* The running sums at some consecutive samples. A rule that takes pairs of intervals has NaN in the
 * middle of each. */
struct hs_running_sums {
    size_t count;
    const double *t, *position[HS_MAX_COORDINATES], *energy_change;
    const double *sum[HS_RULE_COUNT][HS_MAX_SUMS]; /* of the rules in use */
};

struct hs_summation_setup {
    const struct hs_method *method;
    const char *const *names; /* of the coordinates */
    /* For each variable, where to note whether it jumps, or NULL. */
    struct hs_abruptness *abruptness[HS_MAX_SAMPLE_WIDTH];
    bool (*report)(void *context, const struct hs_running_sums *sums, struct hs_error *error);
    void *context; /* report may be NULL */
};

/* Consecutive samples: an array for each variable, and then one of the numbers of their lines. */
struct hs_rows {
    size_t count;
    const double *column[HS_MAX_SAMPLE_WIDTH + 1];
    const char *line_word;
};

struct hs_summation;

struct hs_summation *hs_summation_create(const struct hs_summation_setup *setup,
                                         struct hs_error *error);

/* Safe on NULL. */
void hs_summation_free(struct hs_summation *summation);

/* Adds rows, if any, to a track. Its totals are whole only once a call has ended the stretch, as at
 * a gap or at the track's end. */
bool hs_summation_add(struct hs_summation *summation, struct hs_totals *totals,
                      const struct hs_rows *rows, bool ends_stretch, struct hs_error *error);

#endif
