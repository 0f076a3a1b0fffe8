/* Advice as a table, CSV or JSON. */
#ifndef HS_ADVICE_OUTPUT_H
#define HS_ADVICE_OUTPUT_H

#include <stdio.h>

#include "advice/advice.h"
#include "base/options.h"

void hs_put_advice(FILE *out, enum hs_format format, const struct hs_question *question,
                   const struct hs_advice *advice);

#endif
