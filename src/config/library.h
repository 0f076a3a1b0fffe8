/* The library that reads campaigns, for the provenance. */
#ifndef HS_CONFIG_LIBRARY_H
#define HS_CONFIG_LIBRARY_H

#include "base/text.h"

struct hs_word hs_libconfig_version(void);

#endif
