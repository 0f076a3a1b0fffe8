/* The coarse runs of one task, as they follow its fine path block by block. */
#ifndef HS_KERNEL_COARSE_H
#define HS_KERNEL_COARSE_H

#include "kernel/sensor.h"

/* One block of fine steps, as the coarse runs see it. */
struct hs_stretch {
    struct hs_kicks kicks;
    struct hs_trail trail;
    /* For the `integrated` runs. The first that needs the totals of new kicks works them out. */
    bool has_last_total, has_all_totals;
    struct hs_kick totals[HS_MAX_COORDINATES][HS_BLOCK_STEPS + 1];
    struct hs_kicks coarse_kicks;
    struct hs_trail coarse_trail;
};

struct hs_coarse_runs {
    const struct hs_stages *stages;
    size_t coordinate_count;
    int64_t spacing;     /* of the samples, in fine steps */
    int64_t next_sample; /* the fine step at which it falls */
    /* Each is NULL unless its run is wanted and unfinished. */
    struct hs_recorder *plain, *sensed, *integrated;
    struct hs_sensor *sensor;

    struct hs_kick pending[HS_MAX_COORDINATES]; /* the kicks of the coarse step under way, so far */
    struct hs_walker walker;
    struct hs_recorder recorders[HS_COARSE_COUNT];
};

/* `fine` is the task's fine walker, before its first step. */
bool hs_coarse_start(struct hs_coarse_runs *runs, struct hs_job *job, const struct hs_task *task,
                     const struct hs_walker *fine, const struct hs_reference *reference);

void hs_coarse_follow(struct hs_coarse_runs *runs, struct hs_stretch *stretch);

static inline bool hs_coarse_is_done(const struct hs_coarse_runs *runs)
{
    return !runs->plain && !runs->sensed && !runs->integrated;
}

/* Safe on zeroed runs. */
void hs_coarse_close(struct hs_coarse_runs *runs);

#endif
