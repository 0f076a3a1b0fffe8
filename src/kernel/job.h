/* A bundle under way: what all of its parts share. */
#ifndef HS_KERNEL_JOB_H
#define HS_KERNEL_JOB_H

#include "kernel/bundle.h"
#include "kernel/cache.h"
#include "kernel/stages.h"

struct hs_job {
    const struct hs_stages *stages;
    const struct hs_model *model;
    const struct hs_outputs *outputs;
    bool mlfg_in_lanes;
    struct hs_cache cache;

    const struct hs_bundle *bundle;
    const struct hs_listener *listener;
    struct hs_error *error;
    double unreported_cost;
};

bool hs_job_report(struct hs_job *job);

/* Counts work, and now and then asks the listener whether to go on. */
static inline bool hs_job_spend(struct hs_job *job, double cost)
{
    const double slice = 1000;
    job->unreported_cost += cost;
    return job->unreported_cost < slice || hs_job_report(job);
}

/* Starts one coordinate's streams for the bundle's paths, past the words that are discarded. Only
 * the first coordinate's path uses the model's generator: the others are far too slow to start at
 * high stream numbers. Close the streams even if this fails. */
bool hs_job_open_streams(struct hs_job *job, struct hs_streams *streams, enum hs_purpose purpose,
                         size_t coordinate);

/* Streams that give one row of normals after another. */
struct hs_normal_source {
    struct hs_streams streams;
    struct hs_kick pairs[HS_BLOCK_STEPS];
    int64_t drawn;
};

/* Adds the next normals, times `spread`. */
void hs_add_normals(struct hs_normal_source *source, const struct hs_stages *stages, double spread,
                    struct hs_row *sum);

#endif
