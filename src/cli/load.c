#include "cli/load.h"

#include <string.h>

#include "store/disk.h"

struct hs_campaign *hs_argument_campaign(const struct hs_arguments *arguments,
                                         struct hs_error *error)
{
    const char *overrides[HS_MAX_GIVEN];
    const size_t count = hs_argument_list(arguments, "set", overrides);
    struct hs_campaign *campaign = hs_campaign_load(arguments->operand, overrides, count, error);
    for (size_t i = 0; campaign && i < campaign->warning_count; i++)
        hs_warn("%s", campaign->warnings[i]);
    return campaign;
}

bool hs_argument_output(const struct hs_arguments *arguments, char path[PATH_MAX],
                        struct hs_error *error)
{
    const char *given = hs_argument(arguments, "output");
    const char *name = basename(arguments->operand);
    const char *dot = strrchr(name, '.');
    const int stem = (int)(dot && dot != name ? (size_t)(dot - name) : strlen(name));
    const int length = given ? snprintf(path, PATH_MAX, "%s", given)
                             : snprintf(path, PATH_MAX, "%.*s.h5", stem, name);
    if (length >= PATH_MAX)
        return HS_REFUSE(error, "the result file's path is over %d bytes long", PATH_MAX - 1);
    if (hs_same_file(path, arguments->operand))
        return HS_REFUSE(error, "%s is the config itself; name another result file with -o", path);
    return true;
}

bool hs_argument_isa(const struct hs_arguments *arguments, enum hs_isa *isa, struct hs_error *error)
{
    int choice = HS_ISA_AUTO;
    if (!hs_argument_choice(arguments, "isa", hs_isa_names, HS_ISA_COUNT, &choice, error))
        return false;
    *isa = hs_isa_resolve(choice);
    return hs_isa_require(*isa, error);
}
