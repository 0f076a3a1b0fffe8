/* An energy landscape, from a formula or from the caller's function. */
#ifndef HS_API_LANDSCAPE_H
#define HS_API_LANDSCAPE_H

#include "heat/jumps.h"
#include "heatsweep/heatsweep.h"

/* One of the two functions is set. */
struct hs_callback {
    hs_force_function *force;
    hs_forces_function *forces;
    void *context;
};

struct hs_landscape {
    struct hs_energy energy; /* with a callback, only its gradient is set */
    struct hs_callback callback;
    bool was_stopped;
    struct hs_quadrature *quadrature;
    struct hs_jumps jumps;
    struct hs_increments increments;
};

#endif
