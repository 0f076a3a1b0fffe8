/* Feeds the samples of one coarse run to its observer, and keeps the results. */
#ifndef HS_KERNEL_RECORDER_H
#define HS_KERNEL_RECORDER_H

#include "kernel/fine.h"
#include "kernel/observer.h"

struct hs_recorder {
    const struct hs_job *job;
    const struct hs_sheet *sheet;
    bool fills[HS_COARSE_COUNT]; /* which rows of `coarse`: one run can stand for both */
    int64_t last_sample;
    int64_t next_notice; /* the next sample that needs more than observing */
    size_t next_point;   /* of the trace */
    struct hs_strokes strokes;
    struct hs_observer observer;
};

/* Begins with no row to fill. Close it even if this fails. */
bool hs_recorder_start(struct hs_recorder *recorder, const struct hs_job *job,
                       const struct hs_task *task, struct hs_system *system,
                       const struct hs_reference *reference);

/* Ignores any sample past the last. */
void hs_recorder_feed(struct hs_recorder *recorder, struct hs_sample sample);

static inline bool hs_recorder_is_done(const struct hs_recorder *recorder)
{
    return recorder->observer.sample_count > recorder->last_sample;
}

/* Safe on a zeroed recorder. */
void hs_recorder_close(struct hs_recorder *recorder);

#endif
