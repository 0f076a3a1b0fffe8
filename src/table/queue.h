/* The rows of one table wait here in their groups, until a run is long enough to judge its clock.
 */
#ifndef HS_TABLE_QUEUE_H
#define HS_TABLE_QUEUE_H

#include "table/chunks.h"

/* Takes all the source's rows through to the chunker. The selection is the binding's own, and the
 * columns that it watches change on the way. */
bool hs_queue_rows(struct hs_source *source, struct hs_binding *binding, struct hs_chunker *chunker,
                   struct hs_chunk_sink sink, struct hs_error *error);

#endif
