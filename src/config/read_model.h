/* Reads the model group, for a campaign or by itself. */
#ifndef HS_CONFIG_READ_MODEL_H
#define HS_CONFIG_READ_MODEL_H

#include "config/document.h"
#include "model/model.h"

/* Fills a zeroed model with texts from the pool, and checks its names and plain numbers. The
 * parameters, swept ones too, are sorted by name; those of model.parameters get their values. */
bool hs_read_model(const struct hs_document *document, struct hs_pool **pool,
                   struct hs_model *model, double parameters[HS_MAX_PARAMETERS]);

#endif
