/* heatsweep measure: heat and work along measured tracks. */
#include "cli/commands.h"
#include "cli/measure_output.h"
#include "measure/output.h"
#include "table/options.h"

static bool measure(const struct hs_arguments *arguments, struct hs_error *error)
{
    struct hs_reading_arguments read;
    enum hs_format format = HS_TABLE;
    if (!hs_argument_reading(arguments, &read, error) ||
        !hs_argument_format(arguments, &format, error))
        return false;
    struct hs_measurement *measurement = hs_measurement_create(
        &(struct hs_measurement_setup){arguments, &read.input, .reading = &read.reading}, error);
    if (!measurement)
        return false;

    const bool ok = hs_measure_into(measurement, hs_argument(arguments, "output"),
                                    hs_argument(arguments, "force"), error);
    if (ok)
        hs_print_measurement(measurement, format);
    fflush(stdout);
    for (size_t i = 0; i < measurement->notes.count; i++)
        hs_warn("%s", measurement->notes.text[i]);
    hs_measurement_free(measurement);
    return ok;
}

static const struct hs_option options[] = {
    HS_MODEL_OPTIONS,
    HS_READING_OPTIONS,
    HS_MEASURE_OPTIONS,
    {"format", 0, "table|csv|json", "of the totals; a table by default"},
    {"output", 'o', "FILE", "write the running sums: HDF5 if named .h5, else CSV"},
    {"force", 0, NULL, "let -o replace a file that measure did not write"},
    {0},
};

const struct hs_command hs_measure_command = {
    .name = "measure",
    .summary = "find heat and work along measured tracks",
    .operand = "FILE...",
    .options = options,
    .notes = HS_READING_HELP
    "\n\nHeat is positive into the bath. With one --kT for all baths, energies are in units of "
    "it.\n\n"
    "  heatsweep measure bead.csv --potential 'k/2*(x - c)^2' --param k=1.15 \\\n"
    "      --column x=bead --column c=trap --kT 4.07e-3",
    .run = measure,
};
