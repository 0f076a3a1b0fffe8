/* A batch of paths that need only have the right distribution: Heun's steps, of a length that
 * follows the stiffness, on kicks that take three values. Such a kick has the first five moments of
 * a normal one, which is enough for weak order 2. */
#ifndef HS_LAWS_BATCH_H
#define HS_LAWS_BATCH_H

#include "laws/tally.h"

enum {
    HS_BATCH_PATHS = 64
};

struct hs_batch_state {
    double position[HS_MAX_COORDINATES][HS_BATCH_PATHS];
    double velocity[HS_MAX_COORDINATES][HS_BATCH_PATHS];
};

struct hs_path_batch {
    const struct hs_equations *equations;
    struct hs_evaluator *forces, *pace;
    double omega_c;
    uint64_t seed;
    struct hs_batch_state state;
    double colour[HS_MAX_COORDINATES][HS_BATCH_PATHS]; /* the noise force, if it has a memory */
};

/* Close it whatever the outcome. */
bool hs_path_batch_open(struct hs_path_batch *batch, const struct hs_equations *equations,
                        double omega_c, struct hs_error *error);
void hs_path_batch_close(struct hs_path_batch *batch);

/* In (0, 1). */
double hs_path_batch_uniform(struct hs_path_batch *batch);
double hs_path_batch_normal(struct hs_path_batch *batch);

struct hs_states hs_path_batch_states(const struct hs_path_batch *batch, double t);

/* The longest step that the paths allow at time t. NaN if one has left the formulas' domain. */
double hs_path_batch_longest_step(struct hs_path_batch *batch, double t);

/* Takes one step, in which the formulas' time goes from `from` to `to`. */
void hs_path_batch_step(struct hs_path_batch *batch, double step, double from, double to);

#endif
