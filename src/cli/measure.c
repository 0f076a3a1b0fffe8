/* heatsweep measure: heat and work along measured tracks. */
#include <stdlib.h>
#include <string.h>

#include "cli/commands.h"
#include "cli/measure_output.h"
#include "cli/reading.h"
#include "measure/outcome.h"
#include "measure/series.h"

struct order {
    struct hs_request request;
    struct hs_reading_arguments read;
    enum hs_format format;
    const char *parameters[HS_MAX_GIVEN];
};

static bool read_positive(const struct hs_arguments *arguments, const char *option, double *value,
                          struct hs_error *error)
{
    const char *text = hs_argument(arguments, option + strlen("--"));
    if (text && !hs_read_constant(option, text, value, error))
        return false;
    return !text || *value > 0 || HS_REFUSE(error, "%s is %s, but must be above 0", option, text);
}

static bool read_request(const struct hs_arguments *arguments, struct order *order,
                         struct hs_error *error)
{
    struct hs_request *request = &order->request;
    request->potential = hs_argument(arguments, "potential");
    if (!request->potential)
        return HS_REFUSE(error, "measure needs --potential FORMULA, such as 'k/2*x^2'");
    request->parameters = (struct hs_assignments){
        hs_argument_list(arguments, "param", order->parameters), order->parameters};
    request->reading = order->read.reading;

    const char *rule = hs_argument(arguments, "rule");
    request->all_rules = rule && strcmp(rule, "all") == 0;
    request->rule = hs_rule_named(rule && !request->all_rules ? rule : HS_DEFAULT_RULE, error);
    return request->rule >= 0 && read_positive(arguments, "--kT", &request->kT, error);
}

static bool write_series(void *series, const struct hs_track *track,
                         const struct hs_running_sums *sums, struct hs_error *error)
{
    return hs_series_write(series, track, sums, error);
}

static bool measure(const struct hs_arguments *arguments, struct hs_error *error)
{
    struct order order = {0};
    struct hs_notes notes = {0};
    if (!hs_argument_reading(arguments, &order.read, error) ||
        !read_request(arguments, &order, error) ||
        !hs_argument_format(arguments, &order.format, error))
        return false;
    struct hs_measurement *measurement = hs_measurement_create(&order.request, &notes, error);
    if (!measurement)
        return false;

    const char *output = hs_argument(arguments, "output");
    const bool force = hs_argument(arguments, "force");
    struct hs_series *series =
        output ? hs_series_create(output, arguments->operand, force, &order.request, error) : NULL;
    const bool ok =
        (series || !output) &&
        hs_measurement_read(measurement, &order.read.input,
                            (struct hs_sums_sink){series ? write_series : NULL, series}, error) &&
        hs_conclude(measurement, error) &&
        (!series || hs_series_finish(series, measurement, error));
    if (ok)
        hs_print_measurement(measurement, order.format);
    fflush(stdout);
    for (size_t i = 0; i < notes.count; i++)
        hs_warn("%s", notes.text[i]);
    hs_series_free(series);
    hs_measurement_free(measurement);
    return ok;
}

static const struct hs_option options[] = {
    {"potential", 0, "FORMULA", "H, in x, t and the names below; required"},
    {"param", 0, "NAME=VALUE", "a number, or a formula in t; repeatable"},
    HS_READING_OPTIONS,
    {"kT", 0, "VALUE", "give energies in units of this"},
    {"rule", 0, "NAME", HS_DEFAULT_RULE " by default; 'all' compares them"},
    {"format", 0, "table|csv|json", "of the totals; a table by default"},
    {"output", 'o', "FILE", "write the running sums: HDF5 if named .h5, else CSV"},
    {"force", 0, NULL, "let -o replace a file that measure did not write"},
    {0},
};

const struct hs_command hs_measure_command = {
    .name = "measure",
    .summary = "find heat and work along measured tracks",
    .operand = "FILE",
    .options = options,
    .notes = HS_READING_HELP
    " Heat is positive into the bath.\n\n"
    "  heatsweep measure bead.csv --potential 'k/2*(x - c)^2' --param k=1.15 \\\n"
    "      --column x=bead --column c=trap --kT 4.07e-3",
    .run = measure,
};
