#include "laws/linear.h"

#include <math.h>
#include <string.h>

enum {
    FIRST_OCTAVE = -30, /* of the doubling, in units of the fastest time */
    DOUBLINGS = 90,
    SERIES_TERMS = 10,
};

static const double FORGOTTEN = 0.135; /* exp(-2): a variance's memory after one correlation time */
static const double SETTLED = 1e-17;

double hs_value_at(const struct hs_equations *equations, hs_node node, const double *positions,
                   double t, double middle)
{
    struct hs_graph *graph = equations->graph;
    hs_node from[2 + HS_MAX_COORDINATES];
    hs_node to[2 + HS_MAX_COORDINATES];
    for (size_t i = 0; i < 2; i++) {
        from[i] = hs_variable(graph, i ? HS_T_MIDDLE : HS_T);
        to[i] = hs_constant(graph, i ? middle : t);
    }
    for (size_t c = 0; c < equations->coordinate_count; c++) {
        from[2 + c] = equations->coordinates[c].position;
        to[2 + c] = hs_constant(graph, positions ? positions[c] : 0);
    }
    node = hs_substitute_all(graph, node, from, to, 2 + equations->coordinate_count);
    return graph->nodes[node].variables || graph->full ? NAN : graph->nodes[node].value;
}

/* product = a b, or a b^T. It may not be one of them. */
static void multiply(struct hs_matrix *product, const struct hs_matrix *a,
                     const struct hs_matrix *b, bool transposed, size_t size)
{
    for (size_t i = 0; i < size; i++)
        for (size_t j = 0; j < size; j++) {
            double sum = 0;
            for (size_t k = 0; k < size; k++)
                sum += a->at[i][k] * (transposed ? b->at[j][k] : b->at[k][j]);
            product->at[i][j] = sum;
        }
}

/* Fills in M, and leaves the push in `mean` and the noise's strength in `covariance`. */
static bool write_equations(struct hs_linear *linear, const struct hs_equations *equations,
                            double omega_c, double t, double middle)
{
    struct hs_graph *graph = equations->graph;
    const size_t count = linear->coordinate_count = linear->size = equations->coordinate_count;
    for (size_t i = 0; i < count; i++) {
        const struct hs_coordinate_terms *terms = &equations->coordinates[i];
        const double response = 1 / (terms->mass > 0 ? terms->mass : terms->friction);
        const double noise =
            2 * terms->friction * hs_value_at(equations, terms->kT, NULL, t, middle);
        size_t row = i; /* that which the force drives */
        if (terms->mass > 0) {
            row = linear->velocity[i] = linear->size++;
            linear->drift.at[i][row] = -1;
            linear->drift.at[row][row] = terms->friction * response;
        }
        for (size_t j = 0; j < count; j++) {
            const hs_node slope = hs_derivative(graph, terms->force, hs_coordinate_variable(j));
            if (!hs_is_shared(graph, slope))
                return false;
            linear->force_slopes[i][j] = hs_value_at(equations, slope, NULL, t, middle);
            linear->drift.at[row][j] = -response * linear->force_slopes[i][j];
        }
        linear->mean[row] = response * hs_value_at(equations, terms->force, NULL, t, middle);
        if (isinf(omega_c)) {
            linear->covariance.at[row][row] = noise * response * response;
            continue;
        }
        const size_t force = linear->size++;
        linear->drift.at[row][force] = -response;
        linear->drift.at[force][force] = omega_c;
        linear->covariance.at[force][force] = noise * omega_c * omega_c;
    }
    return true;
}

/* Doubles the time over which the mean and the covariance have built up from nothing, until they no
 * longer change. `decay` is exp(-M t) - 1, which keeps its digits while t is short. */
static bool settle(struct hs_linear *linear)
{
    const size_t size = linear->size;
    struct hs_matrix decay;
    double time = ldexp(1 / linear->fastest_rate, FIRST_OCTAVE);
    for (size_t i = 0; i < size; i++) {
        linear->mean[i] *= time;
        linear->covariance.at[i][i] *= time;
        for (size_t j = 0; j < size; j++)
            decay.at[i][j] = -time * linear->drift.at[i][j];
    }
    for (int doubling = 0; doubling < DOUBLINGS; doubling++) {
        struct hs_matrix memory = decay;
        struct hs_matrix half;
        struct hs_matrix added;
        double mean[HS_MAX_STATE];
        memcpy(mean, linear->mean, sizeof mean);
        for (size_t i = 0; i < size; i++)
            memory.at[i][i] += 1;
        multiply(&half, &memory, &linear->covariance, false, size);
        multiply(&added, &half, &memory, true, size);
        multiply(&half, &decay, &decay, false, size);
        double left = 0;
        for (size_t i = 0; i < size; i++) {
            if (!isfinite(added.at[i][i]))
                return false;
            left = fmax(left, memory.at[i][i] * memory.at[i][i]);
            left = fmax(left, added.at[i][i] / linear->covariance.at[i][i]);
            for (size_t j = 0; j < size; j++) {
                linear->mean[i] += memory.at[i][j] * mean[j];
                linear->covariance.at[i][j] += added.at[i][j];
                decay.at[i][j] = 2 * decay.at[i][j] + half.at[i][j];
            }
        }
        if (left > FORGOTTEN)
            linear->correlation_time = sqrt(2) * time;
        if (left < SETTLED)
            return true;
        time *= 2;
    }
    return false;
}

bool hs_linear_solve(struct hs_linear *linear, const struct hs_equations *equations, double omega_c,
                     double t, double middle)
{
    memset(linear, 0, sizeof *linear);
    if (!write_equations(linear, equations, omega_c, t, middle))
        return false;
    for (size_t i = 0; i < linear->size; i++)
        for (size_t j = 0; j < linear->size; j++)
            linear->fastest_rate += sqrt(fabs(linear->drift.at[i][j] * linear->drift.at[j][i]));
    return linear->fastest_rate > 0 && settle(linear);
}

void hs_linear_root(const struct hs_linear *linear, struct hs_matrix *root)
{
    memset(root, 0, sizeof *root);
    for (size_t i = 0; i < linear->size; i++)
        for (size_t j = 0; j <= i; j++) {
            double rest = linear->covariance.at[i][j];
            for (size_t k = 0; k < j; k++)
                rest -= root->at[i][k] * root->at[j][k];
            if (i == j)
                root->at[i][i] = sqrt(fmax(rest, 0));
            else if (root->at[j][j] > 0)
                root->at[i][j] = rest / root->at[j][j];
        }
}

/* exp(-M lag) - 1 + M lag, by its series over a short time and then by doubling. */
static void curved_part(struct hs_matrix *curved, const struct hs_linear *linear, double lag)
{
    const size_t size = linear->size;
    int doublings = 0;
    frexp(8 * lag * linear->fastest_rate, &doublings);
    doublings = doublings > 0 ? doublings : 0;
    double time = ldexp(lag, -doublings);
    struct hs_matrix term;
    struct hs_matrix product;
    for (size_t i = 0; i < size; i++)
        for (size_t j = 0; j < size; j++) {
            term.at[i][j] = -time * linear->drift.at[i][j];
            curved->at[i][j] = 0;
        }
    for (int k = 2; k <= SERIES_TERMS; k++) {
        multiply(&product, &term, &linear->drift, false, size);
        for (size_t i = 0; i < size; i++)
            for (size_t j = 0; j < size; j++) {
                term.at[i][j] = -time / k * product.at[i][j];
                curved->at[i][j] += term.at[i][j];
            }
    }
    for (; doublings > 0; doublings--) {
        for (size_t i = 0; i < size; i++)
            for (size_t j = 0; j < size; j++)
                term.at[i][j] = curved->at[i][j] - time * linear->drift.at[i][j];
        multiply(&product, &term, &term, false, size);
        for (size_t i = 0; i < size; i++)
            for (size_t j = 0; j < size; j++)
                curved->at[i][j] = 2 * curved->at[i][j] + product.at[i][j];
        time *= 2;
    }
}

/* The chord's mean heat is the sum of J_ij (C_ij - C_ji) / 2, with C = exp(-M lag) covariance. */
double hs_linear_chord_bias(const struct hs_linear *linear, int bath, double lag)
{
    struct hs_matrix curved;
    struct hs_matrix lagged = {0};
    curved_part(&curved, linear, fabs(lag));
    multiply(&lagged, &curved, &linear->covariance, false, linear->size);
    double bias = 0;
    for (size_t i = 0; i < linear->coordinate_count; i++)
        for (size_t j = 0; j < linear->coordinate_count && (bath < 0 || bath == (int)i); j++)
            bias += linear->force_slopes[i][j] * (lagged.at[i][j] - lagged.at[j][i]) / 2;
    return lag < 0 ? -bias : bias;
}
