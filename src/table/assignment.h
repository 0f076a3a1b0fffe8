/* Options of the form NAME=VALUE. */
#ifndef HS_TABLE_ASSIGNMENT_H
#define HS_TABLE_ASSIGNMENT_H

#include "model/parse.h"

struct hs_assignments {
    size_t count;
    const char *const *texts;
};

/* The VALUE of "NAME=VALUE" if it assigns to this name, else NULL. */
const char *hs_assigned_to(const char *name, const char *assignment);

/* Fills in the name and gives the value, or NULL with an error that names the option. */
const char *hs_split_assignment(const char *option, const char *assignment, char name[HS_NAME_SIZE],
                                struct hs_error *error);

/* The value of a formula with no names, such as "1/11.66". Messages call it `what`. */
bool hs_read_constant(const char *what, const char *text, double *value, struct hs_error *error);

#endif
