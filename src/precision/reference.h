/* From what a fine step must meet, to the keys of `reference`. */
#ifndef HS_PRECISION_REFERENCE_H
#define HS_PRECISION_REFERENCE_H

#include "precision/needs.h"

/* The least refine that meets the needs at each of these dt. */
int64_t hs_refine_for(const struct hs_needs *needs, const struct hs_axis *dt);

/* The cheaper of one refine for all dt, and one fine step that they share. Its paths are 0. */
struct hs_choice hs_choose_reference(const struct hs_needs *needs,
                                     const struct hs_campaign *campaign);

/* True if it suits every dt, and meets the needs as nearly as a pilot knows them. */
bool hs_reference_will_do(const struct hs_needs *needs, const struct hs_campaign *campaign,
                          struct hs_choice choice);

#endif
