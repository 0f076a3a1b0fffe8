#include "laws/equilibrium.h"

#include <math.h>
#include <stdlib.h>

#include "model/functions.h"

enum {
    DRIVEN_STRIDE = 16,
    START_POINTS = 49, /* for a normal start, over 6 standard deviations each way */
};

static const double TAIL_SHARE = 1e-4;
static const double SMALL_LAG = 0.25;  /* in kT */
static const double LONG_RUN = 5;      /* in correlation times */
static const double LONG_BURN_IN = 3;  /* likewise */
static const double EDGE_SHARE = 1e-9; /* of the weight, on the last point of a grid */

enum {
    REDUCED_ENERGY, /* H / kT */
    REDUCED_POWER,  /* its derivative by t */
    TEMPERATURE,
    STATE_COUNT,
};

struct workspace {
    struct hs_averaging *averaging;
    struct hs_evaluator *evaluator;
    struct hs_boltzmann table;
    bool confines;
    double correlation_time, longest_time;
    /* The lag is the spread of what the driving does to H / kT within one correlation time. */
    double last_lag, lag_squares, lag_weight;
    size_t count;
    double x[HS_BOLTZMANN_POINTS], speed[HS_BOLTZMANN_POINTS];
    double weight[HS_BOLTZMANN_POINTS], energy[HS_BOLTZMANN_POINTS]; /* as tabulated */
    double now[STATE_COUNT][HS_BOLTZMANN_POINTS], new_weight[HS_BOLTZMANN_POINTS];
};

/* With density p and A(x) the integral of (y - <y>) p(y) up to x, it is the integral of
 * A^2 / (D p), over the variance. A is summed inwards from either end, since in the far tail it
 * would be round-off over a tiny p. */
double hs_correlation_time(const struct hs_boltzmann *table, double diffusion)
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
    return sum * spacing * spacing / (diffusion * variance);
}

static void normalise(double *weights, size_t count)
{
    double total = 0;
    for (size_t i = 0; i < count; i++)
        total += weights[i];
    for (size_t i = 0; i < count; i++)
        weights[i] /= total;
}

static double spread(const double *weights, const double *values, size_t count)
{
    double mean = 0;
    double variance = 0;
    for (size_t i = 0; i < count; i++)
        mean += weights[i] * values[i];
    for (size_t i = 0; i < count; i++)
        variance += weights[i] * (values[i] - mean) * (values[i] - mean);
    return sqrt(variance);
}

static void evaluate_now(struct workspace *work, double t, size_t count)
{
    for (size_t first = 0; first < count; first += HS_MAX_STATES_AT_ONCE) {
        struct hs_states states = {.count = count - first, .t = t, .position = {work->x + first}};
        if (states.count > HS_MAX_STATES_AT_ONCE)
            states.count = HS_MAX_STATES_AT_ONCE;
        double *outputs[STATE_COUNT];
        for (int k = 0; k < STATE_COUNT; k++)
            outputs[k] = work->now[k] + first;
        hs_evaluate_states(work->evaluator, 1, &states, outputs);
    }
}

static void take_grid(struct workspace *work, double t)
{
    const struct hs_coordinate_terms *terms = &work->averaging->equations.coordinates[0];
    const bool is_driven = work->averaging->averages->driving.is_driven;
    struct hs_error refusal;
    work->confines =
        work->confines && hs_boltzmann_at(&work->table, &work->averaging->equations, t, &refusal);
    if (!work->confines)
        return;
    work->count = 0;
    for (size_t i = 0; i < HS_BOLTZMANN_POINTS; i += is_driven ? DRIVEN_STRIDE : 1)
        if (work->table.weight[i] > 0) {
            work->x[work->count] = work->table.x[i];
            work->weight[work->count++] = work->table.weight[i];
        }
    normalise(work->weight, work->count);
    evaluate_now(work, t, is_driven ? work->count : 1);
    for (size_t i = 0; is_driven && i < work->count; i++)
        work->energy[i] = work->now[REDUCED_ENERGY][i];
    const double diffusion = work->now[TEMPERATURE][0] / terms->friction;
    work->correlation_time =
        fmax(hs_correlation_time(&work->table, diffusion), terms->mass / terms->friction);
    work->longest_time = fmax(work->longest_time, work->correlation_time);
}

/* The weights at time t: those of the grid while they are near enough, else new ones, on a new grid
 * if the distribution has left the old. */
static const double *weights_at(struct workspace *work, double t)
{
    evaluate_now(work, t, work->count);
    const double *energy = work->now[REDUCED_ENERGY];
    double *weight = work->new_weight;
    double lowest = INFINITY;
    for (size_t i = 0; i < work->count; i++) {
        weight[i] = energy[i] - work->energy[i];
        lowest = fmin(lowest, energy[i]);
    }
    if (spread(work->weight, weight, work->count) <= SMALL_LAG)
        return work->weight;
    for (size_t i = 0; i < work->count; i++)
        weight[i] = hs_exp(lowest - energy[i]);
    normalise(weight, work->count);
    if (!(weight[0] + weight[work->count - 1] < EDGE_SHARE)) {
        take_grid(work, t);
        return work->weight;
    }
    return weight;
}

static void add_grid(struct workspace *work, struct hs_tally *tally, double t, double share)
{
    if (!work->confines)
        return;
    const double mass = work->averaging->equations.coordinates[0].mass;
    const double *weight = work->weight;
    if (work->averaging->averages->driving.is_driven) {
        weight = weights_at(work, t);
        const double power = spread(weight, work->now[REDUCED_POWER], work->count);
        work->last_lag = work->correlation_time * power;
        if (tally == &work->averaging->quantities.run) {
            work->averaging->averages->entropy_rate += share * work->last_lag * power;
            work->lag_squares += share * power * power * work->last_lag * work->last_lag;
            work->lag_weight += share * power * power;
        }
    }
    const double speed = mass > 0 ? sqrt(work->now[TEMPERATURE][0] / mass) : 0;
    for (size_t i = 0; mass > 0 && i < work->count; i++)
        work->speed[i] = speed;
    const struct hs_states states = {work->count, t, {work->x}, {work->speed}, weight};
    hs_tally_add(tally, &states, share);
}

static void add_instant(void *context, double t, double share)
{
    struct workspace *work = context;
    add_grid(work, &work->averaging->quantities.run, t, share);
}

static void add_given_start(struct hs_averaging *averaging)
{
    const struct hs_coordinate_terms *terms = &averaging->equations.coordinates[0];
    double x[START_POINTS];
    double weight[START_POINTS];
    for (int i = 0; i < START_POINTS; i++) {
        const double normal = 6 * (2.0 * i / (START_POINTS - 1) - 1);
        x[i] = terms->start_mean + sqrt(terms->start_variance) * normal;
        weight[i] = hs_exp(-normal * normal / 2);
    }
    normalise(weight, START_POINTS);
    const struct hs_states states = {START_POINTS, 0, {x}, {NULL}, weight};
    hs_tally_add(&averaging->quantities.ends[HS_START], &states, 1);
}

/* Adds the start, and says whether the run forgets it soon enough. */
static bool add_start(struct workspace *work)
{
    struct hs_averaging *averaging = work->averaging;
    const struct hs_coordinate_terms *terms = &averaging->equations.coordinates[0];
    const double burn_in = averaging->equations.burn_in;
    const bool is_relaxed = averaging->system->model->start.equilibrium ||
                            burn_in >= LONG_BURN_IN * work->correlation_time;
    averaging->averages->starts_relaxed = is_relaxed;
    if (is_relaxed) {
        add_grid(work, &averaging->quantities.ends[HS_START], 0, 1);
        return true;
    }
    add_given_start(averaging);
    const double reach = sqrt(terms->start_variance);
    return burn_in == 0 &&
           terms->start_mean - reach >= hs_boltzmann_quantile(&work->table, TAIL_SHARE) &&
           terms->start_mean + reach <= hs_boltzmann_quantile(&work->table, 1 - TAIL_SHARE);
}

static enum hs_law_status add_run(struct workspace *work)
{
    struct hs_averaging *averaging = work->averaging;
    const struct hs_averages *averages = averaging->averages;
    const double t_end = averaging->system->t_end;
    take_grid(work, 0);
    if (!work->confines)
        return HS_LAW_NOT_CONFINING;
    const bool starts_inside = add_start(work);
    if (!averages->driving.is_driven)
        add_instant(work, 0, 1);
    for (int stage = 0; stage < HS_STAGES && averages->driving.is_driven; stage++) {
        take_grid(work, (stage + 0.5) * t_end / HS_STAGES);
        hs_visit_stage(&averaging->knots, stage, t_end, add_instant, work);
    }
    add_grid(work, &averaging->quantities.ends[HS_FINISH], hs_last_instant(t_end), 1);
    if (!work->confines)
        return HS_LAW_NOT_CONFINING;
    /* The lag counts where the driving causes its error, and at the end. */
    const bool lags = !(work->lag_squares <= SMALL_LAG * SMALL_LAG * work->lag_weight) ||
                      work->last_lag > SMALL_LAG;
    if (lags || averages->driving.kT_jumps)
        return HS_LAW_FAST_DRIVING;
    return starts_inside && (averages->starts_relaxed || t_end >= LONG_RUN * work->longest_time)
               ? HS_LAW_APPLIES
               : HS_LAW_NOT_RELAXED;
}

bool hs_add_equilibrium(struct hs_averaging *averaging, struct hs_error *error)
{
    const struct hs_equations *equations = &averaging->equations;
    struct hs_graph *graph = equations->graph;
    const hs_node kT = equations->coordinates[0].kT;
    if (kT == HS_ZERO) {
        averaging->averages->distribution = HS_LAW_NOT_CONFINING;
        return true;
    }
    const hs_node energy = hs_apply(graph, HS_OP_DIVIDE, equations->energy, kT);
    const hs_node outputs[STATE_COUNT] = {energy, hs_derivative(graph, energy, HS_T), kT};
    struct workspace *work = hs_allocate(1, sizeof *work, error);
    if (!work)
        return false;
    work->averaging = averaging;
    work->confines = true;
    work->evaluator = hs_state_evaluator(equations, outputs, STATE_COUNT, error);
    const bool ok = work->evaluator != NULL;
    if (ok)
        averaging->averages->distribution = add_run(work);
    averaging->averages->is_boltzmann = ok && work->confines;
    hs_evaluator_free(work->evaluator);
    free(work);
    return ok;
}
