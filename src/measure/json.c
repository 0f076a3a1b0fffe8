#include "measure/json.h"

#include "base/text.h"

/* An object that is being written. */
struct object {
    FILE *out;
    const char *comma; /* what parts its members */
    const char *next;  /* what comes before the next one */
};

static struct object open_object(FILE *out)
{
    fputc('{', out);
    return (struct object){out, ", ", ""};
}

static FILE *put_key(struct object *object, const char *key)
{
    fprintf(object->out, "%s\"%s\": ", object->next, key);
    object->next = object->comma;
    return object->out;
}

static struct object open_member(struct object *object, const char *key)
{
    return open_object(put_key(object, key));
}

static void close_object(const struct object *object)
{
    fputc('}', object->out);
}

static void put_number(struct object *object, const char *key, double value)
{
    hs_put_json_number(put_key(object, key), value);
}

static void put_truth(struct object *object, const char *key, bool value)
{
    fputs(value ? "true" : "false", put_key(object, key));
}

static void put_numbers(struct object *object, const char *key, const double *values, size_t count)
{
    fputc('[', put_key(object, key));
    for (size_t i = 0; i < count; i++) {
        fputs(i ? ", " : "", object->out);
        hs_put_json_number(object->out, values[i]);
    }
    fputc(']', object->out);
}

/* Left open, for more members. */
static struct object open_estimate(struct object *object, const char *key,
                                   struct hs_estimate estimate)
{
    struct object member = open_member(object, key);
    put_number(&member, "value", estimate.value);
    put_number(&member, "error", estimate.error);
    return member;
}

static void put_estimate(struct object *object, const char *key, struct hs_estimate estimate)
{
    const struct object member = open_estimate(object, key, estimate);
    close_object(&member);
}

static void put_figures(struct object *object, const struct hs_figure_table *table, size_t row,
                        int bath, int rule)
{
    const double *figures = hs_figures_of(table, row);
    for (size_t i = 0; i < table->column_count; i++) {
        const struct hs_figure_column *column = &table->columns[i];
        if (column->bath != bath || column->rule != rule)
            continue;
        if (column->figure == HS_FIGURE_TOO_COARSE)
            put_truth(object, hs_figures[column->figure].name, figures[i] != 0);
        else
            put_number(object, hs_figures[column->figure].name, figures[i]);
    }
}

static void put_track(FILE *out, const struct hs_measurement *measurement,
                      const struct hs_figure_table *table, size_t row)
{
    const struct hs_model *model = &hs_measured_system(measurement)->model;
    struct object track = open_object(out);
    hs_put_json_string(put_key(&track, "name"), hs_row_name(table, row).text);
    put_figures(&track, table, row, HS_WHOLE, HS_WHOLE);
    if (hs_coordinate_count(model) > 1) {
        struct object baths = open_member(&track, "baths");
        for (size_t c = 0; c < model->coordinate_count; c++) {
            struct object bath = open_member(&baths, hs_coordinate_name(model, c));
            put_figures(&bath, table, row, (int)c, HS_WHOLE);
            close_object(&bath);
        }
        close_object(&baths);
    }
    if (measurement->request.all_rules) {
        struct object rules = open_member(&track, "rules");
        for (int number = 0; number < HS_DEFAULT_RULE_COUNT; number++) {
            struct object rule = open_member(&rules, hs_rules[number].name);
            put_figures(&rule, table, row, HS_WHOLE, number);
            put_number(&rule, hs_figures[HS_FIGURE_ENERGY_CHANGE].name,
                       hs_figures_of(table, row)[HS_FIGURE_ENERGY_CHANGE]);
            close_object(&rule);
        }
        close_object(&rules);
    }
    close_object(&track);
}

static void put_tracks(struct object *object, const struct hs_measurement *measurement,
                       const struct hs_figure_table *table)
{
    fputs("[\n", put_key(object, "tracks"));
    for (size_t i = 0; i < table->count; i++) {
        fputs(i ? ",\n    " : "    ", object->out);
        put_track(object->out, measurement, table, table->order[i]);
    }
    fputs("\n  ]", object->out);
}

static void put_means(struct object *object, const struct hs_ensemble *ensemble)
{
    for (int is_error = 0; is_error < 2; is_error++) {
        struct object means = open_member(object, is_error ? "standard_error" : "mean");
        for (enum hs_figure figure = HS_FIGURE_HEAT; figure <= HS_FIGURE_ENERGY_CHANGE; figure++)
            put_number(&means, hs_figures[figure].name,
                       is_error ? ensemble->means[figure].error : ensemble->means[figure].value);
        close_object(&means);
    }
}

static void put_edges(struct object *object, const struct hs_histogram *histogram)
{
    double edges[HS_MOST_BINS + 1];
    for (size_t i = 0; i <= histogram->bin_count; i++)
        edges[i] = histogram->from +
                   (histogram->to - histogram->from) * (double)i / (double)histogram->bin_count;
    put_numbers(object, "edges", edges, histogram->bin_count + 1);
}

static void put_distribution(struct object *object, const char *key,
                             const struct hs_distribution *distribution)
{
    struct object member = open_member(object, key);
    put_number(&member, "standard_deviation", distribution->deviation);
    struct object quantiles = open_member(&member, "quantiles");
    for (int q = 0; q < HS_QUANTILE_COUNT; q++)
        put_number(&quantiles, hs_format_number(hs_quantile_levels[q]).text,
                   distribution->quantiles[q]);
    close_object(&quantiles);
    put_edges(&member, &distribution->histogram);
    put_numbers(&member, "counts", distribution->histogram.counts,
                distribution->histogram.bin_count);
    close_object(&member);
}

static void put_free_energy(struct object *object, const char *key,
                            const struct hs_free_energy_estimate *estimate)
{
    struct object member = open_estimate(object, key, estimate->change);
    put_number(&member, "effective_count", estimate->effective_count);
    put_truth(&member, "reliable", estimate->is_reliable);
    close_object(&member);
}

static void put_heats(struct object *object, const struct hs_figure_table *table,
                      const struct hs_ensemble *ensemble, int bath)
{
    const int heat = hs_figure_column(table, HS_FIGURE_HEAT, bath, HS_WHOLE);
    const int corrected = hs_figure_column(table, HS_FIGURE_HEAT_CORRECTED, bath, HS_WHOLE);
    if (bath != HS_WHOLE)
        put_estimate(object, "heat", ensemble->means[heat]);
    put_estimate(object, "heat_rate", ensemble->rates[heat]);
    if (corrected < 0)
        return;
    put_estimate(object, "heat_corrected", ensemble->means[corrected]);
    put_estimate(object, "rate_corrected", ensemble->rates[corrected]);
}

static void put_ensemble(struct object *object, const struct hs_runs *runs,
                         const struct hs_figure_table *table, const struct hs_ensemble *ensemble)
{
    const struct hs_model *model = &runs->description.model;
    struct object member = open_member(object, "ensemble");
    member.comma = ",\n    ";
    put_number(&member, "count", (double)ensemble->count);
    hs_put_json_string(put_key(&member, "of"), table->has_windows ? "windows" : "tracks");
    put_number(&member, "kT", runs->kT);
    put_estimate(&member, "power", ensemble->rates[HS_FIGURE_WORK]);
    put_heats(&member, table, ensemble, HS_WHOLE);
    if (hs_coordinate_count(model) > 1) {
        struct object baths = open_member(&member, "baths");
        for (size_t c = 0; c < model->coordinate_count; c++) {
            struct object bath = open_member(&baths, hs_coordinate_name(model, c));
            put_heats(&bath, table, ensemble, (int)c);
            close_object(&bath);
        }
        close_object(&baths);
    }
    put_distribution(&member, "heat", &ensemble->heat);
    put_distribution(&member, "work", &ensemble->work);
    if (ensemble->has_jarzynski)
        put_free_energy(&member, "jarzynski", &ensemble->jarzynski);
    close_object(&member);
}

static void put_direction(struct object *object, const struct hs_measurement *measurement,
                          enum hs_direction direction, bool has_tracks)
{
    const struct hs_figure_table *table = &measurement->findings.tables[direction];
    const struct hs_ensemble *ensemble = &measurement->findings.ensembles[direction];
    if (has_tracks)
        put_tracks(object, measurement, table);
    put_means(object, ensemble);
    if (ensemble->count > 1 || table->has_windows)
        put_ensemble(object, &measurement->runs[direction], table, ensemble);
}

static void put_comparison(struct object *object, const struct hs_comparison *comparison)
{
    put_free_energy(object, "bennett", &comparison->bennett);
    struct object crooks = open_member(object, "crooks");
    put_estimate(&crooks, "slope", comparison->slope);
    put_edges(&crooks, &comparison->forward);
    put_numbers(&crooks, "forward", comparison->forward.counts, comparison->forward.bin_count);
    put_numbers(&crooks, "reverse", comparison->reverse.counts, comparison->reverse.bin_count);
    close_object(&crooks);
}

static void put_fit(struct object *object, const struct hs_fit *fit)
{
    struct object member = open_member(object, "fit");
    for (const struct hs_fitted *each = fit->unknowns; each < fit->unknowns + fit->count; each++) {
        struct object fitted =
            open_estimate(&member, each->name, (struct hs_estimate){each->value, each->error});
        put_truth(&fitted, "told", each->is_told);
        close_object(&fitted);
    }
    close_object(&member);
}

void hs_put_measurement_json(FILE *out, const struct hs_measurement *measurement, bool has_tracks)
{
    fputs(HS_JSON_START, out);
    hs_put_json_string(out, hs_rules[measurement->request.rule].name);
    struct object whole = {out, ",\n  ", ",\n  "};
    hs_put_json_string(put_key(&whole, "energy_unit"), hs_energy_unit_name(measurement));
    put_direction(&whole, measurement, HS_FORWARD_RUNS, has_tracks);
    if (measurement->request.has_reverse) {
        struct object reverse = open_member(&whole, "reverse");
        reverse.comma = whole.comma;
        put_direction(&reverse, measurement, HS_REVERSE_RUNS, has_tracks);
        close_object(&reverse);
        put_comparison(&whole, &measurement->findings.comparison);
    }
    if (measurement->has_fit)
        put_fit(&whole, &measurement->fit);
    fputc('[', put_key(&whole, "warnings"));
    for (size_t i = 0; i < measurement->notes.count; i++) {
        fputs(i ? ", " : "", out);
        hs_put_json_string(out, measurement->notes.text[i]);
    }
    fputs("]\n}\n", out);
}
