/* The names of a request: its parameters, its controls, and the potential that they make. */
#ifndef HS_MEASURE_NAMES_H
#define HS_MEASURE_NAMES_H

#include "measure/energy.h"
#include "measure/request.h"
#include "table/notes.h"

struct hs_names {
    size_t coordinate_count;
    struct hs_channels channels; /* x, and then the controls */
    struct hs_energy energy;
};

/* Needs no data, so a mistake is found before any is read. Free the energy whatever the outcome. */
bool hs_names_resolve(struct hs_names *names, const struct hs_request *request,
                      struct hs_notes *notes, struct hs_error *error);

#endif
