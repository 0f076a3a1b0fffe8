#include "measure/figures.h"

#include <math.h>
#include <stdio.h>

#include "table/grow.h"

const struct hs_figure_info hs_figures[HS_FIGURE_COUNT] = {
    [HS_FIGURE_SAMPLES] = {"samples", "number of samples used"},
    [HS_FIGURE_HEAT] = {"heat", "heat given to the bath"},
    [HS_FIGURE_WORK] = {"work", "work done on the particle"},
    [HS_FIGURE_ENERGY_CHANGE] = {"energy_change", "change of the potential and kinetic energy"},
    [HS_FIGURE_HEAT_ERROR] = {"heat_error", "standard error of the heat"},
    [HS_FIGURE_WORK_ERROR] = {"work_error", "standard error of the work"},
    [HS_FIGURE_QUADRATURE_ERROR] = {"quadrature_error", "the rule's part of heat_error"},
    [HS_FIGURE_SAMPLING_ERROR] = {"sampling_error", "the sampling's part of heat_error"},
    [HS_FIGURE_TOO_COARSE] = {"too_coarse", "1 where the sampling is too coarse"},
    [HS_FIGURE_T_START] = {"t_start", "time of the first sample"},
    [HS_FIGURE_T_END] = {"t_end", "time of the last sample"},
    [HS_FIGURE_GAPS] = {"gaps", "number of gaps skipped or bridged"},
    [HS_FIGURE_MISSING] = {"missing", "number of rows left out for an empty or NaN value"},
    [HS_FIGURE_HEAT_CORRECTED] = {"heat_corrected", "heat by the rule extrapolated"},
    [HS_FIGURE_HEAT_CORRECTED_ERROR] = {"heat_corrected_error", "standard error of heat_corrected"},
    [HS_FIGURE_RATE_CORRECTED] = {"rate_corrected", "heat_corrected over the duration"},
    [HS_FIGURE_FIT_ERROR] = {"fit_error", "the fitted parameters' part of heat_error"},
    [HS_FIGURE_WINDOW] = {"window", "number of the window or cycle"},
};

static char *add_column(struct hs_figure_table *table, enum hs_figure figure, int bath, int rule)
{
    struct hs_figure_column *column = &table->columns[table->column_count++];
    *column = (struct hs_figure_column){figure, bath, rule, ""};
    snprintf(column->name, sizeof column->name, "%s", hs_figures[figure].name);
    return column->name;
}

void hs_figure_table_init(struct hs_figure_table *table, struct hs_figure_choice choice)
{
    static const enum hs_figure of_bath[] = {
        HS_FIGURE_HEAT, HS_FIGURE_HEAT_ERROR, HS_FIGURE_HEAT_CORRECTED,
        HS_FIGURE_HEAT_CORRECTED_ERROR, HS_FIGURE_RATE_CORRECTED};
    const size_t size = sizeof table->columns->name;
    const int baths =
        hs_coordinate_count(choice.model) > 1 ? (int)choice.model->coordinate_count : 0;
    *table = (struct hs_figure_table){
        .list = choice.list, .unit = choice.unit, .has_windows = choice.has_windows};
    for (enum hs_figure figure = 0; figure < HS_FIGURE_COUNT; figure++)
        if (figure < HS_USUAL_FIGURE_COUNT || (figure <= HS_FIGURE_RATE_CORRECTED && baths) ||
            (figure == HS_FIGURE_FIT_ERROR && choice.has_fit) ||
            (figure == HS_FIGURE_WINDOW && choice.has_windows))
            add_column(table, figure, HS_WHOLE, HS_WHOLE);
    for (int bath = 0; bath < baths; bath++)
        for (size_t i = 0; i < HS_COUNT(of_bath); i++)
            snprintf(add_column(table, of_bath[i], bath, HS_WHOLE), size, "bath_%s_%s",
                     hs_coordinate_name(choice.model, (size_t)bath), hs_figures[of_bath[i]].name);
    for (int rule = 0; choice.all_rules && rule < HS_DEFAULT_RULE_COUNT; rule++)
        for (enum hs_figure figure = HS_FIGURE_HEAT; figure <= HS_FIGURE_WORK; figure++)
            snprintf(add_column(table, figure, HS_WHOLE, rule), size, "%s_%s",
                     hs_figures[figure].name, hs_rules[rule].name);
}

void hs_figure_table_free(struct hs_figure_table *table)
{
    free(table->rows);
    free(table->values);
    free(table->order);
}

bool hs_figure_table_reach(struct hs_figure_table *table, size_t row, struct hs_error *error)
{
    if (row >= HS_MAX_WINDOWS)
        return HS_REFUSE(error, "there are more than the limit of %d windows; take longer ones",
                         HS_MAX_WINDOWS);
    if (!hs_grow(&table->rows, &table->row_room, row + 1, sizeof *table->rows, error) ||
        !hs_grow(&table->values, &table->value_room, row + 1, table->column_count * sizeof(double),
                 error))
        return false;
    for (; table->row_count <= row; table->row_count++) {
        table->rows[table->row_count] = (struct hs_figure_row){0};
        for (size_t i = 0; i < table->column_count; i++)
            hs_figures_of(table, table->row_count)[i] = NAN;
    }
    return true;
}

struct outcome {
    const struct hs_figure_row *row;
    const struct hs_totals *totals;
    struct hs_error_bars bars;
    int rule;
    double unit;
};

static double find_figure(const struct outcome *outcome, const struct hs_figure_column *column)
{
    const struct hs_totals *totals = outcome->totals;
    const size_t heat = column->bath == HS_WHOLE ? HS_HEAT : HS_FIRST_BATH + (size_t)column->bath;
    const int rule = column->rule == HS_WHOLE ? outcome->rule : column->rule;
    const struct hs_error_bar *bar = &outcome->bars.sums[heat];
    const double corrected = totals->sums[heat].by_rule[HS_EXTRAPOLATED] / outcome->unit;
    const double values[HS_FIGURE_COUNT] = {
        [HS_FIGURE_SAMPLES] = (double)totals->samples,
        [HS_FIGURE_HEAT] = totals->sums[heat].by_rule[rule] / outcome->unit,
        [HS_FIGURE_WORK] = totals->sums[HS_WORK].by_rule[rule] / outcome->unit,
        [HS_FIGURE_ENERGY_CHANGE] = totals->energy_change / outcome->unit,
        [HS_FIGURE_HEAT_ERROR] = bar->whole / outcome->unit,
        [HS_FIGURE_WORK_ERROR] = outcome->bars.sums[HS_WORK].whole / outcome->unit,
        [HS_FIGURE_QUADRATURE_ERROR] = bar->quadrature / outcome->unit,
        [HS_FIGURE_SAMPLING_ERROR] = bar->sampling / outcome->unit,
        [HS_FIGURE_TOO_COARSE] = outcome->bars.is_too_coarse,
        [HS_FIGURE_T_START] = totals->samples ? totals->first_time : NAN,
        [HS_FIGURE_T_END] = totals->samples ? totals->last_time : NAN,
        [HS_FIGURE_HEAT_CORRECTED] = corrected,
        [HS_FIGURE_HEAT_CORRECTED_ERROR] = bar->corrected / outcome->unit,
        [HS_FIGURE_RATE_CORRECTED] = corrected / totals->duration,
        [HS_FIGURE_WINDOW] = (double)outcome->row->window,
    };
    return values[column->figure];
}

void hs_figure_table_fill(struct hs_figure_table *table, size_t row, const struct hs_method *method,
                          const struct hs_totals *totals)
{
    struct hs_figure_row *own = &table->rows[row];
    const struct outcome outcome = {own, totals, hs_find_error_bars(method, totals), method->rule,
                                    table->unit};
    own->is_whole = true;
    own->intervals = totals->intervals;
    own->duration = totals->duration;
    own->faults = outcome.bars.faults;
    for (size_t i = 0; i < table->column_count; i++)
        hs_figures_of(table, row)[i] = find_figure(&outcome, &table->columns[i]);
}

static int by_track(const void *first, const void *second, void *context)
{
    const struct hs_figure_row *a = (const struct hs_figure_row *)context + *(const size_t *)first;
    const struct hs_figure_row *b = (const struct hs_figure_row *)context + *(const size_t *)second;
    if (a->track != b->track)
        return a->track < b->track ? -1 : 1;
    return (a->window > b->window) - (a->window < b->window);
}

bool hs_figure_table_finish(struct hs_figure_table *table, struct hs_error *error)
{
    table->order = hs_allocate(table->row_count + 1, sizeof *table->order, error);
    for (size_t row = 0; table->order && row < table->row_count; row++) {
        if (!table->rows[row].is_whole)
            continue;
        table->order[table->count++] = row;
        double *figures = hs_figures_of(table, row);
        const struct hs_track_record *track = &table->list->tracks[table->rows[row].track];
        figures[HS_FIGURE_GAPS] = (double)track->gaps;
        figures[HS_FIGURE_MISSING] = (double)track->missing;
        for (size_t i = 0; table->list->lacks_time && i < table->column_count; i++)
            if (table->columns[i].figure == HS_FIGURE_RATE_CORRECTED)
                figures[i] = NAN;
    }
    if (table->order)
        qsort_r(table->order, table->count, sizeof *table->order, by_track, table->rows);
    return table->order;
}

int hs_figure_column(const struct hs_figure_table *table, enum hs_figure figure, int bath, int rule)
{
    for (size_t i = 0; i < table->column_count; i++) {
        const struct hs_figure_column *column = &table->columns[i];
        if (column->figure == figure && column->bath == bath && column->rule == rule)
            return (int)i;
    }
    return -1;
}

struct hs_row_name hs_row_name(const struct hs_figure_table *table, size_t row)
{
    return hs_window_name(table->list->tracks[table->rows[row].track].name,
                          table->has_windows ? &table->rows[row].window : NULL);
}

struct hs_row_name hs_window_name(const char *track, const int64_t *window)
{
    struct hs_row_name name;
    if (window)
        snprintf(name.text, sizeof name.text, "%.1000s#%lld", track, (long long)*window);
    else
        snprintf(name.text, sizeof name.text, "%s", track);
    return name;
}
