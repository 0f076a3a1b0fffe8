/* From tables, in files or in memory, to tracks: the interface of this folder.
 *
 *     format -> rows -> grouped by id -> sorted -> clock -> gaps -> unwrapped -> chunks
 *
 * It takes one pass, and bounded memory unless rows must be sorted. */
#ifndef HS_TABLE_TRACKS_H
#define HS_TABLE_TRACKS_H

#include "table/notes.h"
#include "table/track.h"

/* Reads all the input into the sink. Free the list whatever the outcome. */
bool hs_read_tracks(const struct hs_input *input, const struct hs_reading *reading,
                    const struct hs_channels *channels, struct hs_chunk_sink sink,
                    struct hs_track_list *list, struct hs_notes *notes, struct hs_error *error);

void hs_track_list_free(struct hs_track_list *list);

/* What messages call an input: its path, "standard input", or "the arrays". */
const char *hs_input_name(const struct hs_input *input, size_t number);

#endif
