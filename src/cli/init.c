/* heatsweep init: writes a campaign to start from. */
#include <errno.h>
#include <string.h>

#include "cli/commands.h"

/* The text of configs/starter.cfg, so that the command needs no installed files. */
static const char starter[] =
    "# A first heatsweep campaign: how well does each quadrature rule measure the heat of a "
    "Brownian\n"
    "# particle, at each sampling step dt? Edit it, check it with `heatsweep plan`, then "
    "`heatsweep run`.\n"
    "\n"
    "model = {\n"
    "  potential = \"x^4 - a*x^2 + cos(3*x)/2\";   # H: a formula in x, t and the parameters\n"
    "  parameters = { a = 2.0; };\n"
    "  x0 = \"equilibrium\";                       # or a number, or { mean = 0.0; variance = "
    "0.01; }\n"
    "  t_end = 5.0;\n"
    "};\n"
    "\n"
    "# Every combination of these is one task. Each takes a value, a list or a range.\n"
    "sweep = {\n"
    "  dt = { from = 1e-3; to = 1e-2; count = 4; spacing = \"log\"; };\n"
    "  d = [0.5, 1.0];                           # the noise's strength: the bath's kT\n"
    "  seed = { from = 1; count = 2; };\n"
    "  # omega_c = (\"white\", 50.0);              # coloured noise, by its cut-off frequency\n"
    "  # parameters = { a = [1.0, 2.0]; };       # parameters can be swept too\n"
    "  # exposure = [0.0, 1.0];                  # the share of dt that a camera averages over\n"
    "  # sensor_noise = [0.0, 0.01];             # the standard deviation added to each sample\n"
    "};\n"
    "\n"
    "paths = 128;                                # for each task\n"
    "reference = { refine = 20; };               # fine steps in one dt, for the true path\n"
    "record = { paths = 2; points = 201; };      # time series, for the report\n";

static bool init(const struct hs_arguments *arguments, struct hs_error *error)
{
    const char *path = arguments->operand ? arguments->operand : "campaign.cfg";
    FILE *file = fopen(path, hs_argument(arguments, "force") ? "w" : "wx");
    if (!file && errno == EEXIST)
        return HS_REFUSE(error, "%s exists; name another file, or replace it with --force", path);
    if (!file)
        return HS_REFUSE(error, "cannot create %s: %s", path, strerror(errno));
    const bool written = fputs(starter, file) != EOF;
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
