/* From the options of `advise` to its answer. Nothing here prints or exits, so a library takes the
 * same options and gives the same text. */
#ifndef HS_ADVICE_OPTIONS_H
#define HS_ADVICE_OPTIONS_H

#include <stdio.h>

#include "base/options.h"

extern const struct hs_option hs_advice_options[];

/* Writes nothing if it fails. should_stop may be NULL; it is asked during a simulation. */
bool hs_answer(const struct hs_arguments *arguments, FILE *out, bool (*should_stop)(void *context),
               void *context, struct hs_error *error);

#endif
