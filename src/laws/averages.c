#include "laws/averages.h"

#include <stdlib.h>
#include <string.h>

#include "kernel/boltzmann.h"
#include "kernel/evaluate.h"
#include "model/knots.h"

/* A driven run is cut into stages, each with one distribution, and those into cells, which a
 * protocol's knots cut further. */
enum {
    STAGES = 17,
    CELLS = 31,
    DRIVEN_STRIDE = 16,
};

static const double GOLDEN_RATIO = 1.618033988749895;
static const double TAIL_SHARE = 1e-4;
static const double QUADRATURE_ERROR = 1e-10; /* of a free energy, in kT */

struct workspace {
    struct hs_evaluator *evaluator;
    struct hs_boltzmann table;
    struct hs_knots knots;
    size_t count;
    double x[HS_BOLTZMANN_POINTS], t[HS_BOLTZMANN_POINTS], weight[HS_BOLTZMANN_POINTS];
    double values[HS_DERIVATIVE_COUNT][HS_BOLTZMANN_POINTS];
};

/* Records what the formula alone tells, and gives an evaluator if the potential is smooth. */
static bool differentiate(struct hs_averages *averages, struct hs_evaluator **evaluator,
                          struct hs_graph *graph, hs_node potential, struct hs_error *error)
{
    hs_node nodes[HS_DERIVATIVE_COUNT] = {potential};
    averages->driven = hs_depends_on(graph, potential, HS_T);
    if (hs_has_kink(graph, potential))
        return true;
    for (int k = 1; k <= HS_HIGHEST_DERIVATIVE; k++)
        nodes[k] = hs_derivative(graph, nodes[k - 1], HS_X);
    nodes[HS_H_T] = hs_derivative(graph, potential, HS_T);
    nodes[HS_H_XT] = hs_derivative(graph, nodes[1], HS_T);
    nodes[HS_H_XXT] = hs_derivative(graph, nodes[HS_H_XX], HS_T);
    nodes[HS_H_XTT] = hs_derivative(graph, nodes[HS_H_XT], HS_T);
    const hs_node inputs[] = {hs_variable(graph, HS_X), hs_variable(graph, HS_T),
                              hs_variable(graph, HS_T_MIDDLE)};
    if (graph->full)
        return true;

    averages->smooth = true;
    for (int k = 0; k < HS_DERIVATIVE_COUNT; k++) {
        averages->of[k].vanishes = hs_is_number(graph, nodes[k], 0);
        averages->of[k].uniform = !hs_depends_on(graph, nodes[k], HS_X);
    }
    const struct hs_signature signature = {inputs, HS_COUNT(inputs), nodes, HS_COUNT(nodes)};
    *evaluator = hs_evaluator_create(graph, signature, error);
    return *evaluator != NULL;
}

/* False if the potential, held still at time t, does not confine. */
static bool tabulate_at(struct hs_boltzmann *table, const struct hs_formula *potential, double d,
                        double t)
{
    const char *names[HS_MAX_PARAMETERS + 1];
    double values[HS_MAX_PARAMETERS + 1];
    const size_t count = potential->parameter_count;
    memcpy(names, potential->names, count * sizeof *names);
    memcpy(values, potential->values, count * sizeof *values);
    names[count] = "t";
    values[count] = t;
    const struct hs_formula held = {potential->text, count + 1, names, values};
    struct hs_error refusal;
    return hs_boltzmann_tabulate(table, &held, d, &refusal);
}

/* The integral of x's autocorrelation. With density p and A(x) the integral of (y - <y>) p(y) up to
 * x, it is the integral of A^2 / (d p), over the variance. A is summed inwards from either end,
 * since in the far tail it would be round-off over a tiny p. */
static double correlation_time(const struct hs_boltzmann *table, double d)
{
    double mean = 0;
    for (int i = 0; i < HS_BOLTZMANN_POINTS; i++)
        mean += table->weight[i] * table->x[i];
    double variance = 0;
    double sum = 0;
    for (int side = -1; side <= 1; side += 2) {
        double outside = 0;
        for (int k = 0; k < HS_BOLTZMANN_POINTS; k++) {
            const int i = side < 0 ? k : HS_BOLTZMANN_POINTS - 1 - k;
            const double distance = side * (table->x[i] - mean);
            if (distance < 0)
                break;
            const double cell = table->weight[i] * distance;
            sum += table->weight[i] > 0
                       ? (outside + cell / 2) * (outside + cell / 2) / table->weight[i]
                       : 0;
            outside += cell;
            variance += cell * distance;
        }
    }
    const double spacing = table->x[1] - table->x[0];
    return sum * spacing * spacing / (d * variance);
}

static bool starts_inside(const struct hs_boltzmann *table, const struct hs_start *start)
{
    const double reach = sqrt(start->variance);
    return start->equilibrium ||
           (start->mean - reach >= hs_boltzmann_quantile(table, TAIL_SHARE) &&
            start->mean + reach <= hs_boltzmann_quantile(table, 1 - TAIL_SHARE));
}

static void take_grid(struct workspace *work, size_t stride)
{
    double total = 0;
    work->count = 0;
    for (size_t i = 0; i < HS_BOLTZMANN_POINTS; i += stride)
        if (work->table.weight[i] > 0) {
            work->x[work->count] = work->table.x[i];
            work->weight[work->count++] = work->table.weight[i];
            total += work->table.weight[i];
        }
    for (size_t i = 0; i < work->count; i++)
        work->weight[i] /= total;
}

/* Adds this share of the averages at time t, and returns the spread of dH/dt then. */
static double add_instant(struct hs_averages *averages, struct workspace *work, double t,
                          double share)
{
    double *outputs[HS_DERIVATIVE_COUNT];
    for (int k = 0; k < HS_DERIVATIVE_COUNT; k++)
        outputs[k] = work->values[k];
    for (size_t i = 0; i < work->count; i++)
        work->t[i] = t;
    hs_evaluate(work->evaluator, (const double *[]){work->x, work->t, work->t}, outputs,
                work->count);

    double power_variance = 0;
    for (int k = 0; k < HS_DERIVATIVE_COUNT; k++) {
        double mean = 0;
        double square = 0;
        for (size_t i = 0; i < work->count && !averages->of[k].vanishes; i++) {
            mean += work->weight[i] * outputs[k][i];
            square += work->weight[i] * outputs[k][i] * outputs[k][i];
        }
        averages->of[k].mean += share * mean;
        averages->of[k].square += share * square;
        if (k == HS_H_T)
            power_variance = fmax(square - mean * mean, 0);
    }
    return sqrt(power_variance);
}

/* Adds one instant of each part of a cell, and returns the largest spread of dH/dt. The place of
 * the instant moves by the golden ratio from cell to cell, so no periodic driving keeps step with
 * it. */
static double add_cell(struct hs_averages *averages, struct workspace *work, int cell, int cells,
                       double t_end)
{
    const double place = fmod(0.5 + cell * GOLDEN_RATIO, 1);
    const double end = t_end * (cell + 1) / cells;
    const struct hs_knots *knots = &work->knots;
    double start = t_end * cell / cells;
    double power = 0;
    for (size_t k = 0; k <= knots->count; k++) {
        const double length = (k < knots->count ? fmin(knots->times[k], end) : end) - start;
        if (length <= 0)
            continue;
        power = fmax(power, add_instant(averages, work, start + place * length, length / t_end));
        start += length;
    }
    return power;
}

/* False if the potential fails to confine at some stage. */
static bool average_over_run(struct hs_averages *averages, struct workspace *work,
                             const struct hs_model *model, const struct hs_task *task, double t_end)
{
    const struct hs_formula potential = hs_task_formula(model, task);
    const int stages = averages->driven ? STAGES : 1;
    const int cells = averages->driven ? CELLS : 1;
    for (int stage = 0; stage < stages; stage++) {
        if (!tabulate_at(&work->table, &potential, task->d, (stage + 0.5) * t_end / stages))
            return false;
        if (stage == 0)
            averages->starts_inside = starts_inside(&work->table, &model->start);
        const double memory = correlation_time(&work->table, task->d);
        averages->correlation_time = fmax(averages->correlation_time, memory);
        take_grid(work, averages->driven ? DRIVEN_STRIDE : 1);
        for (int cell = stage * cells; cell < (stage + 1) * cells; cell++) {
            const double power = add_cell(averages, work, cell, stages * cells, t_end);
            averages->lag = fmax(averages->lag, memory * power / task->d);
        }
    }
    return true;
}

bool hs_free_energy_change(double *change, const struct hs_model *model, const struct hs_task *task,
                           struct hs_error *error)
{
    struct hs_boltzmann *table = hs_allocate(1, sizeof *table, error);
    if (!table)
        return false;
    const struct hs_formula potential = hs_task_formula(model, task);
    const double span = task->dt * (double)task->intervals;
    const double before = tabulate_at(table, &potential, task->d, 0) ? table->free_energy : NAN;
    const double after = tabulate_at(table, &potential, task->d, span) ? table->free_energy : NAN;
    /* What is within the quadrature's own error is zero, as it is after any cycle. */
    *change = fabs(after - before) < QUADRATURE_ERROR * task->d ? 0 : after - before;
    free(table);
    return true;
}

bool hs_averages_compute(struct hs_averages *averages, const struct hs_model *model,
                         const struct hs_task *task, double t_end, struct hs_error *error)
{
    *averages = (struct hs_averages){0};
    const struct hs_formula formula = hs_task_formula(model, task);
    struct hs_evaluator *evaluator = NULL;
    struct hs_graph *graph = hs_graph_create(error);
    if (!graph)
        return false;
    const hs_node potential = hs_parse_formula(graph, &formula, error);
    bool ok =
        potential != HS_NO_NODE && differentiate(averages, &evaluator, graph, potential, error);
    hs_graph_free(graph);

    if (evaluator) {
        struct workspace *work = hs_allocate(1, sizeof *work, error);
        ok = work && hs_find_knots(&work->knots, &formula, t_end, error);
        if (ok) {
            averages->shortest_piece = work->knots.shortest_piece;
            work->evaluator = evaluator;
            averages->confines = average_over_run(averages, work, model, task, t_end);
        }
        free(work);
        hs_evaluator_free(evaluator);
    }
    for (int k = 0; k < HS_DERIVATIVE_COUNT && !averages->confines; k++)
        averages->of[k].mean = averages->of[k].square = NAN;
    return ok;
}
