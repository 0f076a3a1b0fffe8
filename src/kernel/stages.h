/* The vector stages of the pipeline, noise -> integrator -> observers. Each works on one short
 * block that stays in the cache. They are written once, in lanes/, and compiled for each
 * instruction set. */
#ifndef HS_KERNEL_STAGES_H
#define HS_KERNEL_STAGES_H

#include "kernel/machine.h"
#include "kernel/state.h"
#include "noise/streams.h"

struct hs_system;
struct hs_walker;
struct hs_observer;
struct hs_nodes;
struct hs_pair_step;

struct hs_stages {
    /* Runs a machine `count` times, moving its banks on each time. */
    void (*run)(const struct hs_machine *machine, const struct hs_banks *banks, int count);

    /* The streams' next block of words. */
    void (*advance)(struct hs_streams *streams);
    /* The same, turned into pairs of independent standard normals: g1 in w, g2 in z. */
    void (*draw_normals)(struct hs_streams *streams, struct hs_kick *pairs);
    /* The kicks of HS_BLOCK_STEPS fine steps, from normals of either precision. */
    void (*draw_kicks)(struct hs_streams *streams, enum hs_normals normals, struct hs_kick *kicks);
    /* totals[n] is the first n kicks of a block as one; totals[0] must be zero. Unless `all` are
     * wanted, only the last is written. */
    void (*total_kicks)(const struct hs_kick *kicks, struct hs_kick *totals, bool all);
    /* *joined becomes *before followed by the block's steps from `first` to before `end`. */
    void (*join_kicks)(struct hs_kick *joined, const struct hs_kick *before,
                       const struct hs_kick *totals, int first, int end);

    /* Adds weights[i] * rows[i * stride], one after another. */
    void (*blend)(struct hs_row *sum, const struct hs_row *rows, int stride, const double *weights,
                  int count);
    /* Adds an interval that ends at these readings to every rule's sums. */
    void (*apply_rules)(struct hs_observer *observer, const struct hs_row *readings,
                        const struct hs_row *state, const struct hs_nodes *nodes);

    /* Fills in a trail's states after the first. */
    void (*walk_pair)(const struct hs_pair_step *step, const struct hs_kick *kicks,
                      struct hs_trail *trail);

    /* The stages that are tuned for a system's `potential`; each expects its clock to be set.
     * `walk` fills in the trail's positions after the first, and `account` its heat and work,
     * unless the step is folded: then `walk` does that too. */
    void (*walk)(const struct hs_walker *walker, const struct hs_kick *kicks,
                 struct hs_trail *trail);
    void (*account)(const struct hs_walker *walker, struct hs_trail *trail);
    void (*find_energy)(const struct hs_system *system, int tick, const struct hs_row *x,
                        struct hs_row *energy);
    void (*visit_nodes)(const struct hs_observer *observer, const struct hs_row *reading,
                        struct hs_nodes *nodes);
};

extern const struct hs_stages hs_scalar_stages, hs_avx2_stages, hs_avx512_stages, hs_neon_stages;

#endif
