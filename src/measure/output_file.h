/* A file that takes its name only once it is whole, so a failure leaves an earlier one as it was.
 */
#ifndef HS_MEASURE_OUTPUT_FILE_H
#define HS_MEASURE_OUTPUT_FILE_H

#include <stdio.h>

#include "base/error.h"

struct hs_output_file {
    char *path;      /* as the user gave it */
    char *target;    /* the same, past any symbolic link */
    char *temporary; /* NULL for a pipe or a device, and once it is renamed */
    FILE *stream;
};

/* Opens the stream for the path with this ending added. Discard the file whatever the outcome. */
bool hs_output_file_open(struct hs_output_file *file, const char *path, const char *ending,
                         struct hs_error *error);

/* Closes the stream, if it is open. */
bool hs_output_file_close(struct hs_output_file *file, struct hs_error *error);

/* Gives a closed file its name. */
bool hs_output_file_keep(struct hs_output_file *file, struct hs_error *error);

/* Removes a file that was not kept. Safe on a zeroed struct. */
void hs_output_file_discard(struct hs_output_file *file);

/* Sets the error from errno, and is false. */
bool hs_cannot_write(const struct hs_output_file *file, struct hs_error *error);

#endif
