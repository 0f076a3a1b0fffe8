#include "analysis/tally.h"

#include <stdlib.h>

#include "store/layout.h"

enum {
    PIECE = 1 << 16
};

struct piece {
    uint8_t done[PIECE];
    double diverged_at[PIECE * HS_COARSE_COUNT];
};

static bool add_region(const struct hs_store *store, struct hs_region region, struct piece *piece,
                       struct hs_path_tally *tally, struct hs_error *error)
{
    if (!hs_store_read_done(store, region, piece->done, error) ||
        !hs_store_read(store, HS_DIVERGED_AT, HS_ALL_ROWS, region, piece->diverged_at, error))
        return false;
    const size_t rows = hs_store_campaign(store)->outputs.coarse_count;
    for (size_t task = 0; task < region.task_count; task++)
        for (size_t path = 0; path < region.path_count; path++) {
            if (!piece->done[task * region.path_count + path])
                continue;
            bool diverged = false;
            for (size_t row = 0; row < rows; row++)
                if (!isnan(piece->diverged_at[(task * rows + row) * region.path_count + path])) {
                    tally->diverged_in[row]++;
                    diverged = true;
                }
            tally->done++;
            tally->diverged += diverged;
        }
    return true;
}

bool hs_tally_paths(const struct hs_store *store, struct hs_path_tally *tally,
                    struct hs_error *error)
{
    const struct hs_region whole = hs_whole_region(hs_store_campaign(store));
    *tally = (struct hs_path_tally){.paths = whole.task_count * whole.path_count};
    struct piece *piece = hs_allocate(1, sizeof *piece, error);
    bool ok = piece != NULL;
    for (struct hs_region tile = {0}; ok && hs_next_tile(whole, PIECE, &tile);)
        ok = add_region(store, tile, piece, tally, error);
    free(piece);
    return ok;
}
