/* The compiled potential of each task and, for a start in equilibrium, its Boltzmann distribution.
 * Those used last are kept, since the next bundle mostly wants the same. */
#ifndef HS_KERNEL_WELLS_H
#define HS_KERNEL_WELLS_H

#include "kernel/boltzmann.h"
#include "kernel/bundle.h"

struct hs_well {
    struct hs_task task; /* the one that it was made for */
    struct hs_potential *potential;
    struct hs_boltzmann *boltzmann;
    size_t last_use;
};

struct hs_wells {
    struct hs_well kept[HS_MAX_BUNDLE_TASKS];
    size_t uses;
};

/* The well lasts until a bundle's worth of others have been asked for. */
const struct hs_well *hs_wells_find(struct hs_wells *wells, const struct hs_model *model,
                                    const struct hs_task *task, struct hs_error *error);

void hs_wells_free(struct hs_wells *wells);

#endif
