/* Walls: where H is infinite or ends, as at the zeros of a denominator or of a logarithm's
 * argument. No true path crosses one, but a step can, and the force behind it may well be finite.
 */
#ifndef HS_KERNEL_WALLS_H
#define HS_KERNEL_WALLS_H

#include "kernel/state.h"
#include "model/equations.h"

struct hs_stages;
struct hs_walls;

/* Leaves *walls NULL if H can have none. Free it whatever the outcome. */
bool hs_walls_find(struct hs_walls **walls, const struct hs_equations *equations,
                   struct hs_error *error);
void hs_walls_free(struct hs_walls *walls);

/* Turns each path that crosses a wall into NaN from there on. With `is_held`, time stands at 0. */
void hs_stop_at_walls(struct hs_walls *walls, const struct hs_stages *stages, double step,
                      bool is_held, struct hs_trail *trail);

#endif
