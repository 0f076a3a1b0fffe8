#include "analysis/orders.h"

#include <stdlib.h>
#include <string.h>

#include "analysis/reader.h"

enum {
    /* dt is the file's slowest axis, so neighbouring curves are fitted together, for long reads. */
    CURVES_AT_ONCE = 256,
    SIGNIFICANT = 3, /* standard errors */
};

struct curve {
    struct hs_slope rows[HS_MAX_RULE_ROWS], bath_rows[HS_MAX_RULE_ROWS], strong, weak;
    size_t unresolved;
};

static void add_integrator(struct curve *curve, struct hs_reader *reader)
{
    struct hs_error_sample sample = {reader->task.dt, hs_read_integrator_error(reader, 1),
                                     reader->sample_size, HS_ROOT_MEAN_SQUARE, 0};
    if (!sample.values)
        return;
    hs_slope_add(&curve->strong, sample);

    sample.values = hs_read_integrator_error(reader, 2);
    sample.measure = HS_SIZE_OF_MEAN;
    const struct hs_spread spread = hs_spread_of(sample.values, sample.count);
    if (fabs(spread.mean) > SIGNIFICANT * spread.mean_se)
        hs_slope_add(&curve->weak, sample);
}

static const double *read_bath_errors(struct hs_reader *reader, size_t row)
{
    const size_t baths = reader->campaign->outputs.bath_count;
    double *sum = hs_clear_sum(reader);
    for (size_t bath = 0; bath < baths; bath++) {
        const double *errors = hs_read_sample(reader, HS_BATH_FINAL_ERROR, row * baths + bath);
        for (size_t i = 0; i < reader->sample_size; i++)
            sum[i] = hypot(sum[i], errors[i]);
    }
    return sum;
}

static void add_point(struct curve *curve, struct hs_reader *reader)
{
    const struct hs_outputs *outputs = &reader->campaign->outputs;
    const struct hs_reference reference = hs_read_reference(reader);
    if (!hs_is_resolved(&reference)) {
        curve->unresolved++;
        return;
    }
    struct hs_error_sample sample = {reader->task.dt, NULL, reader->sample_size,
                                     HS_ROOT_MEAN_SQUARE,
                                     hs_round_off_level(&reader->task, &reference)};
    for (size_t c = 0; c < outputs->coarse_count; c++) {
        if (hs_read_diverged_count(reader, c) > 0)
            continue;
        const size_t first = c * outputs->rule_count;
        for (size_t row = first; row < first + outputs->rule_count; row++) {
            sample.values = hs_read_sample(reader, HS_FINAL_ERROR, row);
            hs_slope_add(&curve->rows[row], sample);
        }
        for (size_t row = first; outputs->bath_count && row < first + outputs->rule_count; row++) {
            sample.values = read_bath_errors(reader, row);
            hs_slope_add(&curve->bath_rows[row], sample);
        }
        if (outputs->coarse[c] == HS_INTEGRATED)
            add_integrator(curve, reader);
    }
}

static struct hs_curve_orders orders_of(const struct curve *curve,
                                        const struct hs_selection *selection, size_t index)
{
    struct hs_curve_orders orders = {.index = index,
                                     .point = hs_selected_point(selection, index),
                                     .unresolved = curve->unresolved,
                                     .strong = hs_slope_order(&curve->strong),
                                     .weak = hs_slope_order(&curve->weak)};
    for (int row = 0; row < HS_MAX_RULE_ROWS; row++) {
        orders.rows[row] = hs_slope_order(&curve->rows[row]);
        orders.bath_rows[row] = hs_slope_order(&curve->bath_rows[row]);
    }
    return orders;
}

bool hs_fit_orders(const struct hs_store *store, const struct hs_selection *selection,
                   hs_curve_visitor *visit, void *context, struct hs_error *error)
{
    const size_t total = hs_selected_curves(selection);
    const size_t points = hs_selected_points(selection);
    struct curve *curves = hs_allocate(CURVES_AT_ONCE, sizeof *curves, error);
    struct hs_reader reader;
    bool ok = hs_reader_open(&reader, store, error) && curves;
    for (size_t first = 0; ok && first < total; first += CURVES_AT_ONCE) {
        const size_t count = total - first < CURVES_AT_ONCE ? total - first : CURVES_AT_ONCE;
        memset(curves, 0, count * sizeof *curves);
        for (size_t start = first; start < points && !reader.failed; start += total)
            for (size_t i = 0; i < count; i++) {
                hs_reader_move(&reader, selection, start + i,
                               count == total ? points : start + count);
                add_point(&curves[i], &reader);
            }
        ok = !reader.failed;
        for (size_t i = 0; ok && i < count; i++) {
            const struct hs_curve_orders orders = orders_of(&curves[i], selection, first + i);
            visit(&orders, context);
        }
    }
    hs_reader_close(&reader);
    free(curves);
    return ok;
}
