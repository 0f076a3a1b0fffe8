/* Rewrites a user's config into text that libconfig cannot misread.
 *
 * libconfig 1.5 wraps large integers, drops all that follows an unclosed comment or string, rejects
 * [1, 2.5], and exits the process on a bad @include. So it never sees the original: in the tidy
 * text every number is a float, every array is a list, comments are gone, and includes are
 * expanded. A table leads from each tidy line back to the user's. */
#ifndef HS_CONFIG_TIDY_H
#define HS_CONFIG_TIDY_H

#include "config/pool.h"
#include "config/tokens.h"

enum {
    HS_MAX_CONFIG_DEPTH = 8,
    HS_MAX_CONFIG_KEYS = 1000, /* libconfig's search for repeated keys is quadratic */
    HS_MAX_CONFIG_VALUES = 200000,
    HS_MAX_INCLUDES = 64,
};

struct hs_tidy {
    char *text;
    struct hs_place *places; /* one for each line of the text, from line 1 */
    size_t place_count;
    struct hs_pool *pool;
};

/* Each fills a zeroed struct, which must be freed even after a failure. */
bool hs_tidy_file(struct hs_tidy *tidy, const char *path, struct hs_error *error);
bool hs_tidy_text(struct hs_tidy *tidy, const char *text, const char *origin,
                  struct hs_error *error);

/* One value from the command line, where words need no quotes. It becomes the setting `value`. */
bool hs_tidy_value(struct hs_tidy *tidy, const char *text, const char *origin,
                   struct hs_error *error);

void hs_tidy_free(struct hs_tidy *tidy);

#endif
