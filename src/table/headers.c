#include "table/headers.h"

#include <ctype.h>

#include "base/error.h"
#include "base/text.h"
#include "table/cells.h"

/* "Track ID" gives "trackid", and "X [um]" and "x/um" give "x". */
static struct hs_caption bare_name(const char *name)
{
    struct hs_caption bare = {""};
    size_t length = 0;
    for (; *name && !(length && strchr("([{/,", *name)); name++)
        if (isalnum((unsigned char)*name) || (unsigned char)*name > '\x7f')
            bare.text[length++] = (char)tolower((unsigned char)*name);
    return bare;
}

/* The same, and "time_s" and "x um" lose their units too. */
static struct hs_caption name_without_unit(const char *name)
{
    static const char *const units[] = {"s",  "sec", "ms",    "us",     "µs", "μs",
                                        "ns", "m",   "mm",    "um",     "µm", "μm",
                                        "nm", "px",  "pixel", "pixels", "V",  "mV"};
    struct hs_caption stem = {""};
    size_t length = strlen(name);
    while (length && name[length - 1] != '_' && name[length - 1] != ' ')
        length--;
    for (size_t i = 0; i < HS_COUNT(units); i++)
        if (strcmp(name + length, units[i]) == 0)
            memcpy(stem.text, name, length);
    return bare_name(stem.text);
}

bool hs_header_matches(const char *header, const char *name, enum hs_match match)
{
    if (*header == '/')
        return match == HS_MATCH_EXACT && strcmp(header + 1, name + (*name == '/')) == 0;
    if (match == HS_MATCH_EXACT)
        return *name && strcmp(header, name) == 0;
    const struct hs_caption form =
        match == HS_MATCH_BARE ? bare_name(header) : name_without_unit(header);
    return *form.text && strcmp(form.text, bare_name(name).text) == 0;
}

/* "particleid", "particleno" or "idparticle". */
static bool numbers(const char *bare, const char *thing)
{
    static const char *const words[] = {"id",    "no",  "nr",    "num",  "number",
                                        "index", "idx", "label", "name", "n°"};
    const size_t length = strlen(thing);
    return (strncmp(bare, "id", 2) == 0 && strcmp(bare + 2, thing) == 0) ||
           (strncmp(bare, thing, length) == 0 &&
            hs_find_name(bare + length, words, HS_COUNT(words)) >= 0);
}

enum hs_id_likeness hs_header_as_id(const char *header)
{
    static const char *const tracked[] = {"particle", "track",    "trajectory", "traj",
                                          "bead",     "molecule", "walker"};
    static const char *const repeated[] = {
        "id",   "run",    "trial",      "rep",       "repeat",      "replica",     "replicate",
        "path", "object", "experiment", "recording", "realization", "realisation", "repetition",
        "cell", "sample", "file",       "spot",      "movie",       "video"};
    const struct hs_caption bare = bare_name(header);
    for (size_t i = 0; i < HS_COUNT(tracked); i++)
        if (numbers(bare.text, tracked[i]))
            return HS_SURELY_ID;
    for (size_t i = 0; i < HS_COUNT(repeated); i++)
        if (numbers(bare.text, repeated[i]) || strcmp(bare.text, repeated[i]) == 0)
            return HS_MAYBE_ID;
    return hs_find_name(bare.text, tracked, HS_COUNT(tracked)) >= 0 ? HS_MAYBE_ID : HS_NO_ID;
}
