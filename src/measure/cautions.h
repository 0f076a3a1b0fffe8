/* What the user should know of a measurement's numbers. */
#ifndef HS_MEASURE_CAUTIONS_H
#define HS_MEASURE_CAUTIONS_H

#include "measure/ensemble.h"
#include "measure/request.h"

/* Notes the faults of the rows. Refuses a table that has no interval at all. */
bool hs_review_table(const struct hs_figure_table *table, const struct hs_request *request,
                     struct hs_notes *notes, struct hs_error *error);

void hs_review_ensemble(const struct hs_ensemble *ensemble, const struct hs_figure_table *table,
                        const struct hs_request *request, struct hs_notes *notes);

void hs_review_comparison(const struct hs_comparison *comparison, struct hs_notes *notes);

#endif
