#include "cli/measure_output.h"

#include <math.h>
#include <string.h>

#include "base/text.h"
#include "measure/outcome.h"

enum {
    MOST_LISTED = 30, /* tracks, in the table */
    WIDEST_NAME = 24,
};

static const enum hs_figure energies[] = {HS_FIGURE_HEAT, HS_FIGURE_WORK, HS_FIGURE_ENERGY_CHANGE};

static void put_error(double error)
{
    if (isnan(error))
        printf(" %9s", "?");
    else
        printf(error >= 100 && error < 1e6 ? " %9.0f" : " %9.2g", error);
}

static void put_table_row(const struct hs_request *request, const struct hs_track *track, int width)
{
    const struct hs_figures figures = hs_track_figures(request, track, request->rule);
    const double *value = figures.value;
    printf("%-*s %9.0f %13.6g", width, track->name, value[HS_FIGURE_SAMPLES],
           value[HS_FIGURE_HEAT]);
    put_error(value[HS_FIGURE_HEAT_ERROR]);
    printf(" %13.6g", value[HS_FIGURE_WORK]);
    put_error(value[HS_FIGURE_WORK_ERROR]);
    printf(" %13.6g%s\n", value[HS_FIGURE_ENERGY_CHANGE],
           track->bars.is_too_coarse ? "  too coarse" : "");
}

static void put_table_summary(const char *name, struct hs_figures figures, int width)
{
    printf("%-*s %13.6g %23.6g %23.6g\n", width + 10, name, figures.value[HS_FIGURE_HEAT],
           figures.value[HS_FIGURE_WORK], figures.value[HS_FIGURE_ENERGY_CHANGE]);
}

static void put_table_rules(const struct hs_measurement *measurement, struct hs_means chosen)
{
    printf("\n%-18s %16s %16s %18s\n", "rule", chosen.count > 1 ? "mean heat" : "heat",
           chosen.count > 1 ? "mean work" : "work", "heat less default");
    for (int rule = 0; rule < HS_RULE_COUNT; rule++) {
        const struct hs_figures mean = hs_track_means(measurement, rule).mean;
        printf("%-18s %16.9g %16.9g %18.3g\n", hs_rules[rule].name, mean.value[HS_FIGURE_HEAT],
               mean.value[HS_FIGURE_WORK],
               mean.value[HS_FIGURE_HEAT] - chosen.mean.value[HS_FIGURE_HEAT]);
    }
}

static void put_table(const struct hs_measurement *measurement)
{
    const struct hs_request *request = measurement->request;
    const size_t count = measurement->list.count;
    const size_t listed = count < MOST_LISTED ? count : MOST_LISTED;
    int width = (int)strlen("track");
    for (size_t i = 0; i < listed; i++) {
        const size_t length = strnlen(measurement->tracks[i]->name, WIDEST_NAME);
        width = (int)length > width ? (int)length : width;
    }
    printf("Rule %s; energies in %s; heat is positive into the bath.\n\n",
           hs_rules[request->rule].name, request->kT > 0 ? "kT" : "the potential's units");
    printf("%-*s %9s %13s %9s %13s %9s %13s\n", width, "track", "samples", "heat", "+-", "work",
           "+-", "energy change");
    for (size_t i = 0; i < listed; i++)
        put_table_row(request, measurement->tracks[i], width);
    if (listed < count)
        printf("... and %zu more; --format csv lists them all\n", count - listed);

    const struct hs_means means = hs_track_means(measurement, request->rule);
    if (means.count > 1) {
        putchar('\n');
        put_table_summary("mean", means.mean, width);
        put_table_summary("standard error", means.standard_error, width);
    }
    if (request->all_rules)
        put_table_rules(measurement, means);

    const double *mean = means.mean.value;
    printf("\nThe heat's +- is one standard error: %s%.2g from the rule",
           means.count > 1 ? "on average " : "", mean[HS_FIGURE_QUADRATURE_ERROR]);
    if (!measurement->names.energy.is_driven)
        puts(".\nSampling adds none: in a static potential the heat depends only on a track's "
             "ends.");
    else if (isnan(mean[HS_FIGURE_SAMPLING_ERROR]))
        puts(".\nSampling's part is unknown where a track has fewer than three samples.");
    else
        printf(", and %.2g from sampling.\n", mean[HS_FIGURE_SAMPLING_ERROR]);
    puts("It leaves out any error in the potential and the calibration.");
}

static void put_csv_number(double value)
{
    printf(",%s", isnan(value) ? "" : hs_format_number(value).text);
}

static void put_csv(const struct hs_measurement *measurement)
{
    const struct hs_request *request = measurement->request;
    const int rule_count = request->all_rules ? HS_RULE_COUNT : 0;
    fputs("track", stdout);
    for (int f = 0; f < HS_FIGURE_COUNT; f++)
        printf(",%s", hs_figures[f].name);
    for (int rule = 0; rule < rule_count; rule++)
        printf(",heat_%s,work_%s", hs_rules[rule].name, hs_rules[rule].name);
    putchar('\n');
    for (size_t i = 0; i < measurement->list.count; i++) {
        const struct hs_track *track = measurement->tracks[i];
        const struct hs_figures figures = hs_track_figures(request, track, request->rule);
        hs_put_csv_text(stdout, track->name);
        for (int f = 0; f < HS_FIGURE_COUNT; f++)
            put_csv_number(figures.value[f]);
        for (int rule = 0; rule < rule_count; rule++) {
            const struct hs_figures other = hs_track_figures(request, track, rule);
            put_csv_number(other.value[HS_FIGURE_HEAT]);
            put_csv_number(other.value[HS_FIGURE_WORK]);
        }
        putchar('\n');
    }
}

static void put_json_energies(const char *name, struct hs_figures figures)
{
    printf("\"%s\": {", name);
    for (size_t i = 0; i < HS_COUNT(energies); i++) {
        printf("%s\"%s\": ", i ? ", " : "", hs_figures[energies[i]].name);
        hs_put_json_number(stdout, figures.value[energies[i]]);
    }
    putchar('}');
}

static void put_json_track(const struct hs_request *request, const struct hs_track *track)
{
    const struct hs_figures figures = hs_track_figures(request, track, request->rule);
    fputs("    {\"name\": ", stdout);
    hs_put_json_string(stdout, track->name);
    for (int f = 0; f < HS_FIGURE_COUNT; f++) {
        printf(", \"%s\": ", hs_figures[f].name);
        if (f == HS_FIGURE_TOO_COARSE)
            fputs(track->bars.is_too_coarse ? "true" : "false", stdout);
        else
            hs_put_json_number(stdout, figures.value[f]);
    }
    for (int rule = 0; request->all_rules && rule < HS_RULE_COUNT; rule++) {
        fputs(rule ? ", " : ", \"rules\": {", stdout);
        put_json_energies(hs_rules[rule].name, hs_track_figures(request, track, rule));
    }
    fputs(request->all_rules ? "}}" : "}", stdout);
}

static void put_json(const struct hs_measurement *measurement)
{
    const struct hs_request *request = measurement->request;
    printf("{\n  \"rule\": \"%s\",\n  \"energy_unit\": \"%s\",\n  \"tracks\": [\n",
           hs_rules[request->rule].name, hs_energy_unit_name(request));
    for (size_t i = 0; i < measurement->list.count; i++) {
        fputs(i ? ",\n" : "", stdout);
        put_json_track(request, measurement->tracks[i]);
    }
    const struct hs_means means = hs_track_means(measurement, request->rule);
    fputs("\n  ],\n  ", stdout);
    put_json_energies("mean", means.mean);
    fputs(",\n  ", stdout);
    put_json_energies("standard_error", means.standard_error);
    fputs(",\n  \"warnings\": [", stdout);
    for (size_t i = 0; i < measurement->notes->count; i++) {
        fputs(i ? ", " : "", stdout);
        hs_put_json_string(stdout, measurement->notes->text[i]);
    }
    puts("]\n}");
}

void hs_print_measurement(const struct hs_measurement *measurement, enum hs_format format)
{
    if (format == HS_CSV)
        put_csv(measurement);
    else if (format == HS_JSON)
        put_json(measurement);
    else
        put_table(measurement);
}
