/* Elapsed time. */
#ifndef HS_BASE_CLOCK_H
#define HS_BASE_CLOCK_H

#include <time.h>

/* Seconds since some fixed moment. Never runs backwards. */
static inline double hs_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

#endif
