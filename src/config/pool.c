#include "config/pool.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

struct hs_pool {
    struct hs_pool *next;
    void *memory;
};

void *hs_pool_allocate(struct hs_pool **pool, size_t count, size_t size, struct hs_error *error)
{
    struct hs_pool *link = hs_allocate(1, sizeof *link, error);
    if (!link)
        return NULL;
    *link = (struct hs_pool){*pool, hs_allocate(count, size, error)};
    *pool = link;
    return link->memory;
}

char *hs_pool_format(struct hs_pool **pool, struct hs_error *error, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    const size_t size = (size_t)vsnprintf(NULL, 0, format, arguments) + 1;
    va_end(arguments);

    char *text = hs_pool_allocate(pool, size, 1, error);
    if (text) {
        va_start(arguments, format);
        vsnprintf(text, size, format, arguments);
        va_end(arguments);
    }
    return text;
}

void hs_pool_free(struct hs_pool *pool)
{
    while (pool) {
        struct hs_pool *next = pool->next;
        free(pool->memory);
        free(pool);
        pool = next;
    }
}
