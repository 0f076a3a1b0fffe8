#include "measure/tracks.h"

#include <search.h>
#include <stdlib.h>
#include <string.h>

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

static bool make_room(struct hs_groups *groups, struct hs_error *error)
{
    if (hs_track_count(groups) + groups->abreast > HS_MAX_TRACKS)
        return HS_REFUSE(error, "there are more than the limit of %d tracks", HS_MAX_TRACKS);
    if (groups->count < groups->room)
        return true;
    const size_t room = 2 * groups->room + 1;
    struct hs_group **list = reallocarray(groups->list, room, sizeof(struct hs_group *));
    if (!list)
        return HS_FAIL(error, "out of memory");
    groups->list = list;
    groups->room = room;
    return true;
}

/* One allocation holds the group, its tracks, their held points and the id. */
static struct hs_group *add_group(struct hs_groups *groups, struct hs_slice id,
                                  struct hs_error *error)
{
    const size_t held = HS_BOOKKEEPER_GROUP * groups->point_width;
    const size_t track_size = sizeof(struct hs_track) + held * sizeof(double);
    if (!make_room(groups, error))
        return NULL;
    struct hs_group *group =
        hs_allocate(1, sizeof *group + groups->abreast * track_size + id.length + 1, error);
    if (!group)
        return NULL;
    double *room = (double *)(group->tracks + groups->abreast);
    for (size_t i = 0; i < groups->abreast; i++, room += held) {
        group->tracks[i].number = hs_track_count(groups) + i;
        group->tracks[i].account.held = room;
    }
    group->id = (struct hs_slice){memcpy(room, id.text, id.length), id.length};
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
        for (size_t k = 0; k < groups->abreast; k++)
            free(groups->list[i]->tracks[k].name);
        free(groups->list[i]->waiting);
        free(groups->list[i]);
    }
    free(groups->list);
}
