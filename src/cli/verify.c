/* heatsweep verify: computes stored paths again, from the file alone, and compares the bits. */

#include "analysis/tally.h"
#include "base/text.h"
#include "cli/commands.h"
#include "cli/load.h"
#include "dispatch/audit.h"

static void put_difference(void *context, const struct hs_difference *difference)
{
    enum {
        LISTED = 20
    };
    size_t *count = context;
    if (++*count <= LISTED)
        printf("%s is %s (%a), but computes as %s (%a)\n", difference->name,
               hs_format_number(difference->stored).text, difference->stored,
               hs_format_number(difference->computed).text, difference->computed);
    else if (*count == LISTED + 1)
        puts("...");
}

static bool verify(const struct hs_arguments *arguments, struct hs_error *error)
{
    size_t differences = 0;
    struct hs_audit audit = {.sample = SIZE_MAX, .found = put_difference, .context = &differences};
    if (!hs_argument_count(arguments, "sample", &audit.sample, error) ||
        !hs_argument_isa(arguments, &audit.isa, error))
        return false;
    if (audit.sample == 0)
        return HS_REFUSE(error, "--sample must be at least 1; leave it out to check every path");
    const char *path = arguments->operand;
    struct hs_store *store = hs_store_open(path, error);
    struct hs_path_tally tally = {0};
    bool ok =
        store && hs_store_check_coordinates(store, error) && hs_tally_paths(store, &tally, error);
    audit.finished = tally.done;
    ok = ok && hs_audit_run(&audit, store, error);
    hs_store_close(store);
    if (!ok)
        return false;
    fflush(stdout);
    if (differences)
        return HS_FAIL(error, "%s: %zu value%s, in the %zu paths checked", path, differences,
                       differences > 1 ? "s differ" : " differs", audit.checked);
    if (!audit.checked)
        return HS_FAIL(error, "%s holds no finished path to check", path);
    printf("%s: %zu of %zu finished paths computed again with %s; every bit agrees\n", path,
           audit.checked, audit.finished, hs_isa_names[audit.isa]);
    return true;
}

static const struct hs_option options[] = {
    {"sample", 0, "N", "check N paths, spread evenly over the file; by default all"},
    HS_ISA_OPTION,
    {0},
};

const struct hs_command hs_verify_command = {
    .name = "verify",
    .summary = "compute stored paths again, and compare the bits",
    .operand = "FILE",
    .options = options,
    .notes =
        "Each value that differs is named, and the status is then 1. Checking every path takes\n"
        "as long as the campaign would on one core.",
    .run = verify,
};
