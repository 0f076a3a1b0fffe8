/* Which names the formulas of a model mention. */
#ifndef HS_MODEL_NAMES_H
#define HS_MODEL_NAMES_H

#include "model/model.h"

/* True if the name stands in the text, other than as a function. False for a NULL text. */
bool hs_formula_uses(const char *text, const char *name);

/* The same for any formula of the model. A kT that is left out uses d. */
bool hs_model_uses(const struct hs_model *model, const char *name);

#endif
