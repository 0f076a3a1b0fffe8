/* Feeds the samples of one coarse run to its observer, and keeps the results in a block. Every NaN
 * that is kept is the same NaN: those of arithmetic differ between instruction sets. */
#ifndef HS_KERNEL_RECORDER_H
#define HS_KERNEL_RECORDER_H

#include "kernel/job.h"

struct hs_recorder {
    struct hs_observer observer;
    const struct hs_job *job;
    const struct hs_block *block;
    bool fills[HS_COARSE_COUNT]; /* which rows of `coarse`: one run can stand for both */
    int64_t last_sample;
    int64_t next_notice; /* the next sample that needs more than observing */
    size_t next_point;   /* of the trace */
};

/* Begins with no row to fill. */
void hs_recorder_start(struct hs_recorder *recorder, const struct hs_job *job,
                       const struct hs_task *task, const struct hs_potential *potential,
                       const struct hs_block *block);

/* Takes up to `count` samples, `stride` rows apart, and ignores any past the last. */
void hs_recorder_feed(struct hs_recorder *recorder, struct hs_sample first, int count, int stride);

static inline bool hs_recorder_is_done(const struct hs_recorder *recorder)
{
    return recorder->observer.sample_count > recorder->last_sample;
}

/* Keeps one row of a field: NaN in each lane that is not `sound`. NULL means that all are. */
void hs_keep_row(const struct hs_outputs *outputs, const struct hs_block *block,
                 enum hs_field field, size_t row, const struct hs_row *values, const bool *sound);

/* Keeps the end of the fine path. */
void hs_keep_reference(const struct hs_outputs *outputs, const struct hs_block *block,
                       const struct hs_row *x, const struct hs_ledger *ledger);

#endif
