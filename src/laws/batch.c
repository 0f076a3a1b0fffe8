#include "laws/batch.h"

#include "laws/quantities.h"
#include "model/functions.h"

/* The step times the relaxation rate: its root mean square over the paths, and its largest. */
static const double USUAL_STEP = 0.1;
static const double BOLDEST_STEP = 0.6;

static const double SHORT_MEMORY = 1e-3; /* omega_c times the step, below which a series serves */

/* SplitMix64, by Steele, Lea and Flood. */
static uint64_t next_word(struct hs_path_batch *batch)
{
    uint64_t word = batch->seed += 0x9e3779b97f4a7c15U;
    word = (word ^ word >> 30) * 0xbf58476d1ce4e5b9U;
    word = (word ^ word >> 27) * 0x94d049bb133111ebU;
    return word ^ word >> 31;
}

double hs_path_batch_uniform(struct hs_path_batch *batch)
{
    return ((double)(next_word(batch) >> 12) + 0.5) * 0x1p-52;
}

double hs_path_batch_normal(struct hs_path_batch *batch)
{
    const double radius = sqrt(-2 * hs_log(hs_path_batch_uniform(batch)));
    return radius * hs_cos(2 * M_PI * hs_path_batch_uniform(batch));
}

static void draw_kicks(struct hs_path_batch *batch, double kicks[HS_BATCH_PATHS])
{
    static const double faces[6] = {-1.7320508075688772, 1.7320508075688772};
    for (size_t i = 0; i < HS_BATCH_PATHS; i += 4) {
        const uint64_t word = next_word(batch);
        for (size_t k = 0; k < 4; k++)
            kicks[i + k] = faces[(word >> 16 * k & 0xffffU) * 6 >> 16];
    }
}

static hs_node root_of(struct hs_graph *graph, hs_node node, double degree)
{
    const hs_node size = hs_apply(graph, HS_OP_ABS, node, HS_NO_NODE);
    return hs_apply(graph, HS_OP_POWER, size, hs_constant(graph, 1 / degree));
}

/* The square of the rate at which the forces change along a path. Where the stiffness passes
 * through zero, the drift and the diffusion still carry a path to where it does not. */
static hs_node pace_square(const struct hs_equations *equations)
{
    struct hs_graph *graph = equations->graph;
    hs_node sum = HS_ZERO;
    for (size_t c = 0; c < equations->coordinate_count; c++) {
        const struct hs_coordinate_terms *terms = &equations->coordinates[c];
        const int variable = hs_coordinate_variable(c);
        const hs_node stiffness_square = hs_stiffness_square(equations, c);
        if (terms->mass > 0) {
            const double damping = terms->friction / (2 * terms->mass);
            const hs_node stiffness = hs_apply(graph, HS_OP_SQRT, stiffness_square, HS_NO_NODE);
            sum = hs_add(graph, sum, hs_scale(graph, 2 / terms->mass, stiffness));
            sum = hs_add(graph, sum, hs_constant(graph, damping * damping));
            continue;
        }
        const double mobility = 1 / terms->friction;
        const hs_node drift = hs_scale(graph, mobility, terms->force);
        const hs_node bend = hs_derivative(graph, hs_derivative(graph, drift, variable), variable);
        const hs_node spreading = hs_multiply(graph, hs_scale(graph, mobility, terms->kT),
                                              hs_multiply(graph, bend, bend));
        sum = hs_add(graph, sum, hs_scale(graph, mobility * mobility, stiffness_square));
        sum = hs_add(graph, sum, root_of(graph, hs_multiply(graph, drift, bend), 1));
        sum = hs_add(graph, sum, root_of(graph, spreading, 1.5));
    }
    return sum;
}

bool hs_path_batch_open(struct hs_path_batch *batch, const struct hs_equations *equations,
                        double omega_c, struct hs_error *error)
{
    const size_t count = equations->coordinate_count;
    hs_node outputs[2 * HS_MAX_COORDINATES];
    for (size_t c = 0; c < count; c++) {
        outputs[c] = equations->coordinates[c].force;
        outputs[count + c] = equations->coordinates[c].kT;
    }
    const hs_node pace = pace_square(equations);
    batch->equations = equations;
    batch->omega_c = omega_c;
    batch->seed = 0;
    batch->forces = hs_state_evaluator(equations, outputs, 2 * count, error);
    batch->pace = batch->forces ? hs_state_evaluator(equations, &pace, 1, error) : NULL;
    return batch->pace != NULL;
}

void hs_path_batch_close(struct hs_path_batch *batch)
{
    hs_evaluator_free(batch->forces);
    hs_evaluator_free(batch->pace);
}

static struct hs_states states_of(const struct hs_batch_state *state, double t)
{
    struct hs_states states = {.count = HS_BATCH_PATHS, .t = t};
    for (size_t c = 0; c < HS_MAX_COORDINATES; c++) {
        states.position[c] = state->position[c];
        states.velocity[c] = state->velocity[c];
    }
    return states;
}

struct hs_states hs_path_batch_states(const struct hs_path_batch *batch, double t)
{
    return states_of(&batch->state, t);
}

double hs_path_batch_longest_step(struct hs_path_batch *batch, double t)
{
    double squares[HS_BATCH_PATHS];
    const struct hs_states states = states_of(&batch->state, t);
    hs_evaluate_states(batch->pace, batch->equations->coordinate_count, &states,
                       (double *[]){squares});
    double mean = 0;
    double largest = 0;
    for (size_t i = 0; i < HS_BATCH_PATHS; i++) {
        mean += squares[i] / HS_BATCH_PATHS;
        largest = squares[i] > largest ? squares[i] : largest;
    }
    return isfinite(mean) ? fmin(USUAL_STEP / sqrt(mean), BOLDEST_STEP / sqrt(largest)) : NAN;
}

/* The integral of one bath's noise force over a step. Coloured noise is advanced exactly. */
static void draw_impulses(struct hs_path_batch *batch, size_t c, double kT, double step,
                          double impulses[HS_BATCH_PATHS])
{
    const double white = sqrt(2 * batch->equations->coordinates[c].friction * kT * step);
    draw_kicks(batch, impulses);
    for (size_t i = 0; i < HS_BATCH_PATHS; i++)
        impulses[i] *= white;
    if (isinf(batch->omega_c))
        return;

    /* The filter keeps the share `kept` of a white impulse on average, and `scatter` at random. */
    const double a = batch->omega_c * step;
    const double decay = hs_exp(-a);
    const double kept = a < SHORT_MEMORY ? 1 - a / 2 + a * a / 6 : (1 - decay) / a;
    const double scatter = a < SHORT_MEMORY ? a / sqrt(12) : sqrt(kept * ((1 + decay) / 2 - kept));
    double others[HS_BATCH_PATHS];
    draw_kicks(batch, others);
    for (size_t i = 0; i < HS_BATCH_PATHS; i++) {
        const double stored = kept * impulses[i] + scatter * white * others[i];
        impulses[i] += kept * step * batch->colour[c][i] - stored;
        batch->colour[c][i] = decay * batch->colour[c][i] + batch->omega_c * stored;
    }
}

typedef double coordinate_rows[2 * HS_MAX_COORDINATES][HS_BATCH_PATHS];

/* The forces, and then each kT. */
static void find_forces(const struct hs_path_batch *batch, const struct hs_batch_state *state,
                        double t, coordinate_rows forces)
{
    double *outputs[2 * HS_MAX_COORDINATES];
    for (size_t k = 0; k < HS_COUNT(outputs); k++)
        outputs[k] = forces[k];
    const struct hs_states states = states_of(state, t);
    hs_evaluate_states(batch->forces, batch->equations->coordinate_count, &states, outputs);
}

/* Euler's step for one coordinate. `to` may be `from`. */
static void advance(struct hs_batch_state *to, const struct hs_batch_state *from,
                    const struct hs_coordinate_terms *terms, size_t c, double step,
                    const double *forces, const double *impulses)
{
    const double response = 1 / (terms->mass > 0 ? terms->mass : terms->friction);
    for (size_t i = 0; i < HS_BATCH_PATHS; i++) {
        const double velocity = from->velocity[c][i];
        const double change =
            response * (step * (forces[i] - terms->friction * velocity) + impulses[i]);
        to->position[c][i] = from->position[c][i] + (terms->mass > 0 ? step * velocity : change);
        to->velocity[c][i] = terms->mass > 0 ? velocity + change : 0;
    }
}

void hs_path_batch_step(struct hs_path_batch *batch, double step, double from, double to)
{
    const struct hs_coordinate_terms *terms = batch->equations->coordinates;
    const size_t count = batch->equations->coordinate_count;
    struct hs_batch_state *state = &batch->state;
    struct hs_batch_state trial;
    coordinate_rows forces;
    coordinate_rows impulses;
    find_forces(batch, state, from, forces);
    for (size_t c = 0; c < count; c++) {
        draw_impulses(batch, c, forces[count + c][0], step, impulses[c]);
        advance(&trial, state, &terms[c], c, step, forces[c], impulses[c]);
    }
    find_forces(batch, &trial, to, forces);
    for (size_t c = 0; c < count; c++) {
        advance(&trial, &trial, &terms[c], c, step, forces[c], impulses[c]);
        for (size_t i = 0; i < HS_BATCH_PATHS; i++) {
            state->position[c][i] = (state->position[c][i] + trial.position[c][i]) / 2;
            state->velocity[c][i] = (state->velocity[c][i] + trial.velocity[c][i]) / 2;
        }
    }
}
