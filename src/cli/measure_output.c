#include "cli/measure_output.h"

#include <math.h>
#include <string.h>

#include "base/text.h"
#include "measure/json.h"

enum {
    MOST_LISTED = 30, /* tracks, in the table */
    MOST_LISTED_WINDOWS = 10,
    WIDEST_NAME = 24,
};

/* The forward runs, as the table shows them. */
struct view {
    const struct hs_measurement *measurement;
    const struct hs_model *model;
    const struct hs_figure_table *table;
    const struct hs_ensemble *ensemble;
    size_t listed;
    int width; /* of the names */
};

static struct hs_word format_error(double error)
{
    struct hs_word word = {"?"};
    if (!isnan(error))
        snprintf(word.text, sizeof word.text, error >= 100 && error < 1e6 ? "%.0f" : "%.2g", error);
    return word;
}

static void put_with_error(double value, double error)
{
    printf(" %13.6g %9s", value, format_error(error).text);
}

static void put_totals(const struct view *view)
{
    const struct hs_figure_table *table = view->table;
    printf("%-*s %9s %13s %9s %13s %9s %13s\n", view->width,
           table->has_windows ? "window" : "track", "samples", "heat", "+-", "work", "+-",
           "energy change");
    for (size_t i = 0; i < view->listed; i++) {
        const double *value = hs_figures_of(table, table->order[i]);
        printf("%-*s %9.0f", view->width, hs_row_name(table, table->order[i]).text,
               value[HS_FIGURE_SAMPLES]);
        put_with_error(value[HS_FIGURE_HEAT], value[HS_FIGURE_HEAT_ERROR]);
        put_with_error(value[HS_FIGURE_WORK], value[HS_FIGURE_WORK_ERROR]);
        printf(" %13.6g%s\n", value[HS_FIGURE_ENERGY_CHANGE],
               value[HS_FIGURE_TOO_COARSE] != 0 ? "  too coarse" : "");
    }
    if (view->listed < table->count)
        printf("... and %zu more; --format csv lists them all\n", table->count - view->listed);
    if (view->ensemble->count < 2)
        return;
    const struct hs_estimate *means = view->ensemble->means;
    printf("\n%-*s %13.6g %23.6g %23.6g\n", view->width + 10, "mean", means[HS_FIGURE_HEAT].value,
           means[HS_FIGURE_WORK].value, means[HS_FIGURE_ENERGY_CHANGE].value);
    printf("%-*s %13.6g %23.6g %23.6g\n", view->width + 10, "standard error",
           means[HS_FIGURE_HEAT].error, means[HS_FIGURE_WORK].error,
           means[HS_FIGURE_ENERGY_CHANGE].error);
}

/* Of one track, its figure with its error bar. Of several, the mean with its standard error. */
static struct hs_estimate bath_estimate(const struct view *view, int bath, enum hs_figure figure,
                                        enum hs_figure error)
{
    const struct hs_estimate *means = view->ensemble->means;
    const struct hs_estimate mean = means[hs_figure_column(view->table, figure, bath, HS_WHOLE)];
    const double bar = means[hs_figure_column(view->table, error, bath, HS_WHOLE)].value;
    return (struct hs_estimate){mean.value, view->ensemble->count > 1 ? mean.error : bar};
}

static void put_baths(const struct view *view)
{
    const bool is_mean = view->ensemble->count > 1;
    printf("\n%-*s %13s %9s %13s %9s %14s\n", view->width + 10, "bath",
           is_mean ? "mean heat" : "heat", "+-", "corrected", "+-", "corrected rate");
    for (int c = 0; c <= (int)view->model->coordinate_count; c++) {
        const int bath = c < (int)view->model->coordinate_count ? c : HS_WHOLE;
        const struct hs_estimate heat =
            bath_estimate(view, bath, HS_FIGURE_HEAT, HS_FIGURE_HEAT_ERROR);
        const struct hs_estimate corrected =
            bath_estimate(view, bath, HS_FIGURE_HEAT_CORRECTED, HS_FIGURE_HEAT_CORRECTED_ERROR);
        const int column = hs_figure_column(view->table, HS_FIGURE_HEAT_CORRECTED, bath, HS_WHOLE);
        printf("%-*s", view->width + 10,
               bath == HS_WHOLE ? "all" : hs_coordinate_name(view->model, (size_t)c));
        put_with_error(heat.value, heat.error);
        put_with_error(corrected.value, corrected.error);
        printf(view->table->list->lacks_time ? "\n" : " %14.6g\n",
               view->ensemble->rates[column].value);
    }
}

static void put_rules(const struct view *view)
{
    const struct hs_estimate *means = view->ensemble->means;
    const bool is_mean = view->ensemble->count > 1;
    printf("\n%-18s %16s %16s %18s\n", "rule", is_mean ? "mean heat" : "heat",
           is_mean ? "mean work" : "work", "heat less default");
    for (int rule = 0; rule < HS_DEFAULT_RULE_COUNT; rule++) {
        const double heat =
            means[hs_figure_column(view->table, HS_FIGURE_HEAT, HS_WHOLE, rule)].value;
        printf("%-18s %16.9g %16.9g %18.3g\n", hs_rules[rule].name, heat,
               means[hs_figure_column(view->table, HS_FIGURE_WORK, HS_WHOLE, rule)].value,
               heat - means[HS_FIGURE_HEAT].value);
    }
}

static void put_line(const char *name, struct hs_estimate estimate, const char *remark)
{
    printf("%-28s", name);
    put_with_error(estimate.value, estimate.error);
    printf("%s%s\n", *remark ? "  " : "", remark);
}

static void put_free_energy(const char *name, const struct hs_free_energy_estimate *estimate)
{
    char remark[64] = "";
    if (!estimate->is_reliable)
        snprintf(remark, sizeof remark, "unreliable: it rests on %.2g runs",
                 estimate->effective_count);
    put_line(name, estimate->change, remark);
}

static void put_distribution(const char *name, const struct hs_distribution *distribution)
{
    printf("%-6s %11.4g", name, distribution->deviation);
    for (int q = 0; q < HS_QUANTILE_COUNT; q++)
        printf(" %11.4g", distribution->quantiles[q]);
    putchar('\n');
}

static void put_ensemble(const struct view *view)
{
    const struct hs_ensemble *ensemble = view->ensemble;
    const struct hs_findings *findings = &view->measurement->findings;
    printf("\n%-6s %11s", "", "deviation");
    for (int q = 0; q < HS_QUANTILE_COUNT; q++)
        printf(" %9g %%", 100 * hs_quantile_levels[q]);
    putchar('\n');
    put_distribution("heat", &ensemble->heat);
    put_distribution("work", &ensemble->work);
    putchar('\n');
    if (!view->table->list->lacks_time) {
        put_line("mean power", ensemble->rates[HS_FIGURE_WORK], "");
        put_line("mean heat rate", ensemble->rates[HS_FIGURE_HEAT], "");
    }
    if (ensemble->has_jarzynski)
        put_free_energy("free energy, by Jarzynski", &ensemble->jarzynski);
    if (view->measurement->request.has_reverse) {
        put_line("mean reverse work", findings->ensembles[HS_REVERSE_RUNS].means[HS_FIGURE_WORK],
                 "");
        put_free_energy("free energy, by Bennett", &findings->comparison.bennett);
        put_line("slope of the Crooks plot", findings->comparison.slope, "1 in theory");
    }
    if (ensemble->has_jarzynski)
        puts("A free energy holds only for runs that start in equilibrium, without feedback.");
}

static void put_fit(const struct hs_fit *fit)
{
    printf("\n%-28s %13s %9s\n", "fitted", "value", "+-");
    for (size_t i = 0; i < fit->count; i++) {
        const struct hs_fitted *fitted = &fit->unknowns[i];
        put_line(fitted->name, (struct hs_estimate){fitted->value, fitted->error},
                 fitted->is_told ? "" : "cannot be told");
    }
}

static void explain_error(const struct view *view)
{
    const struct hs_estimate *means = view->ensemble->means;
    const double sampling = means[HS_FIGURE_SAMPLING_ERROR].value;
    printf("\nThe heat's +- is one standard error: %s%.2g from the rule",
           view->ensemble->count > 1 ? "on average " : "", means[HS_FIGURE_QUADRATURE_ERROR].value);
    if (isnan(sampling))
        puts(".\nSampling's part is unknown where a track has fewer than three samples, or with "
             "inertia, five.");
    else if (sampling != 0 || view->measurement->runs[HS_FORWARD_RUNS].depends_on_path)
        printf(", and %.2g from sampling.\n", sampling);
    else if (means[HS_FIGURE_WORK].value == 0 &&
             !hs_measured_count(hs_measured_system(view->measurement)))
        puts(".\nSampling adds none: in a static potential the heat depends only on a track's "
             "ends.");
    else
        puts(".\nSampling adds none: nothing drives the particle between the samples.");
    if (hs_coordinate_count(view->model) > 1)
        puts("That is of the total. Each bath's +- also holds its own error from sampling.");
    const int fit = hs_figure_column(view->table, HS_FIGURE_FIT_ERROR, HS_WHOLE, HS_WHOLE);
    if (fit < 0)
        puts("It leaves out any error in the potential and the calibration.");
    else
        printf("The fit adds %.2g. It leaves out any error in kT, the scales and the potential's "
               "form.\n",
               means[fit].value);
}

static void put_table(const struct hs_measurement *measurement)
{
    const struct hs_figure_table *table = &measurement->findings.tables[HS_FORWARD_RUNS];
    const struct hs_description *description = hs_measured_system(measurement);
    const size_t most = table->has_windows ? MOST_LISTED_WINDOWS : MOST_LISTED;
    struct view view = {measurement,
                        &description->model,
                        table,
                        &measurement->findings.ensembles[HS_FORWARD_RUNS],
                        table->count < most ? table->count : most,
                        (int)strlen(table->has_windows ? "window" : "track")};
    for (size_t i = 0; i < view.listed; i++) {
        const size_t length = strnlen(hs_row_name(table, table->order[i]).text, WIDEST_NAME);
        view.width = (int)length > view.width ? (int)length : view.width;
    }
    printf("Rule %s; energies in %s; heat is positive into the bath.\n\n",
           hs_rules[measurement->request.rule].name,
           description->unit > 0 ? "kT" : "the potential's units");
    put_totals(&view);
    if (hs_coordinate_count(view.model) > 1)
        put_baths(&view);
    if (measurement->request.all_rules)
        put_rules(&view);
    if (table->has_windows || measurement->request.has_reverse || view.ensemble->count >= 8)
        put_ensemble(&view);
    if (measurement->has_fit)
        put_fit(&measurement->fit);
    explain_error(&view);
}

static void put_csv(const struct hs_measurement *measurement)
{
    const struct hs_figure_table *tables = measurement->findings.tables;
    const bool has_reverse = measurement->request.has_reverse;
    fputs("track", stdout);
    for (size_t i = 0; i < tables->column_count; i++)
        printf(",%s", tables->columns[i].name);
    puts(has_reverse ? ",direction" : "");
    for (int direction = 0; direction < HS_DIRECTION_COUNT; direction++) {
        const struct hs_figure_table *table = &tables[direction];
        for (size_t i = 0; i < table->count; i++) {
            const double *figures = hs_figures_of(table, table->order[i]);
            hs_put_csv_text(stdout, hs_row_name(table, table->order[i]).text);
            for (size_t f = 0; f < table->column_count; f++)
                printf(",%s", isnan(figures[f]) ? "" : hs_format_number(figures[f]).text);
            puts(!has_reverse ? "" : direction == HS_FORWARD_RUNS ? ",forward" : ",reverse");
        }
    }
}

void hs_print_measurement(const struct hs_measurement *measurement, enum hs_format format)
{
    if (format == HS_CSV)
        put_csv(measurement);
    else if (format == HS_JSON)
        hs_put_measurement_json(stdout, measurement, true);
    else
        put_table(measurement);
}
