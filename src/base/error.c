#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    ALIGNMENT = 64
};

void hs_error_set(struct hs_error *error, enum hs_status status, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    error->status = status;
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
}

void hs_error_prefix(struct hs_error *error, const char *format, ...)
{
    const struct hs_error cause = *error;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);

    const size_t used = strlen(error->message);
    snprintf(error->message + used, sizeof error->message - used, "%s", cause.message);
}

void *hs_allocate(size_t count, size_t size, struct hs_error *error)
{
    size_t bytes = 0;
    void *memory = NULL;
    if (__builtin_mul_overflow(count, size, &bytes) ||
        posix_memalign(&memory, ALIGNMENT, bytes ? bytes : 1) != 0) {
        hs_error_set(error, HS_FAILED, "out of memory: %.3g bytes were needed",
                     (double)count * (double)size);
        return NULL;
    }
    return memset(memory, 0, bytes);
}
