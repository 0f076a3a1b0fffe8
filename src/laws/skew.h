/* Coloured noise breaks the symmetry of time: in an anharmonic well a path leaves and returns at
 * different speeds. So its increments are skewed, and an odd power of them has a mean. */
#ifndef HS_LAWS_SKEW_H
#define HS_LAWS_SKEW_H

#include "laws/motion.h"

/* The mean of H'''(c) times the increment's cube over `lag`, in units of D^2 <H'''^2> lag^3, to
 * first order in the anharmonicity. H''' is a Hermite polynomial of this degree in the position. It
 * is 1 for a smooth path whose noise is fast against the well, and 0 in white noise. */
double hs_skew(const struct hs_motion *motion, double lag, double degree);

#endif
