/* The times at which a model's forces jump. The reference moves each to its nearest step, which
 * changes a rule's error in the interval that holds it. */
#ifndef HS_PRECISION_JUMPS_H
#define HS_PRECISION_JUMPS_H

#include "model/scales.h"

enum {
    HS_MOST_JUMPS = 32, /* a cycle has shown its times by then */
};

struct hs_jump_times {
    size_t count;
    double times[HS_MOST_JUMPS];
};

/* The first jumps of H and of the applied forces, felt at the upper end of the extent. */
bool hs_first_jumps(struct hs_jump_times *jumps, const struct hs_equations *equations,
                    const struct hs_extent *extent, struct hs_error *error);

#endif
