#include "config/library.h"

#include <libconfig.h>

struct hs_word hs_libconfig_version(void)
{
    struct hs_word version;
    snprintf(version.text, sizeof version.text, "%d.%d.%d", LIBCONFIG_VER_MAJOR,
             LIBCONFIG_VER_MINOR, LIBCONFIG_VER_REVISION);
    return version;
}
