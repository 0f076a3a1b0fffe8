/* The parameters come from score matching, which needs neither the friction nor a normalised
 * distribution: near equilibrium the true force F makes the mean of (F/kT)^2/2 + F'/kT least. That
 * is solved outright for the parameters in which F is linear. The others, mostly places and widths,
 * are sought at random among the sizes that the data offer, with a fixed seed. */
#include "calibrate/guess.h"

#include <math.h>
#include <stdlib.h>

#include "calibrate/matrix.h"

enum {
    /* For each parameter that is sought. */
    DRAWS = 60,
    MOVES = 160,
    MOST_RESTARTS = 6,
};

struct search {
    const struct hs_excerpt *excerpt;
    size_t linear_count, other_count;
    size_t linear[HS_MAX_PARAMETERS], others[HS_MAX_PARAMETERS];
    /* F/kT and its slope with the linear parameters at 0, then their derivatives by each. */
    struct hs_evaluator *terms;
    double values[HS_MAX_EXCERPT_NODES][HS_EXCERPT_SIZE];
    uint64_t random;
};

struct candidate {
    double parameters[HS_MAX_PARAMETERS];
    double loss;
};

/* In [0, 1), by Knuth's 64-bit congruence. */
static double uniform(struct search *search)
{
    search->random = search->random * 6364136223846793005U + 1442695040888963407U;
    return (double)(search->random >> 11) * 0x1p-53;
}

/* In k (x - c), either of k and c can be the linear one. The one that shapes the force is. */
static bool split_parameters(struct search *search, struct hs_error *error)
{
    const struct hs_dynamics *dynamics = search->excerpt->dynamics;
    struct hs_graph *graph = dynamics->graph;
    hs_node nodes[HS_MAX_EXCERPT_NODES] = {
        hs_apply(graph, HS_OP_DIVIDE, dynamics->force, dynamics->kT)};
    uint64_t linear = 0;
    for (int shapes = 1; shapes >= 0; shapes--)
        for (size_t p = 0; p < dynamics->parameter_count; p++) {
            const int variable = (int)graph->nodes[dynamics->parameters[p].variable].value;
            const hs_node slope = hs_derivative(graph, nodes[0], variable);
            if (hs_depends_on(graph, slope, HS_X) != shapes)
                continue;
            if (graph->nodes[slope].variables & (linear | hs_variable_bit(variable))) {
                search->others[search->other_count++] = p;
                continue;
            }
            linear |= hs_variable_bit(variable);
            search->linear[search->linear_count++] = p;
            nodes[2 * search->linear_count] = slope;
        }
    for (size_t n = 0; n <= search->linear_count; n++)
        nodes[2 * n + 1] = hs_derivative(graph, nodes[2 * n], HS_X);
    search->terms = hs_excerpt_compile(dynamics, nodes, 2 * search->linear_count + 2, error);
    return search->terms;
}

static void solve_linear(struct search *search, double *solution)
{
    double(*values)[HS_EXCERPT_SIZE] = search->values;
    const size_t count = search->excerpt->count;
    struct hs_matrix normal = {.size = search->linear_count};
    for (size_t j = 0; j < normal.size; j++) {
        const double *term = values[2 * j + 2];
        solution[j] = 0;
        for (size_t i = 0; i < count; i++)
            solution[j] -= term[i] * values[0][i] + values[2 * j + 3][i];
        for (size_t k = 0; k <= j; k++)
            for (size_t i = 0; i < count; i++)
                normal.at[j][k] += term[i] * values[2 * k + 2][i];
    }
    const struct hs_matrix lower = hs_cholesky(&normal, 1e-10);
    hs_cholesky_solve(&lower, solution);
}

/* Sets the linear parameters and the loss. A few standard errors are added to it, or a narrow dent
 * at one sample would beat any real well. */
static void judge(struct search *search, struct candidate *candidate)
{
    for (size_t j = 0; j < search->linear_count; j++)
        candidate->parameters[search->linear[j]] = 0;
    hs_excerpt_evaluate(search->excerpt, search->terms, candidate->parameters, search->values,
                        2 * search->linear_count + 2);
    double solution[HS_MAX_UNKNOWNS] = {0};
    solve_linear(search, solution);

    const size_t count = search->excerpt->count;
    double *force = search->values[0];
    double *slope = search->values[1];
    for (size_t j = 0; j < search->linear_count; j++) {
        candidate->parameters[search->linear[j]] = solution[j];
        for (size_t i = 0; i < count; i++) {
            force[i] += solution[j] * search->values[2 * j + 2][i];
            slope[i] += solution[j] * search->values[2 * j + 3][i];
        }
    }
    double sum = 0;
    double squares = 0;
    for (size_t i = 0; i < count; i++) {
        const double term = force[i] * force[i] / 2 + slope[i];
        sum += term;
        squares += term * term;
    }
    const double n = (double)count;
    const double loss = sum + fmin(4, sqrt(n) / 4) * sqrt(fabs(squares - sum * sum / n));
    candidate->loss = isfinite(loss) ? loss : INFINITY;
}

/* A place that the track visits, a length, or a size of another kind. */
static double draw(struct search *search)
{
    const struct hs_excerpt *excerpt = search->excerpt;
    const double kind = uniform(search);
    if (kind < 0.25)
        return excerpt->x[(size_t)(uniform(search) * (double)excerpt->count)];
    const double length = excerpt->length * exp2(5 * uniform(search) - 3);
    if (kind < 0.5)
        return length;
    const double kT = excerpt->mean_kT;
    const double area = length * length;
    const double time = excerpt->duration * exp2(-8 * uniform(search));
    const double sizes[] = {1 / length, area,        1 / area,     length / excerpt->length,
                            kT,         kT / length, kT / area,    kT / area / area,
                            time,       1 / time,    length / time};
    const size_t size_count = HS_COUNT(sizes);
    const double size = sizes[(size_t)(uniform(search) * (double)size_count)];
    return uniform(search) < 0.8 ? size : -size;
}

static double move(struct search *search, double value)
{
    const double kind = uniform(search);
    if (kind < 0.2)
        return draw(search);
    const double size = exp2(-8 * uniform(search));
    const double step = uniform(search) < 0.5 ? size : -size;
    return kind < 0.7 ? value * exp2(step) : value + step * search->excerpt->length;
}

/* A slight gain does not count. It would lead a width far out to where it no longer matters, and
 * from where the fit could not bring it back. */
static void keep_better(struct search *search, struct candidate *best, struct candidate candidate)
{
    judge(search, &candidate);
    if (candidate.loss < best->loss - 3e-3 * fabs(candidate.loss))
        *best = candidate;
}

/* Seeks the parameters of the list. The rest stay as they are in `best`. */
static struct candidate descend(struct search *search, struct candidate best, const size_t *sought,
                                size_t count)
{
    best.loss = INFINITY;
    for (size_t n = 0; n < DRAWS * count || n == 0; n++) {
        struct candidate candidate = best;
        for (size_t j = 0; j < count; j++)
            candidate.parameters[sought[j]] = draw(search);
        keep_better(search, &best, candidate);
    }
    for (size_t n = 0; n < MOVES * count; n++) {
        struct candidate candidate = best;
        double *value = &candidate.parameters[sought[n % count]];
        *value = move(search, *value);
        keep_better(search, &best, candidate);
    }
    /* A width that only appears squared should come out positive. */
    for (size_t j = 0; j < count; j++) {
        struct candidate candidate = best;
        candidate.parameters[sought[j]] = fabs(best.parameters[sought[j]]);
        judge(search, &candidate);
        if (candidate.loss <= best.loss + 1e-9 * fabs(best.loss))
            best = candidate;
    }
    return best;
}

/* Descends until the best loss has been met as often as there are parameters, and at least twice.
 */
static struct candidate seek(struct search *search, struct candidate given, const size_t *sought,
                             size_t count)
{
    struct candidate best = descend(search, given, sought, count);
    size_t met = 1;
    for (size_t n = 0; n < MOST_RESTARTS * count && met <= count; n++) {
        const struct candidate other = descend(search, given, sought, count);
        if (fabs(other.loss - best.loss) < 0.01 * fabs(best.loss))
            met++;
        else if (other.loss < best.loss)
            met = 1;
        if (other.loss < best.loss)
            best = other;
    }
    return best;
}

/* The user's guesses stand unless the data speak clearly for other values. */
static struct candidate find_parameters(struct search *search)
{
    const struct hs_dynamics *dynamics = search->excerpt->dynamics;
    struct candidate given = {.loss = INFINITY};
    size_t open[HS_MAX_PARAMETERS] = {0};
    size_t open_count = 0;
    for (size_t j = 0; j < search->other_count; j++) {
        const size_t p = search->others[j];
        if (isnan(dynamics->parameters[p].guess))
            open[open_count++] = p;
        else
            given.parameters[p] = dynamics->parameters[p].guess;
    }
    const struct candidate guided = seek(search, given, open, open_count);
    if (open_count == search->other_count)
        return guided;
    const struct candidate found = seek(search, given, search->others, search->other_count);
    return isinf(guided.loss) || found.loss < 1.25 * fmin(guided.loss, 0) ? found : guided;
}

/* The variance of a step grows with the lag by diffusion, from a floor that is the noise. */
static void guess_bath_and_sensor(struct hs_trial *trial, const struct hs_excerpt *excerpt,
                                  const struct hs_stretches *stretches)
{
    const struct hs_dynamics *dynamics = excerpt->dynamics;
    const double first = hs_step_variance(stretches, 1);
    const double unblurred = 1 - dynamics->exposure / 3;
    double growth = first / unblurred;
    const bool has_noise = dynamics->fits_sensor_noise || dynamics->sensor_noise > 0;
    for (size_t lag = 2; has_noise && lag < stretches->items[0].count; lag *= 2) {
        const double later = hs_step_variance(stretches, lag);
        if (later > 1.3 * first) {
            growth = fmin(growth, (later - first) / (double)(lag - 1));
            break;
        }
    }
    trial->friction = dynamics->fits_friction ? 2 * excerpt->mean_kT * stretches->dt / growth
                                              : dynamics->friction;
    trial->noise_variance = dynamics->fits_sensor_noise
                                ? (first - growth * unblurred) / 2
                                : dynamics->sensor_noise * dynamics->sensor_noise;
}

bool hs_guess(struct hs_trial *trial, const struct hs_excerpt *excerpt,
              const struct hs_stretches *stretches, struct hs_error *error)
{
    struct search *search = hs_allocate(1, sizeof *search, error);
    if (!search)
        return false;
    search->excerpt = excerpt;
    bool ok = split_parameters(search, error);
    if (ok) {
        const struct candidate best = find_parameters(search);
        for (size_t p = 0; p < HS_MAX_PARAMETERS; p++)
            trial->parameters[p] = best.parameters[p];
        guess_bath_and_sensor(trial, excerpt, stretches);
        ok = isfinite(best.loss) ||
             HS_REFUSE(error, "the force is not finite at some of the positions; check the "
                              "potential and --scale, or give values to start from with --param");
    }
    hs_evaluator_free(search->terms);
    free(search);
    return ok;
}
