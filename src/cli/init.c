/* heatsweep init: writes a campaign to start from. */
#include <errno.h>
#include <string.h>

#include "cli/commands.h"

/* The build spells out the bytes of configs/starter.cfg, so no installed file is needed. */
static const unsigned char starter[] = {
#include "starter.inc"
};

static bool init(const struct hs_arguments *arguments, struct hs_error *error)
{
    const char *path = arguments->operand ? arguments->operand : "campaign.cfg";
    FILE *file = fopen(path, hs_argument(arguments, "force") ? "w" : "wx");
    if (!file && errno == EEXIST)
        return HS_REFUSE(error, "%s exists; name another file, or replace it with --force", path);
    if (!file)
        return HS_REFUSE(error, "cannot create %s: %s", path, strerror(errno));
    const bool written = fwrite(starter, sizeof starter, 1, file) == 1;
    if (fclose(file) != 0 || !written)
        return HS_FAIL(error, "cannot write %s: %s", path, strerror(errno));

    fprintf(stderr, "Wrote %s. Edit it, or run it as it is:\n  heatsweep run %s\n", path, path);
    return true;
}

static const struct hs_option options[] = {
    {"force", 0, NULL, "replace the file if it exists"},
    {0},
};

const struct hs_command hs_init_command = {
    .name = "init",
    .summary = "write a commented starter campaign",
    .operand = "[FILE]",
    .options = options,
    .notes = "FILE is campaign.cfg by default.",
    .run = init,
};
