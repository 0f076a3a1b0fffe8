/* What the header of a column says, however it is spelled. */
#ifndef HS_TABLE_HEADERS_H
#define HS_TABLE_HEADERS_H

#include <stdbool.h>

enum hs_match {
    HS_MATCH_EXACT,
    HS_MATCH_BARE, /* blind to case, punctuation and a unit in brackets */
    HS_MATCH_WITHOUT_UNIT,
    HS_MATCH_COUNT,
};

/* Both must fit a caption. A header that starts with a slash is a path, and only matches exactly.
 */
bool hs_header_matches(const char *header, const char *name, enum hs_match match);

enum hs_id_likeness {
    HS_NO_ID,
    HS_MAYBE_ID,  /* "run" or "id", which are as often something else */
    HS_SURELY_ID, /* "particle_id" or "Track No." */
};

enum hs_id_likeness hs_header_as_id(const char *header);

#endif
