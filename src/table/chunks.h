/* From timed rows to the chunks of their tracks: the gaps, the units and the unwrapping. */
#ifndef HS_TABLE_CHUNKS_H
#define HS_TABLE_CHUNKS_H

#include "table/timing.h"
#include "table/track.h"

#define HS_GAP_CHOICES                                                                             \
    "--gaps skip (count nothing across a gap) or --gaps bridge (join its ends with a chord)"

struct hs_chunker;

/* It adds one table's tracks to the list, as those of this input. Their names begin with the
 * prefix, which may be NULL. */
struct hs_chunker_setup {
    const struct hs_binding *binding;
    struct hs_chunk_sink sink;
    struct hs_track_list *list;
    size_t input;
    const char *prefix;
};

struct hs_chunker *hs_chunker_create(struct hs_chunker_setup setup, struct hs_error *error);

/* Safe on NULL. */
void hs_chunker_free(struct hs_chunker *chunker);

/* Lists the tracks of the next new group. */
bool hs_chunker_add(struct hs_chunker *chunker, struct hs_slice id, struct hs_error *error);

/* Hands a run of a group's rows to the sink. Only the last may be empty. */
bool hs_chunker_pass(struct hs_chunker *chunker, size_t group, struct hs_row_run run,
                     struct hs_times times, bool is_last, struct hs_error *error);

#endif
