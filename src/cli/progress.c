#include "cli/progress.h"

#include <math.h>
#include <stdio.h>

#include "base/text.h"

enum {
    BAR_WIDTH = 24,
    FIRST_LINE_SECONDS = 10,
    LONGEST_SILENCE = 600,
};

static const char *const activities[] = {
    [HS_COMPUTING] = "to compute",
    [HS_COPYING] = "to look for in the older files",
    [HS_COPYING_AND_COMPUTING] = "to copy or compute",
    [HS_READING_BACK] = "to read back",
    [HS_VERIFYING] = "to compute again",
};

static void announce(struct hs_display *display, const struct hs_progress *progress)
{
    hs_clear_progress(display);
    display->next_line = FIRST_LINE_SECONDS;
    if (progress->activity == HS_READING_BACK)
        return;
    fprintf(stderr, "%s: %zu paths %s, on %d rank%s", display->path,
            progress->paths - progress->done_before, activities[progress->activity], display->ranks,
            display->ranks > 1 ? "s" : "");
    if (progress->activity != HS_COPYING)
        fprintf(stderr, " with %s", display->isa);
    if (progress->done_before)
        fprintf(stderr, "; %zu are done already", progress->done_before);
    if (progress->reused)
        fprintf(stderr, ", %zu of them reused", progress->reused);
    fputc('\n', stderr);
}

static void describe(char *text, size_t size, const struct hs_progress *progress)
{
    /* A path that is half computed counts as half, so the rate is steady where paths are long. */
    const double rate =
        progress->share * (double)(progress->paths - progress->done_before) / progress->seconds;
    snprintf(text, size, "%3d %%  %.*f paths/s  %s left%s", (int)(100 * progress->share),
             (int)fmax(0, fmin(8, 2 - floor(log10(rate)))), rate,
             hs_format_duration(progress->seconds_left).text,
             progress->activity == HS_READING_BACK ? " to read back" : "");
}

void hs_show_progress(void *context, const struct hs_progress *progress)
{
    struct hs_display *display = context;
    if (display->is_quiet)
        return;
    if (progress->seconds == 0)
        announce(display, progress);
    if (isnan(progress->seconds_left))
        return;

    char text[128];
    describe(text, sizeof text, progress);
    if (display->is_terminal) {
        char bar[BAR_WIDTH + 1] = "";
        for (int i = 0; i < BAR_WIDTH; i++)
            bar[i] = i + 1 <= progress->share * BAR_WIDTH ? '#' : '.';
        fprintf(stderr, "\r[%s] %s\033[K", bar, text);
        display->has_bar = true;
    } else if (progress->seconds >= display->next_line) {
        display->next_line = progress->seconds + fmin(progress->seconds, LONGEST_SILENCE);
        fprintf(stderr, "%s  (%zu of %zu paths after %s)\n", text, progress->done, progress->paths,
                hs_format_duration(progress->seconds).text);
    }
}

void hs_clear_progress(struct hs_display *display)
{
    if (display->has_bar)
        fputs("\r\033[K", stderr);
    display->has_bar = false;
}
