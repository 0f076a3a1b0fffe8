/* The names of a request: its parameters, its controls, and the potential that they make. */
#ifndef HS_MEASURE_NAMES_H
#define HS_MEASURE_NAMES_H

#include "measure/energy.h"
#include "measure/notes.h"
#include "measure/request.h"

/* A coordinate is scale * (the number in its column) + offset. */
struct hs_coordinate {
    char name[HS_NAME_SIZE];
    double scale, offset;
    bool is_scaled; /* by the user */
};

struct hs_names {
    size_t coordinate_count;
    struct hs_coordinate coordinates[HS_MAX_COORDINATES];
    struct hs_energy energy;
};

/* Needs no data, so a mistake is found before any is read. Free the energy whatever the outcome. */
bool hs_names_resolve(struct hs_names *names, const struct hs_request *request,
                      struct hs_notes *notes, struct hs_error *error);

/* The VALUE of "NAME=VALUE" if it assigns to this name, else NULL. */
const char *hs_assigned_to(const char *name, const char *assignment);

/* The value of a formula with no names, such as "1/11.66". Messages call it `what`. */
bool hs_read_constant(const char *what, const char *text, double *value, struct hs_error *error);

#endif
