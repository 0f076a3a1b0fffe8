/* The work of a jump, in time or of a held control, is the change of H.
 *
 * A sample stands after any jump at its own time. Each chord stays on the side of its middle, so
 * the jumps fall at its ends. One that really falls between the samples is then moved to its place
 * on the chord. */
#ifndef HS_HEAT_JUMPS_H
#define HS_HEAT_JUMPS_H

#include "heat/energy.h"

/* What the error bars need to know of the jumps. Starts zeroed. */
struct hs_jump_tally {
    size_t broken;  /* intervals with a jump, inside or at an end */
    size_t between; /* with one inside */
    size_t crowded; /* with several, which the samples cannot tell apart */
    /* For each coordinate, over the jumps between samples: the change of its force, squared, times
     * a b / (a + b), where a and b are the times to the two samples. */
    double unseen[HS_MAX_COORDINATES];
};

struct hs_jumps {
    double sides[HS_SAMPLE_ROOM];    /* the time that chooses each sample's side */
    double energies[HS_SAMPLE_ROOM]; /* H at each sample */
    struct hs_increments increments; /* to be added to those of any rule */
    const bool *parted, *broken;     /* for hs_quadrature_pairs, and for hs_quadrature_loops */
    bool parted_flags[HS_SAMPLE_ROOM], broken_flags[HS_SAMPLE_ROOM];
};

/* Finds the energies, and with a gradient that has jumps, all the rest. A block that starts its
 * track at t = 0 also takes the jump there. */
void hs_jumps_find(struct hs_jumps *jumps, const struct hs_energy *energy,
                   const struct hs_samples *samples, bool starts_track,
                   struct hs_jump_tally *tally);

/* Adds the square of the change of each coordinate's force, at every jump of the last block. */
void hs_jumps_add_kicks(const struct hs_jumps *jumps, const struct hs_energy *energy,
                        const struct hs_samples *samples, double squares[HS_MAX_COORDINATES]);

#endif
