/* Creating a SPRNG stream without losing memory. */
#ifndef HS_NOISE_CREATE_H
#define HS_NOISE_CREATE_H

#include "noise/streams.h"

/* To be released with free_sprng. NULL if SPRNG fails. */
int *hs_create_stream(struct hs_stream_name name);

#endif
