/* Allocations that are freed together, so that a reader can refuse its input at any point. */
#ifndef HS_CONFIG_POOL_H
#define HS_CONFIG_POOL_H

#include "base/error.h"

struct hs_pool; /* NULL is the empty pool */

/* Zeroed memory, or NULL with the error set. */
void *hs_pool_allocate(struct hs_pool **pool, size_t count, size_t size, struct hs_error *error);

/* A new string, or NULL with the error set. */
char *hs_pool_format(struct hs_pool **pool, struct hs_error *error, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

void hs_pool_free(struct hs_pool *pool);

#endif
