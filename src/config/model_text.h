/* A model as config text, which reads back as the same model. */
#ifndef HS_CONFIG_MODEL_TEXT_H
#define HS_CONFIG_MODEL_TEXT_H

#include <stdio.h>

#include "config/keys.h"
#include "model/model.h"

/* The whole group, "model = { ... };". The parameters are in the order of the model's names. t_end
 * is a number or a formula; NULL leaves it out. */
void hs_put_model(FILE *out, const struct hs_model *model, const double *parameters,
                  const char *t_end);

/* The value of one key of that group. Nothing for a default, for a key inside another, and for the
 * parameters and t_end, whose values a model does not hold. */
void hs_put_model_value(FILE *out, const struct hs_model *model, enum hs_key key);

/* A number as it is, and any other formula in quotes. */
void hs_put_formula(FILE *out, const char *formula);

/* In quotes, and escaped so that it stays text. */
void hs_put_config_text(FILE *out, const char *text);

#endif
