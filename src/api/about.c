/* What this release is, and what it has. */
#include "base/version.h"
#include "heatsweep/heatsweep.h"
#include "kernel/rules.h"

const char *hs_version(void)
{
    return hs_build_version;
}

const char *hs_rule_name(size_t index)
{
    return index < HS_RULE_COUNT ? hs_rules[index].name : NULL;
}
