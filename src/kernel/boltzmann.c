#include "kernel/boltzmann.h"

#include <math.h>

#include "kernel/evaluate.h"
#include "model/functions.h"

enum {
    LAST = HS_BOLTZMANN_POINTS - 1,
    /* The first search spans 2^-80 to 2^48 on each side, so that any units will do. */
    LARGEST_OCTAVE = 48,
    OCTAVES = 128,
    POINTS_PER_OCTAVE = LAST / 2 / OCTAVES,
    MAX_ZOOMS = 12,
};

/* Energies further than this many kT above the lowest have no weight in double precision. */
static const double NEGLIGIBLE = 40;

/* The grid points that matter, with a point of margin, and the lowest energy. */
struct support {
    int first, last;
    double lowest;
};

/* Leaves the energies in table->weight. Where H is undefined, there is a wall. */
static struct support find_support(struct hs_boltzmann *table, struct hs_evaluator *evaluator,
                                   double d)
{
    double *energy = table->weight;
    hs_evaluate(evaluator, (const double *const[]){table->x, NULL}, &energy, HS_BOLTZMANN_POINTS);
    struct support support = {0, LAST, INFINITY};
    for (int i = 0; i <= LAST; i++) {
        if (isnan(energy[i]))
            energy[i] = INFINITY;
        if (energy[i] < support.lowest)
            support.lowest = energy[i];
    }
    const double ceiling = support.lowest + NEGLIGIBLE * d;
    while (support.first < LAST && energy[support.first] > ceiling &&
           energy[support.first + 1] > ceiling)
        support.first++;
    while (support.last > 0 && energy[support.last] > ceiling && energy[support.last - 1] > ceiling)
        support.last--;
    return support;
}

static void spread_over_octaves(double *x)
{
    x[LAST / 2] = 0;
    for (int i = 1; i <= LAST / 2; i++) {
        x[LAST / 2 + i] = ldexp(1 + (double)(i % POINTS_PER_OCTAVE) / POINTS_PER_OCTAVE,
                                i / POINTS_PER_OCTAVE + LARGEST_OCTAVE - OCTAVES);
        x[LAST / 2 - i] = -x[LAST / 2 + i];
    }
}

static void weigh(struct hs_boltzmann *table, double lowest, double d)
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
}

static bool tabulate(struct hs_boltzmann *table, struct hs_evaluator *evaluator, double d,
                     struct hs_error *error)
{
    spread_over_octaves(table->x);
    struct support support = find_support(table, evaluator, d);
    const double ceiling = support.lowest + NEGLIGIBLE * d;
    if (!isfinite(support.lowest) || table->weight[0] <= ceiling || table->weight[LAST] <= ceiling)
        return HS_REFUSE(
            error,
            "the potential does not confine at t = 0 and d = %g: it must have a lowest "
            "value, and rise %g d above it on both sides",
            d, NEGLIGIBLE);

    for (int zoom = 0; zoom < MAX_ZOOMS; zoom++) {
        const double low = table->x[support.first];
        const double spacing = (table->x[support.last] - low) / LAST;
        for (int i = 0; i <= LAST; i++)
            table->x[i] = low + i * spacing;
        support = find_support(table, evaluator, d);
        if (!isfinite(support.lowest))
            break;
        if (support.last - support.first > LAST / 2) {
            weigh(table, support.lowest, d);
            return true;
        }
    }
    return HS_REFUSE(error,
                     "Boltzmann's distribution at d = %g is too narrow or too singular to "
                     "tabulate; give x0 as a number or a normal distribution",
                     d);
}

bool hs_boltzmann_tabulate(struct hs_boltzmann *table, const struct hs_formula *potential, double d,
                           struct hs_error *error)
{
    if (!(d > 0))
        return HS_REFUSE(error, "there is no Boltzmann distribution at d = %g", d);
    struct hs_graph *graph = hs_require_functions(error) ? hs_graph_create(error) : NULL;
    const hs_node energy = graph ? hs_parse_formula(graph, potential, error) : HS_NO_NODE;
    struct hs_evaluator *evaluator = NULL;
    if (energy != HS_NO_NODE) {
        const hs_node inputs[] = {hs_variable(graph, HS_X), hs_variable(graph, HS_T)};
        evaluator = hs_evaluator_create(
            graph, (struct hs_signature){inputs, HS_COUNT(inputs), &energy, 1}, error);
    }
    const bool ok = evaluator && tabulate(table, evaluator, d, error);
    hs_evaluator_free(evaluator);
    hs_graph_free(graph);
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
