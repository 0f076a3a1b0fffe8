/* The short summary that ends a run. */
#ifndef HS_CLI_SUMMARY_H
#define HS_CLI_SUMMARY_H

#include <stdio.h>

#include "base/error.h"

/* At most 24 rows of 80 columns, whatever the size of the sweep, unless the path is very long. */
bool hs_print_brief_summary(const char *path, FILE *out, struct hs_error *error);

#endif
