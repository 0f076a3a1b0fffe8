/* Filling in a struct hs_error, and allocating with one. */
#ifndef HS_BASE_ERROR_H
#define HS_BASE_ERROR_H

#include <stdbool.h>
#include <stddef.h>

#include "heatsweep/error.h"

#define HS_COUNT(array) (sizeof(array) / sizeof((array)[0]))

void hs_error_set(struct hs_error *error, enum hs_status status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Puts text in front of the message: where the failure happened. */
void hs_error_prefix(struct hs_error *error, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* Each sets the error and is false, as in `return HS_REFUSE(error, "dt is %g", dt);`. They are
 * macros so that static analysis sees the false. */
#define HS_REFUSE(error, ...) (hs_error_set(error, HS_BAD_INPUT, __VA_ARGS__), false)
#define HS_FAIL(error, ...) (hs_error_set(error, HS_FAILED, __VA_ARGS__), false)

/* Zeroed memory, aligned for any vector, to be released with free(). NULL with the error set. */
void *hs_allocate(size_t count, size_t size, struct hs_error *error);

#endif
