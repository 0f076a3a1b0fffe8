#include "measure/findings.h"

#include <math.h>

void hs_findings_free(struct hs_findings *findings)
{
    for (int direction = 0; direction < HS_DIRECTION_COUNT; direction++)
        hs_figure_table_free(&findings->tables[direction]);
}

static double propagate(const struct hs_variations *variations, double value, const double *moved)
{
    double variance = 0;
    for (size_t p = 0; p < variations->count; p++)
        for (size_t q = 0; q < variations->count; q++)
            variance += (moved[p] - value) / variations->steps[p] *
                        variations->fit->covariance[p][q] *
                        ((moved[q] - value) / variations->steps[q]);
    return sqrt(fmax(0, variance));
}

/* The estimate is a member of the findings, and so has its like in each variation. */
static void widen_estimate(const struct hs_findings *findings,
                           const struct hs_variations *variations, struct hs_estimate *estimate)
{
    const ptrdiff_t place = (const char *)&estimate->value - (const char *)findings;
    double moved[HS_MAX_PARAMETERS] = {0};
    for (size_t p = 0; p < variations->count; p++)
        moved[p] = *(const double *)(const void *)((const char *)&variations->findings[p] + place);
    estimate->error = hypot(estimate->error, propagate(variations, estimate->value, moved));
}

static void widen_table(struct hs_findings *findings, int direction,
                        const struct hs_variations *variations)
{
    struct hs_figure_table *table = &findings->tables[direction];
    struct hs_ensemble *ensemble = &findings->ensembles[direction];
    const int fit_error = hs_figure_column(table, HS_FIGURE_FIT_ERROR, HS_WHOLE, HS_WHOLE);
    for (size_t row = 0; row < table->row_count; row++) {
        double *figures = hs_figures_of(table, row);
        for (enum hs_figure figure = HS_FIGURE_HEAT; figure <= HS_FIGURE_WORK; figure++) {
            double moved[HS_MAX_PARAMETERS] = {0};
            for (size_t p = 0; p < variations->count; p++)
                moved[p] = hs_figures_of(&variations->findings[p].tables[direction], row)[figure];
            const double part = propagate(variations, figures[figure], moved);
            double *error =
                &figures[figure == HS_FIGURE_HEAT ? HS_FIGURE_HEAT_ERROR : HS_FIGURE_WORK_ERROR];
            *error = hypot(*error, part);
            if (figure == HS_FIGURE_HEAT && table->rows[row].is_whole) {
                figures[fit_error] = part;
                ensemble->means[fit_error].value += part / (double)ensemble->count;
            }
        }
    }
}

void hs_add_fit_errors(struct hs_findings *findings, const struct hs_variations *variations)
{
    for (int direction = 0; direction < HS_DIRECTION_COUNT; direction++) {
        struct hs_ensemble *ensemble = &findings->ensembles[direction];
        for (size_t column = 0; column < findings->tables[direction].column_count; column++) {
            widen_estimate(findings, variations, &ensemble->means[column]);
            widen_estimate(findings, variations, &ensemble->rates[column]);
        }
        widen_estimate(findings, variations, &ensemble->jarzynski.change);
        widen_table(findings, direction, variations);
    }
    widen_estimate(findings, variations, &findings->comparison.bennett.change);
    widen_estimate(findings, variations, &findings->comparison.slope);
}
