/* Arrays that grow. */
#ifndef HS_TABLE_GROW_H
#define HS_TABLE_GROW_H

#include <stdlib.h>
#include <string.h>

#include "base/error.h"

/* Makes room for `count` items in the array whose pointer is at this address, at least doubling it.
 * New items are not zeroed. */
static inline bool hs_grow(void *address, size_t *room, size_t count, size_t size,
                           struct hs_error *error)
{
    if (count <= *room)
        return true;
    const size_t wanted = count > 2 * *room ? count : 2 * *room;
    void *items = NULL;
    memcpy(&items, address, sizeof items);
    items = reallocarray(items, wanted, size);
    if (!items)
        return HS_FAIL(error, "out of memory");
    memcpy(address, &items, sizeof items);
    *room = wanted;
    return true;
}

#endif
