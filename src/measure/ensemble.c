#include "measure/ensemble.h"

#include <math.h>
#include <stdlib.h>

const double hs_quantile_levels[HS_QUANTILE_COUNT] = {0.05, 0.25, 0.5, 0.75, 0.95};

/* The rows of a table that count, and room for one column of them. */
struct selection {
    const struct hs_figure_table *table;
    size_t count;
    size_t *rows, *tracks;
    double *column, *scratch;
};

static bool select_rows(struct selection *selection, const struct hs_figure_table *table,
                        struct hs_error *error)
{
    const size_t room = table->count + 1;
    *selection = (struct selection){table, .rows = hs_allocate(2 * room, sizeof(size_t), error),
                                    .column = hs_allocate(2 * room, sizeof(double), error)};
    if (!selection->rows || !selection->column)
        return false;
    selection->tracks = selection->rows + room;
    selection->scratch = selection->column + room;
    for (size_t i = 0; i < table->count; i++) {
        const struct hs_figure_row *row = &table->rows[table->order[i]];
        selection->rows[selection->count] = table->order[i];
        selection->tracks[selection->count] = row->track;
        selection->count += row->intervals > 0;
    }
    return true;
}

static void release(struct selection *selection)
{
    free(selection->rows);
    free(selection->column);
}

/* They last until the next call. */
static struct hs_values take_column(const struct selection *selection, size_t column, double unit)
{
    for (size_t i = 0; i < selection->count; i++)
        selection->column[i] = hs_figures_of(selection->table, selection->rows[i])[column] / unit;
    return (struct hs_values){selection->count, selection->column,
                              selection->table->has_windows ? selection->tracks : NULL};
}

static struct hs_estimate find_rate(const struct selection *selection, struct hs_values values)
{
    const struct hs_figure_row *rows = selection->table->rows;
    if (selection->table->list->lacks_time)
        return (struct hs_estimate){NAN, NAN};
    double sum = 0;
    double duration = 0;
    for (size_t i = 0; i < values.count; i++) {
        sum += values.value[i];
        duration += rows[selection->rows[i]].duration;
    }
    const double rate = sum / duration;
    for (size_t i = 0; i < values.count; i++)
        selection->scratch[i] = values.value[i] - rate * rows[selection->rows[i]].duration;
    values.value = selection->scratch;
    return (struct hs_estimate){rate,
                                hs_mean_of(values).mean.error * (double)values.count / duration};
}

/* Empty, and with bins that suit this many values. */
static struct hs_histogram make_bins(double from, double to, size_t count)
{
    const size_t wanted = (size_t)ceil(2 * cbrt((double)count));
    return (struct hs_histogram){
        to > from ? (wanted < HS_MOST_BINS ? wanted : HS_MOST_BINS) : 1, from, to, {0}};
}

static void fill_bins(struct hs_histogram *histogram, struct hs_values values, double factor)
{
    const double bins = (double)histogram->bin_count;
    for (size_t i = 0; i < values.count; i++) {
        const double share =
            (factor * values.value[i] - histogram->from) / (histogram->to - histogram->from);
        histogram->counts[(size_t)fmin(fmax(share * bins, 0), bins - 1)]++;
    }
}

static int by_value(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static struct hs_distribution find_distribution(const struct selection *selection, size_t column,
                                                bool *is_persistent)
{
    const struct hs_values values = take_column(selection, column, 1);
    const struct hs_mean mean = hs_mean_of(values);
    const size_t last = values.count - 1;
    double *sorted = selection->column;
    qsort(sorted, values.count, sizeof *sorted, by_value);
    struct hs_distribution distribution = {
        mean.deviation, .histogram = make_bins(sorted[0], sorted[last], values.count)};
    fill_bins(&distribution.histogram, values, 1);
    for (int q = 0; q < HS_QUANTILE_COUNT; q++) {
        const double place = hs_quantile_levels[q] * (double)last;
        const size_t below = (size_t)place;
        distribution.quantiles[q] =
            sorted[below] +
            (place - (double)below) * (sorted[below + (below < last)] - sorted[below]);
    }
    *is_persistent |= mean.is_persistent;
    return distribution;
}

static struct hs_free_energy_estimate in_units(struct hs_free_energy_estimate estimate, double kT)
{
    estimate.change.value *= kT;
    estimate.change.error *= kT;
    return estimate;
}

bool hs_ensemble_of(struct hs_ensemble *ensemble, const struct hs_figure_table *table, double kT,
                    struct hs_error *error)
{
    struct selection selection;
    const bool ok = select_rows(&selection, table, error);
    *ensemble = (struct hs_ensemble){.count = selection.count};
    if (ok && selection.count) {
        for (size_t column = 0; column < table->column_count; column++) {
            const struct hs_values values = take_column(&selection, column, 1);
            ensemble->means[column] = hs_mean_of(values).mean;
            ensemble->rates[column] = find_rate(&selection, values);
        }
        ensemble->heat = find_distribution(&selection, HS_FIGURE_HEAT, &ensemble->is_persistent);
        ensemble->work = find_distribution(&selection, HS_FIGURE_WORK, &ensemble->is_persistent);
        const struct hs_histogram *works = &ensemble->work.histogram;
        ensemble->has_jarzynski =
            selection.count > 1 && kT > 0 && (works->from != 0 || works->to != 0);
    }
    if (ensemble->has_jarzynski)
        ensemble->jarzynski = in_units(
            hs_estimate_jarzynski(take_column(&selection, HS_FIGURE_WORK, kT), selection.scratch),
            kT);
    release(&selection);
    return ok;
}

static void compare(struct hs_comparison *comparison, struct hs_values forward,
                    struct hs_values reverse, double kT, double *scratch)
{
    const struct hs_free_energy_estimate bennett = hs_estimate_bennett(forward, reverse, scratch);
    comparison->bennett = in_units(bennett, kT);
    comparison->slope = hs_crooks_slope(forward, reverse, bennett.change.value, scratch);
    double from = INFINITY;
    double to = -INFINITY;
    for (size_t i = 0; i < forward.count + reverse.count; i++) {
        const double work =
            i < forward.count ? forward.value[i] : -reverse.value[i - forward.count];
        from = fmin(from, kT * work);
        to = fmax(to, kT * work);
    }
    comparison->forward = comparison->reverse = make_bins(from, to, forward.count + reverse.count);
    fill_bins(&comparison->forward, forward, kT);
    fill_bins(&comparison->reverse, reverse, -kT);
}

bool hs_compare_directions(struct hs_comparison *comparison, const struct hs_figure_table *forward,
                           const struct hs_figure_table *reverse, double kT, struct hs_error *error)
{
    struct selection ahead = {0};
    struct selection back = {0};
    const bool ok = select_rows(&ahead, forward, error) && select_rows(&back, reverse, error);
    if (ok)
        compare(comparison, take_column(&ahead, HS_FIGURE_WORK, kT),
                take_column(&back, HS_FIGURE_WORK, kT), kT,
                ahead.count > back.count ? ahead.scratch : back.scratch);
    release(&ahead);
    release(&back);
    return ok;
}
