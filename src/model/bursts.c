#include "model/bursts.h"

#include <math.h>
#include <stdlib.h>

enum {
    MAX_CELLS = 8192,
    FIRST_DEPTH = 3, /* of bisection, before any cell is accepted */
    LAST_DEPTH = 46,
    RANGE_PARTS = 32,
    MAX_BURST_CELLS = 1024,
};

static const double EDGE = 0.25;        /* of the peak's slope */
static const double STEADY = 1. / 16;   /* the spread of a slope, in itself, that hides nothing */
static const double HIDDEN = 1. / 8;    /* of the least change: what a cell may hide */
static const double NEIGHBOURHOOD = 8;  /* widths */
static const double OVERSHADOWED = 1.5; /* by a slope so many times the peak's */
static const double CUT_SHORT =
    0.9; /* the same at an end of the run, which may cut a wave anywhere */
static const double SAME_INSTANT = 1e-10; /* of the run */
static const double ROUNDING = 1e-11;

enum kind {
    SMOOTH,
    JUMP,
    UNKNOWN, /* the formula is undefined or has a pole, or cells ran out */
};

struct cell {
    double from, to;
    double slope, change;
    enum kind kind;
};

struct scan {
    const struct hs_line *line;
    double least_change;
    struct cell *cells;
    size_t count;
};

/* A stretch of the line, and the bounds over it. */
struct part {
    double from, to;
    struct hs_bound value;
    struct hs_range slope;
};

static double width_of(struct hs_range range)
{
    return range.high - range.low;
}

static struct part bound_part(const struct hs_line *line, double from, double to)
{
    const struct hs_bound *nodes = line->bounds->nodes;
    hs_bounds_set(line->bounds, line->variable, from, to);
    hs_bounds_update(line->bounds);
    const struct hs_range slope = nodes[line->slope].range;
    const struct hs_bound gain = {
        {fmin(slope.low, 0) * (to - from), fmax(slope.high, 0) * (to - from)}, false};
    return (struct part){from, to, line->value == HS_NO_NODE ? gain : nodes[line->value], slope};
}

static double value_at(const struct hs_line *line, hs_node node, double place)
{
    return hs_bounds_value(line->bounds, node, line->variable, place);
}

static double least_change(const struct hs_line *line)
{
    struct hs_range range = {INFINITY, -INFINITY};
    const double length = width_of(line->span) / RANGE_PARTS;
    for (int i = 0; i < RANGE_PARTS; i++) {
        const double from = line->span.low + i * length;
        const struct hs_range own = bound_part(line, from, from + length).value.range;
        if (isfinite(width_of(own)))
            range = (struct hs_range){fmin(range.low, own.low), fmax(range.high, own.high)};
    }
    if (range.low > range.high)
        return line->least_change;
    const double share = line->least_share * width_of(range);
    return fmax(share > 0 ? fmin(line->least_change, share) : line->least_change,
                ROUNDING * fmax(fabs(range.low), fabs(range.high)));
}

static bool hides_nothing(const struct scan *scan, const struct part *part)
{
    const double hidden = HIDDEN * scan->least_change;
    const double spread = width_of(part->slope);
    if (isnan(part->value.range.low) || width_of(part->value.range) <= hidden)
        return true;
    return !part->value.may_jump &&
           (spread * (part->to - part->from) <= hidden ||
            spread <= STEADY * fmin(fabs(part->slope.low), fabs(part->slope.high)));
}

static void add_cell(struct scan *scan, const struct part *part, enum kind kind)
{
    const struct hs_line *line = scan->line;
    const double length = part->to - part->from;
    const double change =
        line->value == HS_NO_NODE
            ? value_at(line, line->slope, part->from + length / 2) * length
            : value_at(line, line->value, part->to) - value_at(line, line->value, part->from);
    scan->cells[scan->count++] = (struct cell){part->from, part->to, change / length, change,
                                               isfinite(change / length) ? kind : UNKNOWN};
}

/* Adds at most `allowed` cells. The half whose slope is less sure goes first and may take nearly
 * all, so a formula with too many bursts to visit still has its sharpest ones resolved. */
/* NOLINTNEXTLINE(misc-no-recursion): the depth is bounded. */
static void cut(struct scan *scan, const struct part *part, int depth, size_t allowed)
{
    const struct hs_line *line = scan->line;
    const double middle = part->from / 2 + part->to / 2;
    const bool is_last = depth == LAST_DEPTH || middle <= part->from || middle >= part->to;
    const bool is_pole = line->variable != HS_T && !isfinite(width_of(part->value.range));
    if (depth >= FIRST_DEPTH && hides_nothing(scan, part)) {
        add_cell(scan, part, SMOOTH);
    } else if (is_last) {
        add_cell(scan, part, is_pole ? UNKNOWN : part->value.may_jump ? JUMP : SMOOTH);
    } else if (allowed < 2) {
        add_cell(scan, part, UNKNOWN);
    } else {
        const struct part halves[] = {bound_part(line, part->from, middle),
                                      bound_part(line, middle, part->to)};
        const int first = width_of(halves[1].slope) > (1 + STEADY) * width_of(halves[0].slope);
        const size_t before = scan->count;
        cut(scan, &halves[first], depth + 1, allowed - 1 - allowed / 32);
        cut(scan, &halves[!first], depth + 1, allowed - (scan->count - before));
    }
}

static int compare_cells(const void *first, const void *second)
{
    const double a = ((const struct cell *)first)->from;
    const double b = ((const struct cell *)second)->from;
    return (a > b) - (a < b);
}

/* Takes the jumps out of the cells. Those at one instant are one jump. True if any counts. */
static bool take_jumps(struct scan *scan, struct hs_burst *burst)
{
    const struct hs_line *line = scan->line;
    const double instant = SAME_INSTANT * width_of(line->span);
    double last = -INFINITY;
    size_t kept = 0;
    for (size_t i = 0; i < scan->count; i++) {
        const struct cell cell = scan->cells[i];
        if (cell.kind != JUMP) {
            scan->cells[kept++] = cell;
        } else if (fabs(cell.change) >= scan->least_change) {
            if (line->variable == HS_T && cell.to - last > instant && cell.to - last < burst->width)
                *burst = (struct hs_burst){cell.to - last, last, .is_jump_pair = true};
            last = cell.to;
        }
    }
    scan->count = kept;
    return isfinite(last);
}

/* A cell's slope, in the direction of a peak's. Nothing changes outside a run. */
static double slope_at(const struct scan *scan, ptrdiff_t i, double sign)
{
    if (i < 0 || i >= (ptrdiff_t)scan->count)
        return scan->line->variable == HS_T ? 0 : NAN;
    return scan->cells[i].kind == SMOOTH ? sign * scan->cells[i].slope : NAN;
}

/* The tail of a steeper stretch, cut off by a change of sign or by a kink, is no burst of its own.
 */
static bool is_overshadowed(const struct scan *scan, ptrdiff_t first, ptrdiff_t last, double peak)
{
    const struct cell *cells = scan->cells;
    const bool is_at_end = first == 0 || last + 1 == (ptrdiff_t)scan->count;
    const double limit = (is_at_end ? CUT_SHORT : OVERSHADOWED) * peak;
    const double reach = NEIGHBOURHOOD * (cells[last].to - cells[first].from);
    for (ptrdiff_t i = first - 1; i >= 0 && cells[i].to > cells[first].from - reach; i--)
        if (fabs(slope_at(scan, i, 1)) > limit)
            return true;
    for (ptrdiff_t i = last + 1;
         i < (ptrdiff_t)scan->count && cells[i].from < cells[last].to + reach; i++)
        if (fabs(slope_at(scan, i, 1)) > limit)
            return true;
    return false;
}

/* Lowers a level from the peak, until the cells above it are a burst or prove to be none. */
static void try_peak(const struct scan *scan, ptrdiff_t top, struct hs_burst *burst)
{
    const struct cell *cells = scan->cells;
    const double sign = copysign(1, cells[top].slope);
    const double peak = slope_at(scan, top, sign);
    ptrdiff_t first = top;
    ptrdiff_t last = top;
    double change = sign * cells[top].change;
    while (last - first < MAX_BURST_CELLS) {
        const double left = slope_at(scan, first - 1, sign);
        const double right = slope_at(scan, last + 1, sign);
        const double level = fmax(fmax(left, right), 0);
        const double width = cells[last].to - cells[first].from;
        if (!(left < peak && right <= peak) || width >= burst->width)
            return;
        if (level <= EDGE * peak && change - level * width >= scan->least_change) {
            if (!is_overshadowed(scan, first, last, peak))
                *burst = (struct hs_burst){width, .place = cells[first].from + width / 2};
            return;
        }
        if (level == 0)
            return;
        change += sign * cells[left > right ? --first : ++last].change;
    }
}

bool hs_narrowest_burst(struct hs_burst *burst, const struct hs_line *line, struct hs_error *error)
{
    *burst = (struct hs_burst){.width = INFINITY};
    if (!(width_of(line->span) > 0))
        return true;
    struct scan scan = {line, least_change(line), malloc(MAX_CELLS * sizeof *scan.cells), 0};
    if (!scan.cells)
        return HS_FAIL(error, "out of memory while examining a formula");
    const struct part whole = bound_part(line, line->span.low, line->span.high);
    cut(&scan, &whole, 0, MAX_CELLS);
    qsort(scan.cells, scan.count, sizeof *scan.cells, compare_cells);
    const bool jumps = take_jumps(&scan, burst);
    for (size_t i = 0; i < scan.count; i++)
        if (scan.cells[i].kind == SMOOTH && scan.cells[i].change != 0)
            try_peak(&scan, (ptrdiff_t)i, burst);
    burst->has_cliff = jumps && line->variable != HS_T;
    free(scan.cells);
    return true;
}
