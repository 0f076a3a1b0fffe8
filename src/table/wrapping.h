/* Quantities that wrap round, as angles and positions in a periodic box do; and other jumps. */
#ifndef HS_TABLE_WRAPPING_H
#define HS_TABLE_WRAPPING_H

#include <stdbool.h>
#include <stddef.h>

/* Takes each step the short way round, in place. values[0] is unwrapped already, by `turns`
 * periods. Gives the first sample after a step so long that its way is in doubt, or 0. */
size_t hs_unwrap(double *values, size_t count, double period, double *turns);

enum hs_jump_kind {
    HS_LONE_JUMP,
    HS_WRAP,   /* from one end of the values' range to the other */
    HS_GLITCH, /* to a single sample, and straight back */
};

/* A step that stands far out from the others. */
struct hs_jump {
    size_t sample; /* the one after it; 0 if there is none */
    enum hs_jump_kind kind;
    double range, usual_step;
};

/* `unit` is that of the column, which may have held radians or degrees. */
struct hs_jump hs_find_jump(const double *values, size_t count, double unit);

#endif
