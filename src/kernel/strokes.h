/* Sorting a running sum, such as the heat so far, into the strokes of a cycle. A stroke ends at the
 * first edge of a step that is not before its time, so it owns the jump at its end. */
#ifndef HS_KERNEL_STROKES_H
#define HS_KERNEL_STROKES_H

#include "kernel/job.h"
#include "kernel/keep.h"

/* The *turns* between strokes are counted from the one at t = 0. */
struct hs_strokes {
    const struct hs_equations *equations;
    double step;
    int64_t last_step;
    int64_t first_turn, last_turn, next_turn;
    int64_t next_edge; /* the steps before that turn; INT64_MAX when none is left */
};

/* For a run of `count` steps. */
void hs_strokes_start(struct hs_strokes *strokes, const struct hs_job *job,
                      const struct hs_system *system, double step, int64_t count);

/* Notes a sum's value at the next turn, in the rows of the field that begin at `series` times the
 * number of strokes. */
void hs_strokes_note(const struct hs_strokes *strokes, const struct hs_sheet *sheet,
                     enum hs_field field, size_t series, const struct hs_row *sum);

/* Goes on to the turn after. */
void hs_strokes_turn(struct hs_strokes *strokes);

/* Turns what was noted into means over the cycles. */
void hs_strokes_finish(const struct hs_strokes *strokes, const struct hs_sheet *sheet,
                       enum hs_field field, size_t series, const bool *sound);

#endif
