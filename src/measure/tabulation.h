/* One pass over tracks, in bounded memory, at given values of the parameters.
 *
 *     chunks -> range -> windows -> summation -> a row of figures for each track or window
 */
#ifndef HS_MEASURE_TABULATION_H
#define HS_MEASURE_TABULATION_H

#include "heat/summation.h"
#include "measure/figures.h"
#include "measure/request.h"
#include "table/notes.h"

/* Takes the running sums of the table's row with this number and name. `write` may be NULL. */
struct hs_sums_sink {
    bool (*write)(void *context, size_t row, const char *name, const struct hs_running_sums *sums,
                  struct hs_error *error);
    void *context;
};

struct hs_tabulation_setup {
    const struct hs_description *description;
    const struct hs_cutting *cutting;
    const struct hs_method *method;
    struct hs_sums_sink sums;
    struct hs_figure_table *table; /* with its columns, and no rows */
};

struct hs_tabulation;

struct hs_tabulation *hs_tabulation_create(struct hs_tabulation_setup setup,
                                           struct hs_error *error);

/* The `take` of a struct hs_chunk_sink whose context is a tabulation. */
bool hs_tabulation_take(void *tabulation, const struct hs_chunk *chunk, struct hs_error *error);

/* After the last chunk: notes controls that seem to jump, and windows that were left out. */
void hs_tabulation_note(const struct hs_tabulation *tabulation, struct hs_notes *notes);

/* Safe on NULL. */
void hs_tabulation_free(struct hs_tabulation *tabulation);

#endif
