#include "laws/driving.h"

#include <math.h>
#include <stdlib.h>

#include "kernel/evaluate.h"

enum {
    SCAN_CELLS = 8191, /* a prime, so that a cycle rarely keeps step */
    BISECTIONS = 30,
    FEW_INSTANTS = 8,
};

static const double GOLDEN_RATIO = 1.618033988749895;
static const double NO_JUMP = 1e-6;     /* of the coefficient's range */
static const double JUST_AFTER = 1e-12; /* of the run */
static const double STEEPER = 3;

/* One function of time, with its first two derivatives. */
struct scan {
    struct hs_evaluator *evaluator;
    double t[SCAN_CELLS + 1], middle[SCAN_CELLS + 1];
    double value[SCAN_CELLS + 1], slope[SCAN_CELLS + 1], bend[SCAN_CELLS + 1];
};

struct point {
    double t, value, slope;
};

struct course {
    bool jumps, is_brief;
    double piece, smooth_time;
};

static struct point scanned(const struct scan *scan, int k)
{
    return (struct point){scan->t[k], scan->value[k], scan->slope[k]};
}

/* The change between two points that their slopes do not explain. */
static double surprise(struct point low, struct point high)
{
    return fabs(high.value - low.value - (high.t - low.t) * (low.slope + high.slope) / 2);
}

/* Closes in on the surprise in a cell. Returns what is left of it, and the steepest slope met. */
static double close_in(const struct scan *scan, int cell, double *steepest)
{
    struct point low = scanned(scan, cell);
    struct point high = scanned(scan, cell + 1);
    for (int i = 0; i < BISECTIONS; i++) {
        struct point middle = {.t = (low.t + high.t) / 2};
        double bend = 0;
        hs_evaluate(scan->evaluator, (const double *[]){&middle.t, &middle.t},
                    (double *[]){&middle.value, &middle.slope, &bend}, 1);
        *steepest = fmax(*steepest, fabs(middle.slope));
        if (surprise(low, middle) > surprise(middle, high))
            high = middle;
        else
            low = middle;
    }
    return surprise(low, high);
}

static struct course course_of(const struct scan *scan)
{
    const double spacing = scan->t[1];
    double lowest = scan->value[0];
    double highest = lowest;
    double steepest = 0;
    double worst = 0;
    int worst_cell = 0;
    for (int k = 0; k < SCAN_CELLS; k++) {
        lowest = fmin(lowest, scan->value[k + 1]);
        highest = fmax(highest, scan->value[k + 1]);
        steepest = fmax(steepest, fabs(scan->slope[k]));
        const double size = surprise(scanned(scan, k), scanned(scan, k + 1));
        if (size > worst) {
            worst = size;
            worst_cell = k;
        }
    }

    double squares = 0;
    double fourths = 0;
    double turns = 0;
    double bends = 0;
    for (int k = 0; k < SCAN_CELLS && steepest > 0; k++) {
        const double slope = scan->slope[k] / steepest;
        const double turn = scan->slope[k + 1] / steepest - slope;
        squares += slope * slope;
        fourths += slope * slope * slope * slope;
        turns += turn * turn;
        bends += (scan->bend[k] / steepest) * (scan->bend[k] / steepest);
    }
    /* A straight ramp turns twice by its whole slope, so this piece is its length. */
    struct course course = {.piece = turns > 0 ? 2 * spacing * squares / turns : INFINITY,
                            .smooth_time = bends > 0 ? sqrt(squares / bends) : INFINITY};
    course.is_brief =
        squares * squares * HS_STAGES * HS_CELLS < fourths * FEW_INSTANTS * SCAN_CELLS;

    const double noticeable = NO_JUMP * (highest - lowest);
    double hidden = 0;
    course.jumps = worst > noticeable && close_in(scan, worst_cell, &hidden) > noticeable;
    if (hidden > STEEPER * steepest) {
        course.piece = fmin(course.piece, worst / hidden);
        course.is_brief = true;
    }
    return course;
}

static bool scan_coefficient(struct course *course, struct scan *scan, struct hs_graph *graph,
                             hs_node node, struct hs_error *error)
{
    const hs_node inputs[] = {hs_variable(graph, HS_T), hs_variable(graph, HS_T_MIDDLE)};
    const hs_node slope = hs_derivative(graph, node, HS_T);
    const hs_node outputs[] = {node, slope, hs_derivative(graph, slope, HS_T)};
    scan->evaluator = hs_evaluator_create(
        graph, (struct hs_signature){inputs, HS_COUNT(inputs), outputs, HS_COUNT(outputs)}, error);
    if (!scan->evaluator)
        return false;
    hs_evaluate(scan->evaluator, (const double *[]){scan->t, scan->middle},
                (double *[]){scan->value, scan->slope, scan->bend}, SCAN_CELLS + 1);
    *course = course_of(scan);
    hs_evaluator_free(scan->evaluator);
    return true;
}

/* Flags the largest parts of the roots that depend on time alone. To be freed. */
static bool *find_coefficients(struct hs_graph *graph, const hs_node *roots, size_t root_count,
                               struct hs_error *error)
{
    bool *flags = hs_allocate((size_t)graph->count, sizeof *flags, error);
    for (size_t i = 0; flags && i < root_count; i++)
        flags[roots[i]] = true;
    for (hs_node node = graph->count - 1; flags && node >= 0; node--) {
        const struct hs_node_data *data = &graph->nodes[node];
        if (flags[node] && !hs_is_shared(graph, node)) {
            if (data->a != HS_NO_NODE)
                flags[data->a] = true;
            if (data->b != HS_NO_NODE)
                flags[data->b] = true;
        }
        flags[node] &= hs_is_shared(graph, node) && data->variables;
    }
    return flags;
}

/* The sharpest course among the roots' coefficients. Knots, if there are any, tell the pieces of a
 * coefficient that neither repeats nor jumps better than a scan does. */
static bool scan_roots(struct course *all, struct scan *scan, struct hs_graph *graph,
                       const hs_node *roots, size_t root_count, struct hs_error *error)
{
    const hs_node count = graph->count;
    bool *flags = find_coefficients(graph, roots, root_count, error);
    struct hs_knots *knots = hs_allocate(1, sizeof *knots, error);
    bool ok = flags && knots;
    *all = (struct course){.piece = INFINITY, .smooth_time = INFINITY};
    for (hs_node node = 0; ok && node < count; node++) {
        struct course course;
        if (!flags[node] || !(ok = scan_coefficient(&course, scan, graph, node, error)))
            continue;
        const bool repeats = hs_depends_on(graph, node, HS_T_MIDDLE);
        hs_find_knots_in(knots, graph, &node, 1, scan->t[SCAN_CELLS]);
        if (knots->count && !repeats)
            course =
                (struct course){course.jumps, false, knots->shortest_piece, course.smooth_time};
        else if (course.piece < 4 * scan->t[1] && repeats)
            course.is_brief = true;
        else if (!course.is_brief && !repeats && isfinite(course.smooth_time))
            course.piece = INFINITY;
        all->jumps |= course.jumps;
        all->is_brief |= course.is_brief && !course.jumps;
        all->piece = fmin(all->piece, course.jumps ? INFINITY : course.piece);
        all->smooth_time = fmin(all->smooth_time, course.smooth_time);
    }
    free(flags);
    free(knots);
    return ok;
}

bool hs_scan_driving(struct hs_driving *driving, struct hs_knots *knots,
                     const struct hs_equations *equations, double t_end, struct hs_error *error)
{
    struct hs_graph *graph = equations->graph;
    const size_t count = equations->coordinate_count;
    const uint64_t time = hs_variable_bit(HS_T) | hs_variable_bit(HS_T_MIDDLE);
    hs_node roots[2 * HS_MAX_COORDINATES] = {0};
    *driving = (struct hs_driving){.shortest_piece = INFINITY, .time = INFINITY};
    for (size_t c = 0; c < count; c++) {
        roots[c] = equations->coordinates[c].force;
        roots[count + c] = equations->coordinates[c].kT;
    }
    for (size_t i = 0; i < 2 * count; i++)
        driving->is_driven |= (graph->nodes[roots[i]].variables & time) != 0;
    knots->count = 0;
    if (!driving->is_driven)
        return true;

    struct scan *scan = hs_allocate(1, sizeof *scan, error);
    if (!scan)
        return false;
    for (int k = 0; k <= SCAN_CELLS; k++)
        scan->t[k] = scan->middle[k] = t_end * ((double)k / SCAN_CELLS);
    scan->middle[0] = HS_BEFORE_START;
    scan->middle[SCAN_CELLS] *= 1 + JUST_AFTER;
    struct course forces;
    struct course baths;
    const bool ok = scan_roots(&forces, scan, graph, roots, count, error) &&
                    scan_roots(&baths, scan, graph, roots + count, count, error);
    free(scan);
    if (!ok)
        return false;
    hs_find_knots_in(knots, graph, roots, 2 * count, t_end);
    for (; driving->knot_count < knots->count && driving->knot_count < HS_KEPT_KNOTS;
         driving->knot_count++)
        driving->knots[driving->knot_count] = knots->times[driving->knot_count];
    driving->jumps = forces.jumps;
    driving->kT_jumps = baths.jumps;
    driving->is_brief = forces.is_brief;
    driving->shortest_piece = forces.piece;
    driving->time = fmin(fmin(forces.piece, forces.smooth_time), baths.smooth_time);
    return true;
}

/* The place of the instant moves by the golden ratio from cell to cell, so that no periodic driving
 * keeps step with it. */
void hs_visit_stage(const struct hs_knots *knots, int stage, double t_end,
                    hs_instant_visitor *visit, void *context)
{
    const int cells = HS_STAGES * HS_CELLS;
    for (int cell = stage * HS_CELLS; cell < (stage + 1) * HS_CELLS; cell++) {
        const double place = fmod(0.5 + cell * GOLDEN_RATIO, 1);
        const double end = t_end * (cell + 1) / cells;
        double start = t_end * cell / cells;
        for (size_t k = 0; k <= knots->count; k++) {
            const double length = (k < knots->count ? fmin(knots->times[k], end) : end) - start;
            if (length <= 0)
                continue;
            visit(context, start + place * length, length / t_end);
            start += length;
        }
    }
}
