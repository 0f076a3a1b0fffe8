/* The first half of hs_describe: the coordinates, the controls, the parameters and d. */
#ifndef HS_DESCRIPTION_NAMES_H
#define HS_DESCRIPTION_NAMES_H

#include "description/description.h"

/* Puts each name in the model and in the scope. d stays NaN if nothing here gives it. */
bool hs_describe_names(struct hs_description *description,
                       const struct hs_description_request *request, struct hs_error *error);

#endif
