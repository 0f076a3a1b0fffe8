#include "calibrate/protocol.h"

#include <math.h>
#include <string.h>

enum {
    MOST_KNOTS = 48,
};

/* Of the control's standard deviation. */
static const double close_enough = 2e-3;

static double time_at(const struct hs_control_series *control, size_t row)
{
    const double *rows = control->segment->rows;
    return rows[row * control->width + HS_ROW_T] - rows[HS_ROW_T];
}

static double value_at(const struct hs_control_series *control, size_t row)
{
    return control->segment->rows[row * control->width + control->column];
}

static void put_knot(FILE *out, double time, double value)
{
    fprintf(out, ", %.9g, %.9g", time, value);
}

static void put_jumps(FILE *out, const struct hs_control_series *control)
{
    for (size_t row = 1; row < control->segment->count; row++)
        if (value_at(control, row) != value_at(control, row - 1)) {
            const double time = time_at(control, control->hold == HS_FORWARD ? row : row - 1);
            put_knot(out, time, value_at(control, row - 1));
            put_knot(out, time, value_at(control, row));
        }
}

/* How the rows between two knots stray from the straight line. */
struct piece {
    size_t first, last, worst_row;
    double worst, squares;
};

static struct piece measure_piece(const struct hs_control_series *control, size_t first,
                                  size_t last)
{
    struct piece piece = {first, last, first, 0, 0};
    const double slope = (value_at(control, last) - value_at(control, first)) /
                         (time_at(control, last) - time_at(control, first));
    for (size_t row = first + 1; row < last; row++) {
        const double away = fabs(value_at(control, row) - value_at(control, first) -
                                 slope * (time_at(control, row) - time_at(control, first)));
        piece.squares += away * away;
        if (away > piece.worst) {
            piece.worst = away;
            piece.worst_row = row;
        }
    }
    return piece;
}

/* Douglas and Peucker's way: the next knot goes where the line is farthest off. Gives the sum of
 * the squared distances that remain. */
static double put_ramps(FILE *out, const struct hs_control_series *control, double tolerance)
{
    struct piece pieces[MOST_KNOTS] = {measure_piece(control, 0, control->segment->count - 1)};
    size_t count = 1;
    for (; count + 1 < MOST_KNOTS; count++) {
        struct piece *worst = pieces;
        for (size_t p = 1; p < count; p++)
            worst = pieces[p].worst > worst->worst ? &pieces[p] : worst;
        if (worst->worst <= tolerance)
            break;
        memmove(worst + 1, worst, (size_t)(pieces + count - worst) * sizeof *worst);
        worst[1] = measure_piece(control, worst->worst_row, worst->last);
        worst[0] = measure_piece(control, worst->first, worst->worst_row);
    }
    double squares = 0;
    put_knot(out, 0, value_at(control, 0));
    for (size_t p = 0; p < count; p++) {
        put_knot(out, time_at(control, pieces[p].last), value_at(control, pieces[p].last));
        squares += pieces[p].squares;
    }
    return squares;
}

struct hs_protocol_flaws hs_put_protocol(FILE *out, const struct hs_control_series *control)
{
    const size_t count = control->segment->count;
    size_t changes = 0;
    double mean = value_at(control, 0);
    double squares = 0;
    for (size_t row = 1; row < count; row++) {
        const double away = value_at(control, row) - mean;
        mean += away / (double)(row + 1);
        squares += away * (value_at(control, row) - mean);
        changes += value_at(control, row) != value_at(control, row - 1);
    }
    struct hs_protocol_flaws flaws = {.deviation = sqrt(squares / (double)count)};
    if (!changes) {
        fprintf(out, "%.9g", mean);
        return flaws;
    }
    fputs("protocol(t", out);
    if (control->hold != HS_SMOOTH && 2 * changes <= MOST_KNOTS) {
        put_jumps(out, control);
    } else {
        const double tolerance = fmin(close_enough * flaws.deviation, control->tolerance);
        flaws.stray = sqrt(put_ramps(out, control, tolerance) / (double)count);
        flaws.lacks_jumps = control->hold != HS_SMOOTH;
    }
    fputc(')', out);
    return flaws;
}
