/* Whether a control that is taken to move evenly looks like one that jumps.
 *
 * A change is *abrupt* if it is over twice that on either side. Noise and rounding make such
 * changes too, so each is weighed by its kick: what it does to the force, against what the
 * particle's own step does. */
#ifndef HS_HEAT_ABRUPT_H
#define HS_HEAT_ABRUPT_H

#include "heat/energy.h"

/* Sums over all tracks, for one control. Starts zeroed. */
struct hs_abruptness {
    double rows, sum, squares, products; /* of its rate of change; times the rate before */
    double abrupt_rows, abrupt_squares;
    double weighed_rows;
    struct hs_kicks {
        double own_squares;      /* of the force's change by the particle's step */
        double squares, largest; /* of the kicks, squared */
        double rate_at_largest;  /* the control's */
        double with_step, step_squares;
    } kicks[HS_MAX_COORDINATES];
};

/* A change is judged once the next is known, or the stretch ends. */
void hs_abruptness_add(struct hs_abruptness *abruptness, const struct hs_energy *energy,
                       size_t variable, const struct hs_samples *samples, bool ends_stretch);

bool hs_looks_like_jumps(const struct hs_abruptness *abruptness);

#endif
