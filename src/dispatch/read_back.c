#include "dispatch/read_back.h"

#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "store/damage.h"
#include "store/layout.h"

enum {
    BATCH_TILES = 32
};

/* The master's verdict on a tile. */
static bool judge(struct hs_read_back *read_back, size_t number, struct hs_error *error)
{
    struct hs_tile *tile = &read_back->tile;
    if (read_back->is_judged[number])
        return true;
    read_back->is_judged[number] = true;
    if (!hs_tile_read(tile, read_back->store, hs_tile_region(&read_back->tiling, number), error))
        return false;
    const struct hs_region region = tile->region;
    for (size_t i = 0; i < region.task_count * region.path_count; i++) {
        read_back->damaged += tile->states[i] == HS_PATH_DAMAGED;
        if (tile->states[i] != HS_PATH_SOUND)
            hs_finished_remove(&read_back->finished, read_back->campaign,
                               region.first_task + i / region.path_count,
                               region.first_path + i % region.path_count);
    }
    return true;
}

static bool receive(void *context, struct hs_bytes records, struct hs_error *error)
{
    const uint64_t *numbers = records.start;
    for (size_t i = 0; i < records.size / sizeof *numbers; i++)
        if (!judge(context, numbers[i], error))
            return false;
    return true;
}

/* A worker opens the file only if it gets a batch: there may be far more ranks than tiles. */
static bool sees_the_file(struct hs_read_back *read_back)
{
    struct hs_error ignored;
    if (!read_back->has_tried_to_open) {
        read_back->has_tried_to_open = true;
        read_back->store = hs_store_open(read_back->path, &ignored);
        if (read_back->store && hs_store_stamp(read_back->store) != read_back->stamp) {
            hs_store_close(read_back->store);
            read_back->store = NULL;
        }
    }
    return read_back->store != NULL;
}

static bool vouch(struct hs_read_back *read_back, uint64_t number, struct hs_error *error)
{
    const struct hs_region region = hs_tile_region(&read_back->tiling, number);
    struct hs_error ignored;
    bool is_sound = sees_the_file(read_back) &&
                    hs_tile_read(&read_back->tile, read_back->store, region, &ignored);
    for (size_t i = 0; is_sound && i < region.task_count * region.path_count; i++)
        is_sound = read_back->tile.states[i] == HS_PATH_SOUND;
    return is_sound || hs_team_send(read_back->team, (struct hs_bytes){&number, sizeof number},
                                    (struct hs_bytes){0}, error);
}

static bool work(void *context, struct hs_hand_out batch, const uint64_t *notes,
                 struct hs_error *error)
{
    (void)notes;
    struct hs_read_back *read_back = context;
    struct hs_team *team = read_back->team;
    const double start = hs_now();
    bool ok = true;
    for (size_t tile = batch.first_unit; ok && tile < batch.first_unit + batch.unit_count; tile++) {
        const struct hs_region region = hs_tile_region(&read_back->tiling, tile);
        team->totals.cost++;
        team->totals.paths += region.task_count * region.path_count;
        ok = (team->world->rank ? vouch(read_back, tile, error) : judge(read_back, tile, error)) &&
             hs_team_poll(team, error);
    }
    team->gauges[HS_READ_BACK_SECONDS] += hs_now() - start;
    return ok;
}

static bool next_batch(void *context, struct hs_hand_out *batch)
{
    struct hs_read_back *read_back = context;
    const size_t left = read_back->tiling.count - read_back->next_tile;
    const size_t share = 1 + left / (2 * (size_t)read_back->team->world->size);
    const size_t count = hs_fewer(hs_fewer(share, BATCH_TILES), left);
    *batch = (struct hs_hand_out){read_back->next_tile, count, (double)count};
    read_back->next_tile += count;
    return count > 0;
}

bool hs_read_back_open(struct hs_read_back *read_back, struct hs_error *error)
{
    read_back->stage = (struct hs_stage){
        .context = read_back, .work = work, .next = next_batch, .receive = receive};
    /* A file may lack some of the campaign's fields, but all ranks must cut it alike. */
    read_back->tiling = hs_tiling_of(read_back->campaign, HS_CHECK_TILE_VALUES);
    if (read_back->team->world->rank > 0)
        return true;
    read_back->is_judged = hs_allocate(read_back->tiling.count, 1, error);
    if (!read_back->is_judged ||
        !hs_finished_create(&read_back->finished, read_back->campaign, error))
        return false;
    hs_finished_add_all(&read_back->finished, read_back->campaign);
    read_back->store = hs_store_open(read_back->path, error);
    if (read_back->store)
        read_back->stamp = hs_store_stamp(read_back->store);
    return read_back->store != NULL;
}

void hs_read_back_close(struct hs_read_back *read_back)
{
    hs_store_close(read_back->store);
    hs_tile_free(&read_back->tile);
    free(read_back->finished.bits);
    free(read_back->is_judged);
    *read_back = (struct hs_read_back){0};
}
