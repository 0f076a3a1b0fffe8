/* A config file as plain text, however its editor saved it. */
#ifndef HS_CONFIG_SOURCE_H
#define HS_CONFIG_SOURCE_H

#include "base/error.h"

enum {
    HS_MAX_CONFIG_BYTES = 4000000, /* with all that it includes */
};

/* The file's text, to be freed: no byte-order mark, UTF-16 and UTF-32 turned into UTF-8, every
 * line ended by "\n" alone, and no NUL inside. Takes the file's size from *budget, and refuses a
 * file that exceeds it. */
char *hs_source_read(const char *path, size_t *budget, struct hs_error *error);

#endif
