#include "kernel/boltzmann.h"

#include <math.h>

#include "kernel/evaluate.h"
#include "model/functions.h"
#include "model/interval.h"

enum {
    LAST = HS_BOLTZMANN_POINTS - 1,
    /* The first search spans 2^-80 to 2^48 on each side. Zooming reaches what is smaller, and
     * further searches what is larger, so that any units will do. */
    LARGEST_OCTAVE = 48,
    SEARCHES = 4,
    OCTAVES = 128,
    POINTS_PER_OCTAVE = LAST / 2 / OCTAVES,
    MAX_ZOOMS = 12,
};

/* Energies further than this many kT above the lowest have no weight in double precision. */
static const double NEGLIGIBLE = 40;

/* A grid on which one point has more of the weight is too coarse for the peak. */
static const double HEAVIEST_POINT = 0.25;

/* H along the first coordinate, at one time. */
struct landscape {
    struct hs_evaluator *evaluator;
    struct hs_bounds bounds;
    hs_node energy;
    double t, kT;
    struct hs_range inside; /* beyond it there are walls */
};

/* The grid points that matter, with a point of margin, and the lowest energy. */
struct support {
    int first, last;
    double lowest;
};

/* Leaves the energies in table->weight. Where H is undefined, there is a wall. */
static struct support find_support(struct hs_boltzmann *table, const struct landscape *landscape)
{
    double *energy = table->weight;
    double *times = table->cumulative;
    for (int i = 0; i <= LAST; i++)
        times[i] = landscape->t;
    const double *const inputs[] = {table->x, landscape->t > 0 ? times : NULL, times};
    hs_evaluate(landscape->evaluator, inputs, &energy, HS_BOLTZMANN_POINTS);
    struct support support = {0, LAST, INFINITY};
    for (int i = 0; i <= LAST; i++) {
        if (isnan(energy[i]) || table->x[i] < landscape->inside.low ||
            table->x[i] > landscape->inside.high)
            energy[i] = INFINITY;
        if (energy[i] < support.lowest)
            support.lowest = energy[i];
    }
    const double ceiling = support.lowest + NEGLIGIBLE * landscape->kT;
    while (support.first < LAST && energy[support.first] > ceiling &&
           energy[support.first + 1] > ceiling)
        support.first++;
    while (support.last > 0 && energy[support.last] > ceiling && energy[support.last - 1] > ceiling)
        support.last--;
    return support;
}

static void spread_over_octaves(double *x, int largest)
{
    x[LAST / 2] = 0;
    for (int i = 1; i <= LAST / 2; i++) {
        x[LAST / 2 + i] = ldexp(1 + (double)(i % POINTS_PER_OCTAVE) / POINTS_PER_OCTAVE,
                                i / POINTS_PER_OCTAVE + largest - OCTAVES);
        x[LAST / 2 - i] = -x[LAST / 2 + i];
    }
}

/* False if the grid does not resolve the peak. */
static bool weigh(struct hs_boltzmann *table, double lowest, double d)
{
    double total = 0;
    for (int i = 0; i <= LAST; i++) {
        table->weight[i] = hs_exp((lowest - table->weight[i]) / d);
        total += table->weight[i];
    }
    table->free_energy = lowest - d * log(total * (table->x[LAST] - table->x[0]) / LAST);
    table->cumulative[0] = 0;
    for (int i = 1; i <= LAST; i++)
        table->cumulative[i] = table->cumulative[i - 1] + (table->weight[i - 1] + table->weight[i]);
    for (int i = 0; i <= LAST; i++) {
        table->weight[i] /= total;
        table->cumulative[i] /= table->cumulative[LAST];
    }
    return 1 / total <= HEAVIEST_POINT;
}

static bool is_open(const struct hs_boltzmann *table, const struct landscape *landscape,
                    struct support support, int end)
{
    return table->weight[end] <= support.lowest + NEGLIGIBLE * landscape->kT;
}

/* Where H falls away on one side, a pole may yet hold the particle on the other. */
static bool confines(struct hs_boltzmann *table, struct landscape *landscape,
                     struct support *support)
{
    landscape->inside = (struct hs_range){-INFINITY, INFINITY};
    *support = find_support(table, landscape);
    for (int walls = 0; walls < 2; walls++) {
        const int end = is_open(table, landscape, *support, 0) ? 0 : LAST;
        if (!is_open(table, landscape, *support, end))
            break;
        const double pole = hs_find_pole(&landscape->bounds, landscape->energy, HS_X, table->x[end],
                                         -table->x[end]);
        if (isnan(pole))
            return false;
        *(end == 0 ? &landscape->inside.low : &landscape->inside.high) = pole;
        *support = find_support(table, landscape);
    }
    return isfinite(support->lowest) && !is_open(table, landscape, *support, 0) &&
           !is_open(table, landscape, *support, LAST);
}

static bool tabulate(struct hs_boltzmann *table, struct landscape *landscape,
                     struct hs_error *error)
{
    struct support support = {0};
    bool found = false;
    for (int search = 0; !found && search < SEARCHES; search++) {
        spread_over_octaves(table->x, LARGEST_OCTAVE + search * OCTAVES / 2);
        found = confines(table, landscape, &support);
    }
    if (!found)
        return HS_REFUSE(
            error,
            "the potential does not confine at t = %g and kT = %g: it must have a lowest "
            "value, and rise %g kT above it on both sides",
            fmax(landscape->t, 0), landscape->kT, NEGLIGIBLE);

    for (int zoom = 0; zoom < MAX_ZOOMS; zoom++) {
        const double low = table->x[support.first];
        const double spacing = (table->x[support.last] - low) / LAST;
        for (int i = 0; i <= LAST; i++)
            table->x[i] = low + i * spacing;
        support = find_support(table, landscape);
        if (!isfinite(support.lowest))
            break;
        if (support.last - support.first <= LAST / 2)
            continue;
        if (weigh(table, support.lowest, landscape->kT))
            return true;
        break;
    }
    return HS_REFUSE(error,
                     "Boltzmann's distribution at kT = %g is too narrow or too singular to "
                     "tabulate; give x0 as a number or a normal distribution, and a burn_in",
                     landscape->kT);
}

bool hs_boltzmann_at(struct hs_boltzmann *table, const struct hs_equations *equations, double t,
                     struct hs_error *error)
{
    struct hs_graph *graph = equations->graph;
    struct landscape landscape = {.energy = equations->energy, .t = t};
    for (size_t k = 0; k < equations->control_count; k++)
        landscape.energy = hs_substitute(graph, landscape.energy, equations->controls[k].value,
                                         hs_constant(graph, equations->controls[k].start));
    const hs_node inputs[] = {hs_variable(graph, HS_X), hs_variable(graph, HS_T),
                              hs_variable(graph, HS_T_MIDDLE)};
    const hs_node roots[] = {landscape.energy, equations->coordinates[0].kT};
    bool ok = hs_require_functions(error) &&
              hs_bounds_create(&landscape.bounds, graph, roots, HS_COUNT(roots), error);
    if (ok) {
        hs_bounds_set(&landscape.bounds, HS_T, fmax(t, 0), fmax(t, 0));
        landscape.kT = hs_bounds_value(&landscape.bounds, roots[1], HS_T_MIDDLE, t);
        ok = landscape.kT > 0 ||
             HS_REFUSE(error, "there is no Boltzmann distribution at kT = %g", landscape.kT);
    }
    if (ok)
        landscape.evaluator = hs_evaluator_create(
            graph, (struct hs_signature){inputs, HS_COUNT(inputs), roots, 1}, error);
    ok = landscape.evaluator && tabulate(table, &landscape, error);
    hs_evaluator_free(landscape.evaluator);
    hs_bounds_free(&landscape.bounds);
    return ok;
}

bool hs_boltzmann_tabulate(struct hs_boltzmann *table, const struct hs_formula *potential, double d,
                           struct hs_error *error)
{
    struct hs_equations equations = {.graph = hs_graph_create(error), .coordinate_count = 1};
    if (!equations.graph)
        return false;
    equations.energy = hs_parse_formula(equations.graph, potential, error);
    equations.coordinates[0].kT = hs_constant(equations.graph, d);
    const bool ok = equations.energy != HS_NO_NODE &&
                    hs_boltzmann_at(table, &equations, HS_BEFORE_START, error);
    hs_equations_free(&equations);
    return ok;
}

double hs_boltzmann_quantile(const struct hs_boltzmann *table, double share)
{
    int below = 0;
    int above = LAST;
    while (above - below > 1) {
        const int middle = (below + above) / 2;
        if (table->cumulative[middle] < share)
            below = middle;
        else
            above = middle;
    }
    const double part =
        (share - table->cumulative[below]) / (table->cumulative[above] - table->cumulative[below]);
    return table->x[below] + part * (table->x[above] - table->x[below]);
}
