/* heatsweep measure: heat and work along measured tracks. */
#include <stdlib.h>
#include <string.h>

#include "cli/commands.h"
#include "cli/measure_output.h"
#include "measure/series.h"

struct order {
    struct hs_request request;
    struct hs_source_options reading;
    enum hs_format format;
    const char *texts[HS_MAX_GIVEN]; /* of all the assignments */
    size_t text_count;
};

static struct hs_assignments read_list(const struct hs_arguments *arguments, const char *name,
                                       struct order *order)
{
    const char *values[HS_MAX_GIVEN];
    const char **texts = order->texts + order->text_count;
    const size_t count = hs_argument_list(arguments, name, values);
    memcpy(texts, values, count * sizeof *texts);
    order->text_count += count;
    return (struct hs_assignments){count, texts};
}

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
    request->parameters = read_list(arguments, "param", order);
    request->columns = read_list(arguments, "column", order);
    request->scales = read_list(arguments, "scale", order);
    request->offsets = read_list(arguments, "offset", order);

    const char *rule = hs_argument(arguments, "rule");
    request->all_rules = rule && strcmp(rule, "all") == 0;
    request->rule = hs_rule_named(rule && !request->all_rules ? rule : HS_DEFAULT_RULE, error);
    int gaps = HS_GAPS_REFUSE;
    if (request->rule < 0 ||
        !hs_argument_choice(arguments, "gaps", hs_gaps_names, HS_GAPS_COUNT, &gaps, error))
        return false;
    request->gaps = (enum hs_gaps)gaps;
    return read_positive(arguments, "--rate", &request->rate, error) &&
           read_positive(arguments, "--kT", &request->kT, error);
}

static bool read_reading(const struct hs_arguments *arguments, struct hs_source_options *reading,
                         struct hs_error *error)
{
    static const char *const delimiter_names[] = {",", ";", "|", "tab", "space"};
    static const char delimiters[] = ",;|\t ";
    static const char *const axes[] = {"1", "2"};
    int delimiter = -1;
    int axis = -1;
    if (!hs_argument_choice(arguments, "delimiter", delimiter_names, HS_COUNT(delimiter_names),
                            &delimiter, error) ||
        !hs_argument_choice(arguments, "time-axis", axes, HS_COUNT(axes), &axis, error))
        return false;
    reading->delimiter = delimiter < 0 ? '\0' : delimiters[delimiter];
    reading->time_axis = (size_t)axis + 1;
    reading->dataset = hs_argument(arguments, "dataset");
    return hs_argument_count(arguments, "skip", &reading->skip, error);
}

static const char *shown_name(const char *path)
{
    return strcmp(path, "-") == 0 ? "standard input" : path;
}

static bool read_input(struct hs_measurement *measurement, const struct order *order,
                       const char *path, struct hs_series *series, struct hs_error *error)
{
    struct hs_source *source = hs_source_open(path, &order->reading, measurement->notes, error);
    const bool ok = source && hs_measurement_read(measurement, source, series, error);
    hs_source_close(source);
    if (!ok && error->status == HS_BAD_INPUT)
        hs_error_prefix(error, "%s: ", shown_name(path));
    return ok;
}

static bool measure(const struct hs_arguments *arguments, struct hs_error *error)
{
    struct order order = {0};
    struct hs_notes notes = {0};
    if (!read_request(arguments, &order, error) ||
        !read_reading(arguments, &order.reading, error) ||
        !hs_argument_format(arguments, &order.format, error))
        return false;
    struct hs_measurement *measurement = hs_measurement_create(&order.request, &notes, error);
    if (!measurement)
        return false;

    const char *output = hs_argument(arguments, "output");
    const bool force = hs_argument(arguments, "force");
    struct hs_series *series =
        output ? hs_series_create(output, arguments->operand, force, &order.request, error) : NULL;
    const bool ok = (series || !output) &&
                    read_input(measurement, &order, arguments->operand, series, error) &&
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
    {"column", 0, "NAME=COLUMN", "where x, t, frame, id or a control is; repeatable"},
    {"rate", 0, "HZ", "samples per unit of t, in place of a time column"},
    {"scale", 0, "NAME=FACTOR", "multiply x, t or a control by this; repeatable"},
    {"offset", 0, "NAME=VALUE", "then add this; repeatable"},
    {"kT", 0, "VALUE", "give energies in units of this"},
    {"rule", 0, "NAME", HS_DEFAULT_RULE " by default; 'all' compares them"},
    {"gaps", 0, "CHOICE", "missing samples: refuse (the default), skip or bridge"},
    {"format", 0, "table|csv|json", "of the totals; a table by default"},
    {"output", 'o', "FILE", "write the running sums: HDF5 if named .h5, else CSV"},
    {"force", 0, NULL, "let -o replace a file that measure did not write"},
    {"delimiter", 0, "MARK", "text: ',', ';', '|', tab or space; found by default"},
    {"skip", 0, "N", "text: pass over the first N lines"},
    {"dataset", 0, "PATH", "HDF5: a dataset, or a group of columns"},
    {"time-axis", 0, "1|2", "HDF5: of a matrix; the longer axis by default"},
    {0},
};

const struct hs_command hs_measure_command = {
    .name = "measure",
    .summary = "find heat and work along measured tracks",
    .operand = "FILE",
    .options = options,
    .notes =
        "FILE is delimited text, HDF5, or - for standard input. A COLUMN is a header's name or a\n"
        "number from 1; x takes a list such as 2,5-9 for tracks side by side. Columns headed x,\n"
        "t, time, frame, particle or track need no --column. Heat is positive into the bath.\n\n"
        "  heatsweep measure bead.csv --potential 'k/2*(x - c)^2' --param k=1.15 \\\n"
        "      --column x=bead --column c=trap --kT 4.07e-3",
    .run = measure,
};
