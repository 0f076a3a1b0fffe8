/* The checksum of a path: of all its values, and of its place in the file.
 *
 * It is a sum of scrambled values, each keyed by its field's name and its row. So the fields may
 * come in any order, and a file may lack some. docs/result-file.md has the formula. */
#ifndef HS_STORE_CHECKSUM_H
#define HS_STORE_CHECKSUM_H

#include "store/store.h"

uint64_t hs_digest(const char *text);

/* These three work on sums[task][path] of a region. */
void hs_checksum_start(uint64_t *sums, struct hs_region region);

/* Adds values[task][row][path], which cover the part of the region that keeps this field. */
void hs_checksum_add(uint64_t *sums, struct hs_region region, const struct hs_outputs *outputs,
                     enum hs_field field, const double *values);

static inline uint32_t hs_checksum_end(uint64_t sum)
{
    return (uint32_t)(sum >> 32) ^ (uint32_t)sum;
}

#endif
