#include "measure/series_totals.h"

#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "base/version.h"
#include "measure/json.h"

static bool put_names(struct hs_table_writer *writer, const struct hs_figure_table *table,
                      struct hs_error *error)
{
    char **names = hs_allocate(table->row_count, sizeof *names, error);
    bool ok = names;
    for (size_t row = 0; ok && row < table->row_count; row++) {
        names[row] = strdup(hs_row_name(table, row).text);
        ok = names[row] || HS_FAIL(error, "out of memory");
    }
    const struct hs_column_name keys = {"track_name", "the track's id or column"};
    ok = ok &&
         hs_table_writer_keys(writer, keys, (const char *const *)names, table->row_count, error);
    for (size_t row = 0; names && row < table->row_count; row++)
        free(names[row]);
    free(names);
    return ok;
}

static bool put_figures(struct hs_table_writer *writer, const struct hs_figure_table *table,
                        struct hs_error *error)
{
    double *values = hs_allocate(table->row_count, sizeof *values, error);
    bool ok = values;
    for (size_t i = 0; ok && i < table->column_count && table->columns[i].rule == HS_WHOLE; i++) {
        const struct hs_figure_column *column = &table->columns[i];
        char name[sizeof "track_" + sizeof column->name];
        snprintf(name, sizeof name, "track_%s", column->name);
        for (size_t row = 0; row < table->row_count; row++)
            values[row] = hs_figures_of(table, row)[i];
        ok = hs_table_writer_keyed(
            writer, (struct hs_column_name){name, hs_figures[column->figure].long_name}, values,
            error);
    }
    free(values);
    return ok;
}

/* None if there are no texts. */
static bool put_texts(struct hs_table_writer *writer, const char *name, struct hs_assignments texts,
                      struct hs_error *error)
{
    char text[4 * HS_MAX_FORMULA_LENGTH];
    hs_join_names(text, sizeof text, texts.texts, texts.count);
    return !texts.count || hs_table_writer_attribute(writer, name, text, error);
}

static bool put_options(struct hs_table_writer *writer, const struct hs_measurement *measurement,
                        struct hs_error *error)
{
    static const char *const options[][2] = {
        {"param", "parameters"},
        {"column", "columns"},
        {"scale", "scales"},
        {"offset", "offsets"},
        {"period", "periods"},
        {"hold", "holds"},
        {"applied-force", "applied_force"},
        {"reverse-stroke", "reverse_stroke"},
        {"reverse-param", "reverse_parameters"},
        {"sensor-noise", "sensor_noise"},
        {"model"},
        {"coordinates"},
        {"mass"},
        {"range"},
        {"window"},
        {"cycle"},
        {"stroke"},
        {"reverse"},
        {"fit"},
        {"exposure"},
    };
    const char *values[HS_MAX_GIVEN];
    for (size_t i = 0; i < HS_COUNT(options); i++) {
        const size_t count = hs_argument_list(measurement->arguments, options[i][0], values);
        if (!put_texts(writer, options[i][options[i][1] != NULL],
                       (struct hs_assignments){count, values}, error))
            return false;
    }
    return true;
}

static bool put_provenance(struct hs_table_writer *writer, const struct hs_measurement *measurement,
                           struct hs_error *error)
{
    const struct hs_runs *runs = &measurement->runs[HS_FORWARD_RUNS];
    const struct hs_word rate = hs_format_number(runs->reading->rate);
    const struct hs_word kT = hs_format_number(runs->description.unit);
    const struct {
        const char *name;
        struct hs_assignments texts;
    } attributes[] = {
        {"content", {1, (const char *[]){HS_MEASUREMENT_CONTENT}}},
        {"version", {1, (const char *[]){hs_build_version}}},
        {"source", {runs->input.path_count, runs->input.paths}},
        {"potential", {1, &runs->description.model.potential}},
        {"rate", {runs->reading->rate > 0, (const char *[]){rate.text}}},
        {"kT", {runs->description.unit > 0, (const char *[]){kT.text}}},
        {"energy_unit", {1, (const char *[]){hs_energy_unit_name(measurement)}}},
        {"rule", {1, &hs_rules[measurement->request.rule].name}},
        {"gaps", {1, &hs_gaps_names[runs->reading->gaps]}},
    };
    for (size_t i = 0; i < HS_COUNT(attributes); i++)
        if (!put_texts(writer, attributes[i].name, attributes[i].texts, error))
            return false;
    return put_options(writer, measurement, error);
}

static bool put_summary(struct hs_table_writer *writer, const struct hs_measurement *measurement,
                        struct hs_error *error)
{
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    if (out)
        hs_put_measurement_json(out, measurement, false);
    const bool ok = ((out && fclose(out) == 0) || HS_FAIL(error, "out of memory")) &&
                    hs_table_writer_attribute(writer, "summary", text, error);
    free(text);
    return ok;
}

bool hs_put_series_totals(struct hs_table_writer *writer, const struct hs_measurement *measurement,
                          struct hs_error *error)
{
    const struct hs_figure_table *table = &measurement->findings.tables[HS_FORWARD_RUNS];
    return put_names(writer, table, error) && put_figures(writer, table, error) &&
           put_provenance(writer, measurement, error) && put_summary(writer, measurement, error);
}
