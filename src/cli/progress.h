/* Showing progress on standard error: a bar on a terminal, and ever rarer lines in a log.
 */
#ifndef HS_CLI_PROGRESS_H
#define HS_CLI_PROGRESS_H

#include <stdbool.h>

#include "dispatch/progress.h"

struct hs_display {
    const char *path;
    int ranks;
    const char *isa;
    bool is_quiet, is_terminal;
    bool has_bar;
    double next_line;
};

/* The context is a display. */
void hs_show_progress(void *context, const struct hs_progress *progress);

/* Wipes the bar, so that other text can follow. */
void hs_clear_progress(struct hs_display *display);

#endif
