/* heatsweep verify: computes stored paths again, from the file alone, and compares the bits. */

#include "dispatch/verify.h"
#include "base/text.h"
#include "cli/commands.h"
#include "cli/launch.h"
#include "cli/load.h"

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

static bool put_verdict(const char *path, const struct hs_verification *verification,
                        size_t differences, struct hs_error *error)
{
    fflush(stdout);
    if (differences)
        return HS_FAIL(error, "%s: %zu value%s, in the %zu paths checked", path, differences,
                       differences > 1 ? "s differ" : " differs", verification->checked);
    if (verification->damaged)
        return HS_FAIL(error,
                       "%s: the values agree, but %zu of the %zu paths checked have a damaged "
                       "checksum; the same run command, less any --force, mends them",
                       path, verification->damaged, verification->checked);
    if (!verification->checked)
        return HS_FAIL(error, "%s holds no finished path to check", path);
    printf("%s: %zu of %zu finished paths computed again with %s; every bit agrees\n", path,
           verification->checked, verification->finished, hs_isa_names[verification->isa]);
    return true;
}

static bool check(struct hs_launch *launch, const struct hs_arguments *arguments,
                  struct hs_error *error)
{
    const char *path = launch->display.path = arguments->operand;
    size_t differences = 0;
    struct hs_verification verification = {.sample = SIZE_MAX,
                                           .isa = launch->isa,
                                           .viewer = {hs_show_progress, &launch->display},
                                           .found = put_difference,
                                           .context = &differences};
    if (!hs_argument_count(arguments, "sample", &verification.sample, error))
        return false;
    if (verification.sample == 0)
        return HS_REFUSE(error, "--sample must be at least 1; leave it out to check every path");
    const bool is_master = launch->world.rank == 0;
    struct hs_store *store = is_master ? hs_store_open(path, error) : NULL;
    verification.store = store;
    const bool is_ready = !is_master || (store && hs_store_check_coordinates(store, error));
    const bool ok = hs_world_agree(&launch->world, is_ready, error) &&
                    hs_verify(&verification, &launch->team, error);
    hs_clear_progress(&launch->display);
    hs_store_close(store);
    return ok && (!is_master || put_verdict(path, &verification, differences, error));
}

static bool verify(const struct hs_arguments *arguments, struct hs_error *error)
{
    struct hs_launch launch;
    const bool ok = hs_launch_begin(&launch, arguments, error) && check(&launch, arguments, error);
    return hs_launch_end(&launch, ok, error);
}

static const struct hs_option options[] = {
    {"sample", 0, "N", "check N paths, spread evenly over the file; by default all"},
    HS_STALL_OPTION,
    HS_ISA_OPTION,
    {"quiet", 0, NULL, "show no progress"},
    {0},
};

const struct hs_command hs_verify_command = {
    .name = "verify",
    .summary = "compute stored paths again, and compare the bits",
    .operand = "FILE",
    .options = options,
    .notes =
        "Each value that differs is named, and the status is then 1. Checking every path takes\n"
        "as long as the campaign did. Like run, it uses all ranks of mpirun or srun.",
    .run = verify,
};
