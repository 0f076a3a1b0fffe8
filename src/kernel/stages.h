/* The vector stages of the pipeline, noise -> integrator -> observers, and what passes between
 * them. Each works on one short block that stays in the L1 cache. They are written once, in
 * lanes/, and compiled for each instruction set. */
#ifndef HS_KERNEL_STAGES_H
#define HS_KERNEL_STAGES_H

#include "kernel/rules.h"
#include "kernel/walker.h"
#include "noise/streams.h"

/* A path further from the origin than this has blown up. */
#define HS_ESCAPE_DISTANCE 1e12

/* The Brownian increments of a step, in units of the fine step h: dW = sqrt(h) w, and its integral
 * over the step is dZ = h^(3/2) z / 2. One fine step has w = g1 and z = g1 + g2 / sqrt(3). */
struct hs_kick {
    struct hs_row w, z;
};

/* A walker's last steps. Row 0 is where they began. */
struct hs_trail {
    struct hs_row x[HS_BLOCK_STEPS + 1];
    struct hs_row work[HS_BLOCK_STEPS + 1]; /* so far; only in a driven potential */
    int64_t first_step;
    int step_count;
};

/* The heat and the work along a walker's own steps. */
struct hs_ledger {
    struct hs_row heat, work;
};

/* What an instrument reads at a multiple of dt/2, and the truth behind it. */
struct hs_sample {
    const struct hs_row *reading, *x, *work;
};

static inline struct hs_sample hs_sample_after(struct hs_sample sample, int rows)
{
    return (struct hs_sample){sample.reading + rows, sample.x + rows, sample.work + rows};
}

/* Every rule, applied to one series of samples. */
struct hs_observer {
    struct hs_row start, middle; /* the readings of the interval under way */
    struct hs_row first_energy, true_heat;
    struct hs_row survived; /* how many intervals passed before the path blew up */
    struct hs_row heat[HS_RULE_COUNT], max_error[HS_RULE_COUNT], work[HS_RULE_COUNT];
    int64_t sample_count;
    const struct hs_potential *potential;
    double dt;
};

struct hs_stages {
    void (*run_machine)(const struct hs_machine *machine);

    /* The streams' next block of words. */
    void (*advance)(struct hs_streams *streams);
    /* The same, turned into pairs of independent standard normals: g1 in w, g2 in z. */
    void (*draw_normals)(struct hs_streams *streams, struct hs_kick *pairs);
    /* The same, turned into the kicks of HS_BLOCK_STEPS fine steps. */
    void (*draw_kicks)(struct hs_streams *streams, struct hs_kick *kicks);
    /* totals[n] is the first n kicks of a block as one; totals[0] must be zero. Unless `all` are
     * wanted, only the last is written. */
    void (*total_kicks)(const struct hs_kick *kicks, struct hs_kick *totals, bool all);
    /* *joined becomes *before followed by the block's steps from `first` to before `end`. */
    void (*join_kicks)(struct hs_kick *joined, const struct hs_kick *before,
                       const struct hs_kick *totals, int first, int end);

    /* Takes up to HS_BLOCK_STEPS steps. */
    void (*walk)(struct hs_walker *walker, const struct hs_kick *kicks, int count,
                 struct hs_trail *trail);
    /* Adds the first `count` steps of the trail to the ledger, and fills in the trail's work. */
    void (*account)(const struct hs_walker *walker, struct hs_trail *trail, int count,
                    struct hs_ledger *ledger);

    /* Adds weights[i] * rows[i], one after another. */
    void (*blend)(struct hs_row *sum, const struct hs_row *rows, const double *weights, int count);
    /* Takes the next samples, `stride` rows apart. The observer begins zeroed, but for its
     * potential and dt. */
    void (*observe)(struct hs_observer *observer, struct hs_sample first, int count, int stride);
};

extern const struct hs_stages hs_scalar_stages, hs_avx2_stages, hs_avx512_stages;

#endif
