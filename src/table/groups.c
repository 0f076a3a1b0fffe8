#include "table/groups.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>

#include "table/grow.h"

/* A group begins with its id, so the tree's keys are both. */
static int compare_ids(const void *first, const void *second)
{
    const struct hs_slice *a = first;
    const struct hs_slice *b = second;
    if (a->length != b->length)
        return a->length < b->length ? -1 : 1;
    /* Ids are too short to repay a call to memcmp. */
    for (size_t i = 0; i < a->length; i++)
        if (a->text[i] != b->text[i])
            return a->text[i] < b->text[i] ? -1 : 1;
    return 0;
}

/* One allocation holds the group and its id. */
static struct hs_group *add_group(struct hs_groups *groups, struct hs_slice id,
                                  struct hs_error *error)
{
    if (!hs_grow(&groups->list, &groups->room, groups->count + 1, sizeof(struct hs_group *), error))
        return NULL;
    struct hs_group *group = hs_allocate(1, sizeof *group + id.length + 1, error);
    if (!group)
        return NULL;
    group->id = (struct hs_slice){memcpy(group + 1, id.text, id.length), id.length};
    group->number = groups->count;
    groups->list[groups->count++] = group;
    if (tsearch(group, &groups->tree, compare_ids))
        return group;
    hs_error_set(error, HS_FAILED, "out of memory");
    return NULL;
}

struct hs_group *hs_group_of(struct hs_groups *groups, struct hs_slice id, struct hs_error *error)
{
    struct hs_group *latest = groups->latest;
    if (latest && compare_ids(&id, latest) == 0)
        return latest;
    /* Interleaved tracks mostly come in the same order in each frame. */
    if (latest && latest->successor && compare_ids(&id, latest->successor) == 0)
        return groups->latest = latest->successor;
    struct hs_group *const *found = tfind(&id, &groups->tree, compare_ids);
    groups->latest = found ? *found : add_group(groups, id, error);
    if (latest)
        latest->successor = groups->latest;
    return groups->latest;
}

static void leave(void *group)
{
    (void)group;
}

void hs_groups_free(struct hs_groups *groups)
{
    tdestroy(groups->tree, leave);
    for (size_t i = 0; i < groups->count; i++) {
        free(groups->list[i]->waiting);
        free(groups->list[i]);
    }
    free(groups->list);
}
